package fit

import (
	"image"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/amoebarig/amoebarig/calibration"
)

// aimChart is a raster of the plane that says which points some polygons cover.
type aimChart struct {
	corner  point
	perUnit float64 // cells in a unit of the plane
	side    int
	covered []bool
}

func newAimChart(shape *trackShape, polygons []calibration.Polygon) *aimChart {
	half := shape.radius + shape.width
	side := int(min(2*half/shape.width*12, 1500))
	c := &aimChart{shape.middle.Sub(point{X: half, Y: half}), float64(side) / (2 * half), side, make([]bool, side*side)}
	for _, polygon := range polygons {
		outline := calibration.Polygon(mapped(polygon, func(p point) point { return p.Sub(c.corner).Mul(c.perUnit) }))
		box := outline.Bounds().Intersect(image.Rect(0, 0, side, side))
		for y := box.Min.Y; y < box.Max.Y; y++ {
			for x := box.Min.X; x < box.Max.X; x++ {
				c.covered[y*side+x] = c.covered[y*side+x] || outline.Contains(centreOf(image.Pt(x, y)))
			}
		}
	}
	return c
}

func (c *aimChart) covers(p point) bool {
	x, y := (p.X-c.corner.X)*c.perUnit, (p.Y-c.corner.Y)*c.perUnit
	return x >= 0 && y >= 0 && int(x) < c.side && int(y) < c.side && c.covered[int(y)*c.side+int(x)]
}

// beams returns where a pattern's light should land. A mask overlaps the walls
// of its lanes by about a pixel, which would otherwise add to every slip.
func (t *Tracker) beams(pattern []bool) []calibration.Polygon {
	var beams []calibration.Polygon
	for i, lane := range t.cal.Lanes {
		if !pattern[i] {
			continue
		}
		overlap := 0.0
		if t.cal.Projector != nil {
			pixel := math.Sqrt(lane.Outline.Area() / t.cal.ProjectorOutline(i, calibration.Pose{}).Area())
			overlap = clamp((t.shape.pitch-t.shape.width)/4, 0, pixel)
		}
		axis := lane.Tip.Sub(lane.Root)
		across := unit(rightOf(axis))
		beams = append(beams, mapped(lane.Outline, func(p point) point {
			from := p.Sub(lane.Root)
			further := unit(axis).Mul(overlap * from.Dot(axis) / axis.Dot(axis))
			return p.Add(further).Add(across.Mul(math.Copysign(overlap, from.Dot(across))))
		}))
	}
	return beams
}

// aimSample is the light that the projector adds at a point of the chip.
type aimSample struct {
	at    point
	light float64
}

// aimSamples lie on the plate and in the lanes, which reflect differently.
type aimSamples [2][]aimSample

// aimSamples spreads samples over the lanes and the plate around them.
func (t *Tracker) aimSamples(dark, lit *trackView, pose calibration.Pose) aimSamples {
	const count = 4000
	var samples aimSamples
	var before, after [2][]float64
	motion := newTrackMotion(pose)
	lanes := newAimChart(&t.shape, mapped(t.cal.Lanes, func(l calibration.Lane) calibration.Polygon { return l.Outline }))
	widths := clamp(t.shape.pitch/t.shape.width/2, 1, 4) // to either side of a lane's axis
	for i := range count {
		// Steps of 1/φ, √2 and √3 spread the samples evenly however few are used.
		_, which := math.Modf(float64(i) * math.Phi)
		_, along := math.Modf(float64(i) * math.Sqrt2)
		_, aside := math.Modf(float64(i) * math.Sqrt(3))
		lane := &t.cal.Lanes[int(which*float64(len(t.cal.Lanes)))]
		axis := lane.Tip.Sub(lane.Root)
		across := rightOf(axis).Mul(lane.Outline.Area() / axis.Dot(axis))
		at := lane.Root.Add(axis.Mul(1.15 * along)).Add(across.Mul(widths * (2*aside - 1)))
		if pixel := t.cal.Camera.Project(motion.place(at)); dark.holds(pixel) && lit.holds(pixel) {
			kind := 0
			if lanes.covers(at) {
				kind = 1
			}
			samples[kind] = append(samples[kind], aimSample{at: at})
			before[kind], after[kind] = append(before[kind], dark.at(pixel)), append(after[kind], lit.at(pixel))
		}
	}
	// What the dark frame predicts is not the projector's doing. The back-light
	// may be off in the lit frame, so the prediction is fitted.
	for kind := range samples {
		offset, gain := stat.LinearRegression(before[kind], after[kind], nil, false)
		if math.IsNaN(gain) {
			offset, gain = 0, 0
		}
		for i := range samples[kind] {
			samples[kind][i].light = after[kind][i] - offset - gain*before[kind][i]
		}
	}
	return samples
}

// explained returns the share of the light's variance that comes of the lit
// lanes, if what is aimed at the place slip.Apply(p) lands on p.
func (samples aimSamples) explained(chart *aimChart, slip calibration.Pose) float64 {
	motion := newTrackMotion(slip)
	var explained, variance float64
	for _, kind := range samples {
		var lit, litSum, sum, squares float64
		for _, s := range kind {
			sum, squares = sum+s.light, squares+s.light*s.light
			if chart.covers(motion.place(s.at)) {
				lit, litSum = lit+1, litSum+s.light
			}
		}
		n := float64(max(len(kind), 1))
		variance += squares - sum*sum/n
		if excess := litSum - sum*lit/n; lit > 0 && lit < n && excess > 0 {
			explained += excess * excess / (lit * (1 - lit/n))
		}
	}
	return explained / max(variance, 1)
}
