package fit

import (
	"image"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
)

// trackEdge is a place on the chip where brightness steps.
type trackEdge struct {
	at, uphill point   // in the plane; uphill has length 1
	slope      float64 // per stride, in the picture of the empty lanes
	lane       int
	// Tips are few, but they alone show a stretch, or a slide along the lanes.
	tip bool
}

// wallEdges finds the walls along the lanes' outlines, and reports whether there
// are any to speak of.
func (t *Tracker) wallEdges(empty *trackView) ([]trackEdge, bool) {
	bright, noise := empty.levels()
	var edges []trackEdge
	tried := 0
	for i, lane := range t.cal.Lanes {
		sides := max(4, min(256/len(t.cal.Lanes), 40))
		for _, e := range trackOutline(lane, sides) {
			e.lane, tried = i, tried+1
			if e, ok := t.snap(empty, e); ok && e.slope > max(0.012*bright, noise) {
				edges = append(edges, e)
			}
		}
	}
	// Noise has its steepest places too, but they come and go from place to place.
	steady := 0
	for _, e := range edges {
		stride := t.shape.stride()
		along := rightOf(e.uphill).Mul(3 * stride)
		if offset, slope, ok := t.sight(empty, e.at.Add(along), e.uphill, t.shape.reach()); ok && math.Abs(offset) < stride && slope > e.slope/2 {
			steady++
		}
	}
	return edges, !t.cal.Drawn && len(edges) > 0 || steady >= max(6, tried*2/5)
}

// trackOutline spreads about count places along a lane's sides, and a third as
// many across its tip. The root is left out: it has no wall.
func trackOutline(lane calibration.Lane, count int) []trackEdge {
	axis := lane.Tip.Sub(lane.Root)
	var sides, tips []trackEdge
	for i, corner := range lane.Outline {
		edge := lane.Outline[(i+1)%len(lane.Outline)].Sub(corner)
		pieces := math.Ceil(edge.Length() / axis.Length() * 200)
		for k := 0.5; k < pieces; k++ {
			e := trackEdge{at: corner.Add(edge.Mul(k / pieces)), uphill: unit(rightOf(edge))}
			if e.tip = math.Abs(e.uphill.Dot(axis)) > 0.7*axis.Length(); !e.tip {
				sides = append(sides, e)
			} else if e.at.Sub(lane.Root).Dot(axis) > axis.Dot(axis)/2 {
				tips = append(tips, e)
			}
		}
	}
	return append(trackThinned(sides, count+count%2), trackThinned(tips, max(count/3, 1))...)
}

// trackThinned returns at most count evenly spread edges.
func trackThinned(edges []trackEdge, count int) []trackEdge {
	few := make([]trackEdge, min(count, len(edges)))
	for i := range few {
		few[i] = edges[(2*i+1)*len(edges)/(2*len(few))]
	}
	return few
}

// snap moves an edge on to the steepest step near it, of either sign.
func (t *Tracker) snap(empty *trackView, e trackEdge) (trackEdge, bool) {
	best, least := e, math.Inf(1)
	for _, uphill := range []point{e.uphill, e.uphill.Mul(-1)} {
		// A thin wall has a step of the other sign close by, as steep as its own.
		offset, slope, ok := t.sight(empty, e.at, uphill, t.shape.reach())
		if cost := (math.Abs(offset) + t.shape.stride()) / (slope * slope); ok && cost < least {
			best.at, best.uphill, best.slope, least = e.at.Add(uphill.Mul(offset)), uphill, slope, cost
		}
	}
	// Seen from where it is, the step may look a little different.
	offset, _, ok := t.sight(empty, best.at, best.uphill, t.shape.reach())
	best.at = best.at.Add(best.uphill.Mul(offset))
	return best, ok && best.slope > 0
}

// sight returns how far uphill of a point of the plane brightness rises most.
func (t *Tracker) sight(view *trackView, at, uphill point, reach int) (offset, slope float64, ok bool) {
	stride, centre := t.shape.stride(), t.cal.Camera.Project(at)
	offset, slope, ok = view.rise(centre, t.cal.Camera.Project(at.Add(uphill.Mul(stride))).Sub(centre), reach)
	return offset * stride, slope, ok
}

// landmarkEdges finds the steepest edges anywhere in the picture: the rim of a
// dish, a plug of agar.
func (t *Tracker) landmarkEdges(empty *trackView) []trackEdge {
	const fewest = 12
	bright, noise := empty.levels()
	box := empty.bounds.Inset(2)
	side := max(6, max(box.Dx(), box.Dy())/40)
	var edges []trackEdge
	for y := box.Min.Y; y < box.Max.Y; y += side {
		for x := box.Min.X; x < box.Max.X; x += side {
			pixel, gradient := empty.steepest(image.Rect(x, y, x+side, y+side).Intersect(box))
			if gradient.Length() <= max(0.03*bright, 3*noise) {
				continue
			}
			at := t.cal.Camera.Unproject(pixel)
			uphill := t.cal.Camera.Unproject(pixel.Add(unit(gradient))).Sub(at)
			if e, ok := t.snap(empty, trackEdge{at: at, uphill: unit(uphill)}); ok {
				edges = append(edges, e)
			}
		}
	}
	if len(edges) < fewest {
		return nil
	}
	return slices.Clip(trackThinned(edges, 400))
}

// steepest returns the pixel of a block at which brightness changes most, and
// that change per pixel.
func (v *trackView) steepest(block image.Rectangle) (pixel, gradient point) {
	dx, dy := point{X: 1}, point{Y: 1}
	for y := block.Min.Y; y < block.Max.Y; y++ {
		for x := block.Min.X; x < block.Max.X; x++ {
			p := point{X: float64(x) + 0.5, Y: float64(y) + 0.5}
			g := point{X: v.nearest(p.Add(dx)) - v.nearest(p.Sub(dx)), Y: v.nearest(p.Add(dy)) - v.nearest(p.Sub(dy))}.Mul(0.5)
			if g.Dot(g) > gradient.Dot(gradient) {
				pixel, gradient = p, g
			}
		}
	}
	return pixel, gradient
}
