package camera

import (
	"math"

	"github.com/amoebarig/amoebarig/calibration"
)

// wallPoint is a point on the outline of a lane, in pixels.
type wallPoint struct {
	at, outwards calibration.Point
	depth        float64 // from there to well inside the lane
}

// wallPoints spreads points evenly round a lane, but for its root.
func wallPoints(lane calibration.Lane, optics calibration.Optics) []wallPoint {
	const count = 14
	perimeter := 0.0
	for i, corner := range lane.Outline {
		perimeter += lane.Outline[(i+1)%len(lane.Outline)].Sub(corner).Length()
	}
	width, axis := laneWidth(lane), lane.Tip.Sub(lane.Root)
	var points []wallPoint
	next := perimeter / count / 2
	for i, corner := range lane.Outline {
		edge := lane.Outline[(i+1)%len(lane.Outline)].Sub(corner)
		for ; next < edge.Length(); next += perimeter / count {
			at := corner.Add(edge.Mul(next / edge.Length()))
			inwards := calibration.Point{X: -edge.Y, Y: edge.X}.Mul(0.4 * width / edge.Length())
			if !lane.Outline.Contains(at.Add(inwards.Mul(0.01))) {
				inwards = inwards.Mul(-1)
			}
			if inwards.Dot(axis) < 0.7*inwards.Length()*axis.Length() {
				pixel := optics.Project(at)
				out := pixel.Sub(optics.Project(at.Add(inwards)))
				points = append(points, wallPoint{pixel, out.Mul(1 / out.Length()), out.Length()})
			}
		}
		next -= edge.Length()
	}
	return points
}

// blur returns the standard deviation of the Gaussian that would make a step
// as steep as the wall is here. It fails where no wall shows.
func (w wallPoint) blur(empty *raster) (float32, bool) {
	reach := math.Ceil(min(w.depth, 10))
	level := func(offset float64) float32 { return empty.atPoint(w.at.Add(w.outwards.Mul(offset))).luma() }
	inside := level(-reach)
	var height, steepest float32
	for offset := -reach + 0.5; offset <= reach; offset += 0.5 {
		height = max(height, abs32(level(offset)-inside))
		steepest = max(steepest, abs32(level(offset+0.5)-level(offset-0.5)))
	}
	return height / steepest / float32(math.Sqrt(2*math.Pi)), height > max(15, 0.2*inside)
}

// walls are the places at which a lane shows whether the view of it is clear.
// Their positions are pixels of the picture of the empty lanes.
type walls struct {
	// edges holds pairs of probes, in the lane and on the wall beside it.
	edges   []probe
	colours []rgb // of those, while the lanes were empty
	// The lane just before its tip, and the plate just beyond it.
	tip, plate           []probe
	tipLevel, plateLevel float32
}

func probeAt(p calibration.Point) probe { return probe{x: float32(p.X), y: float32(p.Y)} }

// probesAround returns nine probes, two pixels apart.
func probesAround(p calibration.Point) []probe {
	probes := make([]probe, 9)
	for i := range probes {
		probes[i] = probeAt(p.Add(calibration.Point{X: float64(i%3 - 1), Y: float64(i/3 - 1)}.Mul(2)))
	}
	return probes
}

func newWalls(lane calibration.Lane, s *scene, empty *raster) walls {
	var w walls
	for _, p := range wallPoints(lane, s.optics) {
		offset := p.outwards.Mul(min(1.5*s.blur+1, p.depth))
		inside, outside := p.at.Sub(offset), p.at.Add(offset)
		agar, wall := empty.atPoint(inside), empty.atPoint(outside)
		if agar.minus(wall).peak() > max(15, 0.25*max(agar.peak(), wall.peak())) {
			w.edges, w.colours = append(w.edges, probeAt(inside), probeAt(outside)), append(w.colours, agar, wall)
		}
	}
	if len(w.edges)/2 < 5 {
		return walls{} // a region drawn on open agar
	}
	tip := s.optics.Project(lane.Tip)
	axis := tip.Sub(s.optics.Project(lane.Root))
	offset := axis.Mul((3*s.blur + 4) / axis.Length())
	w.tip, w.plate = probesAround(tip.Sub(offset)), probesAround(tip.Add(offset))
	w.tipLevel, w.plateLevel = empty.mean(unmoved(), w.tip).luma(), empty.mean(unmoved(), w.plate).luma()
	return w
}
