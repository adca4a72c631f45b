package fit

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/amoebarig/amoebarig/calibration"
)

// aimChart is a raster of the plane that says what lies where.
type aimChart struct {
	corner   point
	perUnit  float64 // cells in a unit of the plane
	side     int
	surfaces []aimSurface
}

type aimSurface uint8

const (
	aimPlate aimSurface = iota
	aimDarkLane
	aimLitLane
)

func newAimChart(lanes []calibration.Lane, shape *trackShape, pattern []bool) *aimChart {
	side := int(min(2*shape.radius/shape.width*10, 1500))
	c := &aimChart{
		corner:   shape.middle.Sub(point{X: shape.radius, Y: shape.radius}),
		perUnit:  float64(side) / (2 * shape.radius),
		side:     side,
		surfaces: make([]aimSurface, side*side),
	}
	for i, lane := range lanes {
		surface := aimDarkLane
		if pattern[i] {
			surface = aimLitLane
		}
		outline := make(calibration.Polygon, len(lane.Outline))
		for k, corner := range lane.Outline {
			outline[k] = corner.Sub(c.corner).Mul(c.perUnit)
		}
		box := outline.Bounds()
		for y := max(box.Min.Y, 0); y < min(box.Max.Y, side); y++ {
			for x := max(box.Min.X, 0); x < min(box.Max.X, side); x++ {
				if outline.Contains(point{X: float64(x) + 0.5, Y: float64(y) + 0.5}) {
					c.surfaces[y*side+x] = surface
				}
			}
		}
	}
	return c
}

func (c *aimChart) at(p point) aimSurface {
	x, y := (p.X-c.corner.X)*c.perUnit, (p.Y-c.corner.Y)*c.perUnit
	if x < 0 || y < 0 || int(x) >= c.side || int(y) >= c.side {
		return aimPlate
	}
	return c.surfaces[int(y)*c.side+int(x)]
}

// aimSample is the light that the projector adds at a point of the chip.
type aimSample struct {
	at    point
	light float64
}

// aimSamples lie on the plate and in the lanes, which reflect differently.
type aimSamples [2][]aimSample

// aimSamples spreads samples over the lanes and the plate around them.
func (t *Tracker) aimSamples(chart *aimChart, dark, lit *trackView, pose calibration.Pose) aimSamples {
	const count = 4000
	var samples aimSamples
	var before, after [2][]float64
	motion := newTrackMotion(pose)
	for i := range count {
		// Steps of 1/φ, √2 and √3 spread the samples evenly however few are used.
		_, which := math.Modf(float64(i) * math.Phi)
		_, along := math.Modf(float64(i) * math.Sqrt2)
		_, aside := math.Modf(float64(i) * math.Sqrt(3))
		lane := &t.cal.Lanes[int(which*float64(len(t.cal.Lanes)))]
		axis := lane.Tip.Sub(lane.Root)
		across := rightOf(axis).Mul(lane.Outline.Area() / axis.Dot(axis))
		at := lane.Root.Add(axis.Mul(1.15 * along)).Add(across.Mul(2*aside - 1))
		if pixel := t.cal.Camera.Project(motion.place(at)); dark.holds(pixel) && lit.holds(pixel) {
			kind := min(chart.at(at), aimDarkLane)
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
			if chart.at(motion.place(s.at)) == aimLitLane {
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
