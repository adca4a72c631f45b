package camera

import (
	"image"
	"math"

	"github.com/amoebarig/amoebarig/calibration"
)

// scene is what the picture of the empty lanes says of the rig as a whole.
type scene struct {
	optics calibration.Optics
	agar   rgb     // the usual colour of an empty lane
	blur   float64 // the standard deviation of an edge, in pixels
	// The bounds of the picture, and the luma of its brightest parts.
	crop       image.Rectangle
	highlights float32
	// lift is added to every colour. It is zero but for lanes so dark that
	// ratios of colours would be mostly noise.
	lift rgb
	// surround lies clear of the lanes and the hub, and tells of the lamp when
	// no lane is bare.
	surround      []witness
	surroundLevel float32
	walls         []walls // of each lane
	scratch       channels
	probes        []probe // scratch space too; a cell is an index of surround
}

// witness is a point of the chip and its colour while the lanes were empty.
type witness struct {
	at     calibration.Point
	colour rgb
}

func newScene(cal *calibration.Calibration, empty *raster) *scene {
	s := &scene{optics: cal.Camera, crop: cal.Crop(), highlights: empty.highlights(cal.Crop())}
	var blurs []float32
	for _, lane := range cal.Lanes {
		for _, e := range wallPoints(lane, cal.Camera) {
			s.scratch.add(empty.atPoint(e.at.Sub(e.outwards.Mul(e.depth))))
			if blur, ok := e.blur(empty); ok {
				blurs = append(blurs, blur)
			}
		}
	}
	s.agar, s.blur = s.scratch.quantile(0.5), 1
	if len(blurs) >= 2*len(cal.Lanes) {
		s.blur = float64(quantile(blurs, 0.5))
	}
	s.lift = neutral(max(0, 40-s.agar.peak()))
	for _, lane := range cal.Lanes {
		s.walls = append(s.walls, newWalls(lane, s, empty))
	}
	s.findSurround(cal.Lanes, empty)
	return s
}

// hasColour reports whether the lamp has the blue that tells yellow from grey.
func (s *scene) hasColour() bool {
	lifted := s.agar.plus(s.lift)
	return min(lifted.b, lifted.warm()) >= max(16, 0.2*lifted.peak())
}

// darkField reports whether the organism may be brighter than the agar.
func (s *scene) darkField() bool {
	return s.surroundLevel > 1.15*s.agar.luma() || s.agar.peak() < 50
}

func (s *scene) findSurround(lanes []calibration.Lane, empty *raster) {
	const (
		across    = 22 // points tried along each side of the picture
		clearance = 12 // pixels, since JPEG smears a lane's colour that far
	)
	box := s.crop
	var levels []float32
	for i := range across * across {
		pixel := calibration.Point{
			X: float64(box.Min.X) + float64(box.Dx())*(float64(i%across)+0.5)/across,
			Y: float64(box.Min.Y) + float64(box.Dy())*(float64(i/across)+0.5)/across,
		}
		at, colour := s.optics.Unproject(pixel), empty.mean(unmoved(), probesAround(pixel))
		lane, distance := nearestLane(lanes, at)
		inHub := at.Sub(lane.Root).Dot(lane.Tip.Sub(lane.Root)) < 0
		if inHub || distance*pixelsPerUnit(s.optics, lane) < clearance {
			continue
		}
		levels = append(levels, colour.luma())
		if colour.peak() < clipped {
			s.surround = append(s.surround, witness{at, colour})
		}
	}
	s.surroundLevel = quantile(levels, 0.5)
}

// surroundGain returns how much brighter the surround has become, or zero if
// it cannot tell.
func (s *scene) surroundGain(frame *raster, p calibration.Pose) rgb {
	const leastLevel, leastPoints = 6, 12
	s.probes = s.probes[:0]
	for i, w := range s.surround {
		if pixel := s.optics.Project(p.Apply(w.at)); w.colour.luma() >= leastLevel && holds(frame.pixels.Rect, pixel) {
			s.probes = append(s.probes, probe{cell: int32(i), x: float32(pixel.X), y: float32(pixel.Y)})
		}
	}
	s.scratch.reset()
	for i, c := range frame.gather(unmoved(), s.probes) {
		// One level more on both sides keeps an empty channel neutral.
		s.scratch.add(c.plus(neutral(1)).over(s.surround[s.probes[i].cell].colour.plus(neutral(1))))
	}
	if len(s.scratch.r) < max(leastPoints, len(s.surround)/4) {
		return rgb{}
	}
	return s.scratch.midMean()
}

// nearestLane returns the lane nearest to a point, and the distance to it.
func nearestLane(lanes []calibration.Lane, p calibration.Point) (calibration.Lane, float64) {
	nearest, least := lanes[0], math.Inf(1)
	for _, lane := range lanes {
		if d := -depthIn(lane.Outline, p); d < least {
			nearest, least = lane, d
		}
	}
	return nearest, least
}

// depthIn returns the distance from a point to an outline, negative outside it.
func depthIn(outline calibration.Polygon, p calibration.Point) float64 {
	least, a := math.Inf(1), outline[len(outline)-1]
	for _, b := range outline {
		if edge := b.Sub(a); edge != (calibration.Point{}) {
			off := p.Sub(a.Lerp(b, min(max(p.Sub(a).Dot(edge)/edge.Dot(edge), 0), 1)))
			least = min(least, off.Dot(off))
		}
		a = b
	}
	if outline.Contains(p) {
		return math.Sqrt(least)
	}
	return -math.Sqrt(least)
}

// pixelsPerUnit returns the scale of the picture at a lane.
func pixelsPerUnit(optics calibration.Optics, lane calibration.Lane) float64 {
	pixels := make(calibration.Polygon, len(lane.Outline))
	for i, corner := range lane.Outline {
		pixels[i] = optics.Project(corner)
	}
	return math.Sqrt(pixels.Area() / lane.Outline.Area())
}

// laneWidth returns the mean width of a lane, in the plane.
func laneWidth(lane calibration.Lane) float64 {
	area := lane.Outline.Area()
	return min(area/lane.Tip.Sub(lane.Root).Length(), math.Sqrt(area))
}
