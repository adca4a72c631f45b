package fit

import (
	"context"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"math"
	"math/rand/v2"
	"slices"

	"golang.org/x/image/vector"

	"github.com/amoebarig/amoebarig/calibration"
)

// Check lights lanes through the calibration and looks whether the light lands
// in those lanes, and in the middle of them. The light has the given colour,
// or is white without one. Check leaves the display black.
func Check(ctx context.Context, rig Rig, c *calibration.Calibration, light ...color.RGBA) (err error) {
	b := newBench(rig, color.RGBA{})
	if len(light) > 0 {
		b = newBench(rig, light[0])
	}
	defer func() { err = errors.Join(err, b.blackOut()) }()
	b.wait = patientWait(c, 0)
	frames, err := b.film(ctx, b.flood(0), 1)
	if err != nil {
		return err
	}
	if err := c.Suits(calibration.Chip{}, b.bounds.Max, rig.Display.Bounds().Size()); err != nil {
		return err
	}
	b.patches = cutPatches(c)
	return b.check(ctx, c, b.patches.read(frames[0]))
}

// check needs the reading of the unlit patches.
func (b *bench) check(ctx context.Context, c *calibration.Calibration, dark []float64) error {
	if err := b.checkLanes(ctx, c, dark); err != nil {
		return err
	}
	return b.checkCentres(ctx, c, dark)
}

// checkLanes lights every other lane and then two random halves of the lanes,
// each against its inverse. A lane must always be brighter when it is lit.
func (b *bench) checkLanes(ctx context.Context, c *calibration.Calibration, dark []float64) error {
	n := len(c.Lanes)
	random := rand.New(rand.NewPCG(1, 1))
	inOrder := make([]int, n)
	for i := range inOrder {
		inOrder[i] = i
	}
	gains := slices.Repeat([]float64{math.Inf(1)}, n) // the least of lit minus unlit
	var totals, purity []float64
	for _, order := range [][]int{inOrder, random.Perm(n), random.Perm(n)} {
		var masks [2][]calibration.Polygon
		for lane, place := range order {
			masks[place%2] = append(masks[place%2], c.ProjectorOutline(lane, calibration.Pose{}))
		}
		readings, err := b.lookAtPair(ctx, masks, dark)
		if err != nil {
			return err
		}
		levels := [2][]float64{b.patches.byLane(readings[0], n), b.patches.byLane(readings[1], n)}
		for lane, place := range order {
			lit, unlit := levels[place%2][lane], levels[1-place%2][lane]
			gains[lane] = min(gains[lane], lit-unlit)
			totals, purity = append(totals, math.Abs(lit-unlit)), append(purity, (lit-unlit)/(lit+math.Abs(unlit)))
		}
	}
	usual := quantile(totals, 0.75)
	if usual < faintestLight/2 {
		return retry{noLightInLanes()}
	}
	var wrong []string
	for lane, gain := range gains {
		if !(gain > 0.1*usual) {
			wrong = append(wrong, c.Lanes[lane].Name)
		}
	}
	if len(wrong) > 0 {
		return retry{wrongLanesLit(wrong, n)}
	}
	// Glare lights a dark lane whatever its neighbours do, and blur most when
	// both are lit, as they are in the first pattern.
	if alternate := median(purity[:n]); alternate < 0.2 || alternate < 0.8*quantile(purity[n:], 0.85) {
		return retry{lightSpills()}
	}
	return nil
}

// checkCentres splits each lane through a patch in its middle, lengthwise and
// then crosswise, and lights the halves in turn. The patch must get as much
// light from one as from the other.
func (b *bench) checkCentres(ctx context.Context, c *calibration.Calibration, dark []float64) error {
	const mostSlip = 0.1 // lane widths
	middles := b.patches.middles(c.Lanes)
	slips := make([]float64, len(middles))
	for _, turn := range []func(point) point{rightOf, unit} {
		var masks [2][]calibration.Polygon
		for _, i := range middles {
			lane := c.Lanes[b.patches[i].lane]
			normal := turn(lane.Tip.Sub(lane.Root))
			for side, sign := range []float64{1, -1} {
				half := halved(lane.Outline, b.patches[i].centre, normal.Mul(sign))
				masks[side] = append(masks[side], mapped(half, c.Projector.Project))
			}
		}
		readings, err := b.lookAtPair(ctx, masks, dark)
		if err != nil {
			return err
		}
		for k, i := range middles {
			// A patch reaches 0.3 of a lane's width to each side, or further.
			imbalance := (readings[0][i] - readings[1][i]) / (math.Abs(readings[0][i]) + math.Abs(readings[1][i]) + greyLevel/4)
			slips[k] = math.Hypot(slips[k], 0.3*imbalance)
		}
	}
	if slip := quantile(slips, 0.7); slip > mostSlip {
		return retry{lightOffCentre(slip)}
	}
	return nil
}

// lookAtPair returns how much each of two masks brightens each patch.
func (b *bench) lookAtPair(ctx context.Context, masks [2][]calibration.Polygon, dark []float64) (readings [2][]float64, err error) {
	canvas := image.NewRGBA(image.Rectangle{Max: b.Display.Bounds().Size()})
	for i, mask := range masks {
		draw.Draw(canvas, canvas.Rect, b.flood(0), image.Point{}, draw.Src)
		fillPolygons(canvas, mask, b.shade(1))
		if readings[i], err = b.look(ctx, canvas); err != nil {
			return readings, err
		}
		readings[i] = difference(readings[i], dark)
	}
	return readings, nil
}

// middles returns the index of the patch nearest the centre of each lane.
func (ps patches) middles(lanes []calibration.Lane) []int {
	best := slices.Repeat([]int{-1}, len(lanes))
	for i, p := range ps {
		centre := lanes[p.lane].Outline.Centroid()
		if k := best[p.lane]; k < 0 || p.centre.Sub(centre).Length() < ps[k].centre.Sub(centre).Length() {
			best[p.lane] = i
		}
	}
	return filtered(best, func(i int) bool { return i >= 0 })
}

// halved returns the part of a polygon on the side of a line to which its normal points.
func halved(g calibration.Polygon, through, normal point) calibration.Polygon {
	var out calibration.Polygon
	for i, p := range g {
		q := g[(i+1)%len(g)]
		here, next := p.Sub(through).Dot(normal), q.Sub(through).Dot(normal)
		if here >= 0 {
			out = append(out, p)
		}
		if here*next < 0 {
			out = append(out, p.Lerp(q, here/(here-next)))
		}
	}
	return out
}

// fillPolygons paints polygons with smooth edges.
func fillPolygons(canvas *image.RGBA, polygons []calibration.Polygon, ink color.Color) {
	var r vector.Rasterizer
	source := image.NewUniform(ink)
	for _, g := range polygons {
		box := g.Bounds().Intersect(canvas.Rect)
		if box.Empty() {
			continue
		}
		r.Reset(box.Dx(), box.Dy())
		pen := r.MoveTo
		for _, p := range g {
			pen(float32(p.X-float64(box.Min.X)), float32(p.Y-float64(box.Min.Y)))
			pen = r.LineTo
		}
		r.ClosePath()
		r.Draw(canvas, box, source, image.Point{})
	}
}
