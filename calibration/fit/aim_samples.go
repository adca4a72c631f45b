package fit

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/amoebarig/amoebarig/calibration"
)

// aimChart is a raster of the plane that says how far inside a lit lane each
// point lies, in lane widths.
type aimChart struct {
	corner  point
	perUnit float64 // cells in a unit of the plane
	side    int
	depths  []float32
}

// aimReach is the furthest outside a lane that its own light shows, in lane widths.
const aimReach = 0.6

func (t *Tracker) newAimChart(pattern []bool) *aimChart {
	half := t.shape.radius + t.shape.width
	side := int(min(2*half/t.shape.width*12, 1500))
	c := &aimChart{t.shape.middle.Sub(point{X: half, Y: half}), float64(side) / (2 * half), side, slices.Repeat([]float32{-aimReach}, side*side)}
	width := t.shape.width * c.perUnit
	for i, lane := range t.cal.Lanes {
		if !pattern[i] {
			continue
		}
		outline := calibration.Polygon(mapped(lane.Outline, func(p point) point { return p.Sub(c.corner).Mul(c.perUnit) }))
		box := outline.Bounds().Inset(-int(aimReach*width + 1)).Intersect(image.Rect(0, 0, side, side))
		for y := box.Min.Y; y < box.Max.Y; y++ {
			for x := box.Min.X; x < box.Max.X; x++ {
				centre := centreOf(image.Pt(x, y))
				depth := float32(distanceToOutline(outline, centre) / width)
				if !outline.Contains(centre) {
					depth = -depth
				}
				c.depths[y*side+x] = max(c.depths[y*side+x], depth)
			}
		}
	}
	return c
}

// light returns the share of a lit lane's light that is expected at a point.
func (c *aimChart) light(p point, spread float64) float64 {
	const softness = 0.3 // the breadth of the light's edge, in lane widths
	x, y := (p.X-c.corner.X)*c.perUnit, (p.Y-c.corner.Y)*c.perUnit
	if x < 0 || y < 0 || int(x) >= c.side || int(y) >= c.side {
		return 0
	}
	switch share := 0.5 + (float64(c.depths[int(y)*c.side+int(x)])+spread)/softness; {
	case share < 0:
		return 0
	case share < 1:
		return share
	}
	return 1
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
			if slices.ContainsFunc(t.cal.Lanes, func(l calibration.Lane) bool { return l.Outline.Contains(at) }) {
				kind = 1
			}
			samples[kind] = append(samples[kind], aimSample{at: at})
			before[kind], after[kind] = append(before[kind], linear(dark.at(pixel))), append(after[kind], linear(lit.at(pixel)))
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

// linear undoes most of a camera's gamma. Otherwise the projector's light would
// seem stronger on the dark plate than beside a bright lane, and further off.
func linear(luma float64) float64 { return luma * luma / 255 }

// explained returns the share of the light's variance that comes of the lit lanes.
func (samples aimSamples) explained(chart *aimChart, aim aimGuess) float64 {
	motion := newTrackMotion(aim.slip)
	var explained, variance float64
	for _, kind := range samples {
		var seen, seenSquares, expected, expectedSquares, products float64
		for _, s := range kind {
			e := chart.light(motion.place(s.at), aim.spread)
			seen, seenSquares = seen+s.light, seenSquares+s.light*s.light
			expected, expectedSquares, products = expected+e, expectedSquares+e*e, products+e*s.light
		}
		n := float64(max(len(kind), 1))
		variance += seenSquares - seen*seen/n
		if together, own := products-seen*expected/n, expectedSquares-expected*expected/n; together > 0 && own > 0.5 {
			explained += together * together / own
		}
	}
	return explained / max(variance, 1e-6)
}
