package fit

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
)

// search adds fits from all over the frame, nearer ones first, and returns all
// with the best first.
func (t *Tracker) search(view *trackView, prior calibration.Pose, fits []trackFit) []trackFit {
	ranges := []int{12, 160} // in steps
	if !t.walled {
		ranges = []int{8}
	}
	for _, steps := range ranges {
		for _, guess := range t.guesses(view, prior, steps) {
			fits = append(fits, t.refine(view, guess, true))
		}
		slices.SortStableFunc(fits, func(a, b trackFit) int { return cmp.Compare(b.share, a.share) })
		if t.convincing(fits[0]) {
			break
		}
	}
	return fits
}

// trackProbe is an edge as two pixels, which should be dark and bright.
type trackProbe struct {
	dark, bright point
	perX, perY   point   // how they move for a step of the search
	height       float64 // a difference between them that leaves no doubt
}

type trackGuess struct {
	pose  calibration.Pose
	score float64
}

// guesses tries a grid of shifts and turns, and returns the few best that differ.
func (t *Tracker) guesses(view *trackView, prior calibration.Pose, steps int) []calibration.Pose {
	const kept, leastScore = 6, 0.3
	step := min(max(t.shape.width/4, 1.5*t.shape.pixel), 1.2*float64(t.shape.reach())*t.shape.stride())
	shifts, turns := t.shiftsInView(view.bounds, prior, step, steps), t.turnSteps(step)
	var found []trackGuess
	for turn := -turns; turn <= turns; turn++ {
		turned := t.shape.moved(prior, point{}, float64(turn)*step/t.shape.radius, 0)
		probes := t.probes(turned, step)
		for y := shifts.Min.Y; y < shifts.Max.Y; y++ {
			for x := shifts.Min.X; x < shifts.Max.X; x++ {
				if score := view.score(probes, float64(x), float64(y), leastScore); score > leastScore {
					shift := point{X: float64(x), Y: float64(y)}.Mul(step)
					found = append(found, trackGuess{t.shape.moved(turned, shift, 0, 0), score})
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b trackGuess) int { return cmp.Compare(b.score, a.score) })
	var poses []calibration.Pose
	for _, g := range found {
		near := func(p calibration.Pose) bool { return t.shape.apart(p, g.pose) < 2.5*step }
		if len(poses) < kept && !slices.ContainsFunc(poses, near) {
			poses = append(poses, g.pose)
		}
	}
	return poses
}

// turnSteps returns how many steps to try either way round.
func (t *Tracker) turnSteps(step float64) int {
	const withoutRing = 5 * math.Pi / 180
	switch {
	case !t.walled:
		return 0
	case t.shape.ring != nil:
		return int(math.Ceil(t.shape.turnPitch() / 2 * t.shape.radius / step))
	}
	return int(math.Ceil(max(withoutRing*t.shape.radius, min(t.shape.pitch/2, t.shape.radius/2)) / step))
}

// shiftsInView returns the shifts, in steps, that might leave the lanes in view.
func (t *Tracker) shiftsInView(bounds image.Rectangle, prior calibration.Pose, step float64, steps int) image.Rectangle {
	var box image.Rectangle
	for lane := range t.cal.Lanes {
		box = box.Union(t.cal.CameraOutline(lane, prior).Bounds())
	}
	room := image.Rectangle{Min: bounds.Min.Sub(box.Min), Max: bounds.Max.Sub(box.Max)}
	middle := prior.Apply(t.shape.middle)
	var shifts calibration.Polygon
	for _, corner := range []image.Point{room.Min, room.Max, {room.Min.X, room.Max.Y}, {room.Max.X, room.Min.Y}} {
		pixel := t.cal.Camera.Project(middle).Add(point{X: float64(corner.X), Y: float64(corner.Y)})
		shifts = append(shifts, t.cal.Camera.Unproject(pixel).Sub(middle).Mul(1/step))
	}
	return shifts.Bounds().Inset(-4).Intersect(image.Rect(-steps, -steps, steps+1, steps+1))
}

// probes returns some of the edges in a pose, so ordered that the first few are
// spread over the chip as well as all.
func (t *Tracker) probes(pose calibration.Pose, step float64) []trackProbe {
	motion, project := newTrackMotion(pose), t.cal.Camera.Project
	probes := make([]trackProbe, min(len(t.edges), 192))
	for i := range probes {
		_, along := math.Modf(float64(i) * math.Phi)
		e := t.edges[int(along*float64(len(t.edges)))]
		at, aside := motion.place(e.at), motion.direct(e.uphill).Mul(step)
		probes[i] = trackProbe{
			dark:   project(at.Sub(aside)),
			bright: project(at.Add(aside)),
			perX:   project(at.Add(point{X: step})).Sub(project(at)),
			perY:   project(at.Add(point{Y: step})).Sub(project(at)),
			height: e.slope / 2,
		}
	}
	return probes
}

// score returns the mean agreement of the probes after a shift, from -1 to 1.
// It gives up early on one that will not reach the least that is wanted.
func (v *trackView) score(probes []trackProbe, x, y, least float64) float64 {
	sum := 0.0
	for i := range probes {
		if i%16 == 0 && sum < least*float64(i) {
			return 0
		}
		p := &probes[i]
		shift := p.perX.Mul(x).Add(p.perY.Mul(y))
		switch rise := v.nearest(p.bright.Add(shift)) - v.nearest(p.dark.Add(shift)); {
		case rise > p.height:
			sum++
		case rise < -p.height:
			sum--
		default:
			sum += rise / p.height
		}
	}
	return sum / float64(max(len(probes), 1))
}
