package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
)

// trackMark is a speck of dust or a dot, which tells one lane of a ring from another.
type trackMark struct {
	at       point   // in the plane
	radius   float64 // of a circle that clears it, in pixels
	contrast float64
}

// trackVerdict says how many lanes further clockwise a ring has turned than it seems.
type trackVerdict struct {
	lanes int
	sure  bool
}

// spot returns by how much the centre of a circle is brighter (positive) or
// darker than all of its rim. Along an edge or a wall that is nothing.
func (v *trackView) spot(centre point, radius, least float64) float64 {
	const c, s = 0.8660254, 0.5
	rim := [...]point{
		{X: 1}, {X: -1}, {Y: 1}, {Y: -1},
		{X: c, Y: s}, {X: -c, Y: s}, {X: c, Y: -s}, {X: -c, Y: -s},
		{X: s, Y: c}, {X: -s, Y: c}, {X: s, Y: -c}, {X: -s, Y: -c},
	}
	corner := point{X: radius, Y: radius}
	if !v.holds(centre.Sub(corner)) || !v.holds(centre.Add(corner)) {
		return 0
	}
	level, lowest, highest := v.at(centre), math.Inf(1), math.Inf(-1)
	for _, direction := range rim {
		around := v.nearest(centre.Add(direction.Mul(radius)))
		if lowest, highest = min(lowest, around), max(highest, around); level-highest < least && lowest-level < least {
			return 0
		}
	}
	if level > highest {
		return level - highest
	}
	return level - lowest
}

// findMarks returns the plainest spots outside the hub that do not recur at the
// next lane.
func (t *Tracker) findMarks(empty *trackView) []trackMark {
	const kept = 24
	bright, noise := empty.levels()
	least := max(0.06*bright, 6*noise)
	hub := t.cal.Lanes[0].Root.Sub(t.shape.middle).Length()
	var spots []trackMark
	for _, strides := range []float64{5, 12, 28} {
		radius := strides * t.shape.stride() / t.shape.pixel
		for y := float64(empty.bounds.Min.Y); y < float64(empty.bounds.Max.Y); y += radius / 2.5 {
			for x := float64(empty.bounds.Min.X); x < float64(empty.bounds.Max.X); x += radius / 2.5 {
				pixel := point{X: x, Y: y}
				if contrast := empty.spot(pixel, radius, least); contrast != 0 {
					spots = append(spots, trackMark{t.cal.Camera.Unproject(pixel), radius, contrast})
				}
			}
		}
	}
	slices.SortStableFunc(spots, func(a, b trackMark) int { return cmp.Compare(math.Abs(b.contrast), math.Abs(a.contrast)) })
	var marks []trackMark
	for _, m := range spots {
		twin := func(other trackMark) bool {
			return other.at.Sub(m.at).Length() < 2*max(m.radius, other.radius)*t.shape.pixel
		}
		if len(marks) < kept && m.at.Sub(t.shape.middle).Length() > hub && !slices.ContainsFunc(marks, twin) && !t.recurs(empty, m) {
			marks = append(marks, m)
		}
	}
	return marks
}

// recurs reports whether the same place by a neighbouring lane has the mark's
// brightness, give or take a pixel. Then the mark is a corner of the chip's design.
func (t *Tracker) recurs(empty *trackView, m trackMark) bool {
	level, alike := empty.nearest(t.cal.Camera.Project(m.at)), 0
	for _, lanes := range []float64{1, -1, 2, -2} {
		twin := t.cal.Camera.Project(t.shape.turned(calibration.Pose{}, lanes).Apply(m.at))
		lowest, highest := math.Inf(1), math.Inf(-1)
		for _, aside := range []point{{}, {X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
			lowest, highest = min(lowest, empty.nearest(twin.Add(aside))), max(highest, empty.nearest(twin.Add(aside)))
		}
		if slack := math.Abs(m.contrast) / 2; level > lowest-slack && level < highest+slack {
			alike++
		}
	}
	return alike >= 2
}

// shows reports whether a mark is where a pose puts it.
func (t *Tracker) shows(view *trackView, m trackMark, pose calibration.Pose) bool {
	likeness := view.spot(t.cal.Camera.Project(pose.Apply(m.at)), m.radius, 0.4*math.Abs(m.contrast)) / m.contrast
	return likeness > 0 && likeness < 2
}

// askMarks returns the turn at which most marks are in their places.
func (t *Tracker) askMarks(view *trackView, pose calibration.Pose) trackVerdict {
	// A spot that has stayed where it was in the picture may be on the lens.
	marks := slices.DeleteFunc(slices.Clone(t.marks), func(m trackMark) bool { return t.shows(view, m, calibration.Pose{}) })
	count := func(lanes int) (shown int) {
		turned := t.shape.turned(pose, float64(lanes))
		for _, m := range marks {
			if t.shows(view, m, turned) {
				shown++
			}
		}
		return shown
	}
	enough := max(3, len(marks)/3)
	best, most, second := 0, count(0), 0
	if len(marks) == 0 || most >= enough && most > 2*max(count(1), count(-1)) {
		return trackVerdict{sure: len(marks) > 0}
	}
	for i := 1; i < len(t.shape.ring); i++ {
		lanes := (i + 1) / 2 * (i%2*2 - 1) // 1, -1, 2, -2 …
		if shown := count(lanes); shown > most {
			best, most, second = lanes, shown, most
		} else {
			second = max(second, shown)
		}
	}
	switch {
	case most >= enough && most > 2*second:
		return trackVerdict{best, true}
	case 2*most >= len(marks) && most > second && best*best <= 4:
		return trackVerdict{lanes: best} // a hint, which chance could have given
	}
	return trackVerdict{}
}

// trackClearMiss is more, in pixels, than comes of the pixel grid or of the lens.
const trackClearMiss = 0.15

// askFlaws tries the neighbouring turns on the walls themselves. No two lanes of
// a real chip are cut quite alike, so the true turn fits them much the best.
func (t *Tracker) askFlaws(view *trackView, found trackFit) trackVerdict {
	best, second, lanes := found, math.Inf(1), 0
	for _, turn := range []int{1, -1, 2, -2} {
		f := t.refine(view, t.shape.turned(found.pose, float64(turn)), false)
		switch {
		case f.miss < best.miss && f.share >= leastShare:
			best, second, lanes = f, best.miss, turn
		default:
			second = min(second, f.miss)
		}
	}
	// In the pose of the calibration, even the flaws of the picture itself agree.
	asCalibrated := t.shape.apart(best.pose, calibration.Pose{}) < t.shape.pixel
	if asCalibrated || best.share < convincingShare || second < max(2*best.miss, best.miss+trackClearMiss) {
		return trackVerdict{}
	}
	return trackVerdict{lanes, true}
}
