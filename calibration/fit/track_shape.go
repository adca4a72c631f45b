package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
)

// trackShape is the layout of the lanes as a whole, in the plane.
type trackShape struct {
	centres []point // of the lanes
	middle  point
	radius  float64 // from the middle to the farthest corner
	width   float64 // of the narrowest lane
	pitch   float64 // the least distance between two lanes' centres
	pixel   float64 // the side of a camera pixel
	ring    []int
}

func newTrackShape(cal *calibration.Calibration) trackShape {
	s := trackShape{width: math.Inf(1), pitch: math.Inf(1)}
	var area, pixels float64
	for i, lane := range cal.Lanes {
		centre := lane.Outline.Centroid()
		for _, other := range s.centres {
			s.pitch = min(s.pitch, centre.Sub(other).Length())
		}
		s.centres = append(s.centres, centre)
		s.middle = s.middle.Add(centre.Mul(1 / float64(len(cal.Lanes))))
		s.width = min(s.width, lane.Outline.Area()/lane.Tip.Sub(lane.Root).Length(), math.Sqrt(lane.Outline.Area()))
		area, pixels = area+lane.Outline.Area(), pixels+cal.CameraOutline(i, calibration.Pose{}).Area()
	}
	for _, lane := range cal.Lanes {
		for _, corner := range lane.Outline {
			s.radius = max(s.radius, corner.Sub(s.middle).Length())
		}
	}
	s.pixel, s.ring = math.Sqrt(area/pixels), s.findRing()
	return s
}

// findRing returns the lanes in clockwise order if a turn takes each near the next.
func (s *trackShape) findRing() []int {
	if len(s.centres) < 3 {
		return nil
	}
	order := make([]int, len(s.centres))
	for i := range order {
		order[i] = i
	}
	angle := func(lane int) float64 {
		return math.Atan2(s.centres[lane].Y-s.middle.Y, s.centres[lane].X-s.middle.X)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(angle(a), angle(b)) })
	turn := s.turned(calibration.Pose{}, 1)
	for i, lane := range order {
		if turn.Apply(s.centres[lane]).Sub(s.centres[order[(i+1)%len(order)]]).Length() > min(s.pitch/3, s.width) {
			return nil
		}
	}
	return order
}

// turnPitch is the angle from one lane of a ring to the next.
func (s *trackShape) turnPitch() float64 { return 2 * math.Pi / float64(len(s.centres)) }

// turned returns a pose turned further about the middle, by a number of lanes.
func (s *trackShape) turned(p calibration.Pose, lanes float64) calibration.Pose {
	return s.moved(p, point{}, lanes*s.turnPitch(), 0)
}

// moved returns a pose turned and stretched further about the middle, then shifted.
func (s *trackShape) moved(p calibration.Pose, shift point, turn, stretch float64) calibration.Pose {
	next := calibration.Pose{Turn: p.Turn + turn, Stretch: (1+p.Stretch)*(1+stretch) - 1}
	origin := p.Apply(s.middle).Add(shift).Sub(next.Apply(s.middle))
	next.X, next.Y = origin.X, origin.Y
	return next
}

// apart returns the farthest that a lane's centre lies apart in two poses.
func (s *trackShape) apart(p, q calibration.Pose) float64 {
	farthest, a, b := 0.0, newTrackMotion(p), newTrackMotion(q)
	for _, centre := range s.centres {
		farthest = max(farthest, a.place(centre).Sub(b.place(centre)).Length())
	}
	return farthest
}

// stride is the distance between samples across an edge.
func (s *trackShape) stride() float64 { return s.pixel * min(max(s.width/s.pixel/20, 1), 3) }

// reach is how many strides an edge is sought from where it should be.
func (s *trackShape) reach() int { return int(min(max(0.25*s.width/s.stride(), 3), 5)) }

// trackMotion is a pose with its sine and cosine worked out.
type trackMotion struct{ shift, axis point }

func newTrackMotion(p calibration.Pose) trackMotion {
	sin, cos := math.Sincos(p.Turn)
	return trackMotion{point{X: p.X, Y: p.Y}, point{X: cos, Y: sin}.Mul(1 + p.Stretch)}
}

func (m trackMotion) direct(d point) point {
	return point{X: m.axis.X*d.X - m.axis.Y*d.Y, Y: m.axis.Y*d.X + m.axis.X*d.Y}
}

func (m trackMotion) place(p point) point { return m.direct(p).Add(m.shift) }
