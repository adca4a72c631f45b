package fit

import (
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/amoebarig/amoebarig/calibration"
)

// Aim returns how far the light lands from the lanes that it is meant for, in
// lane widths (root mean square over the lit lanes). A slip means that the camera
// and the projector have moved against each other, which tracking cannot mend. One
// too small to be sure of is returned as zero.
//
// Dark and lit are frames with the mask off and on, of the chip in one pose.
// Aim fails if they do not show the pattern, as when too little of the light
// comes back, or fewer than three lanes are lit.
func (t *Tracker) Aim(dark, lit image.Image, pattern []bool, pose calibration.Pose) (float64, error) {
	// The shares of the light's variance that the pattern must explain.
	const convincing, least = 0.6, 0.3
	if len(pattern) != len(t.cal.Lanes) {
		return 0, fmt.Errorf("a pattern of %d lanes does not fit a chip of %d", len(pattern), len(t.cal.Lanes))
	}
	if len(filtered(pattern, func(lit bool) bool { return lit })) < 3 {
		return 0, errors.New("too few lanes are lit to tell where the light lands")
	}
	chart := t.newAimChart(pattern)
	samples := t.aimSamples(newTrackView(dark), newTrackView(lit), pose)
	aim, explained := t.climb(chart, samples, calibration.Pose{})
	if explained < convincing {
		if far, better := t.climb(chart, samples, t.scan(chart, samples)); better > 1.2*explained {
			aim, explained = far, better
		}
	}
	if explained < least {
		return 0, errors.New("the lit frame does not show the pattern")
	}
	// Where nearly all lanes are lit, little tells a small slip from none.
	if explained < 1.08*samples.explained(chart, aimGuess{spread: aim.spread}) {
		return 0, nil
	}
	var squares, count float64
	for lane, centre := range t.shape.centres {
		if off := aim.slip.Apply(centre).Sub(centre); pattern[lane] {
			squares, count = squares+off.Dot(off), count+1
		}
	}
	return math.Sqrt(squares/count) / t.shape.width, nil
}

// aimGuess says how the light of the lit lanes lands.
type aimGuess struct {
	// What is aimed at the place slip.Apply(p) lands on p.
	slip calibration.Pose
	// spread is how far the light shows beyond a lane's outline, in lane widths:
	// the mask overlaps the walls, and gamma makes much of the blur. It must be
	// fitted, or it would add to every slip.
	spread float64
}

const usualSpread = 0.1

// scan returns the best of a coarse grid of slips.
func (t *Tracker) scan(chart *aimChart, samples aimSamples) calibration.Pose {
	const shifts, turns, few = 8, 5, 200
	for i := range samples {
		samples[i] = samples[i][:min(few, len(samples[i]))]
	}
	step := t.shape.width / 2
	best, most := calibration.Pose{}, 0.0
	for turn := -turns; turn <= turns; turn++ {
		for y := -shifts; y <= shifts; y++ {
			for x := -shifts; x <= shifts; x++ {
				slip := t.shape.moved(calibration.Pose{}, point{X: float64(x), Y: float64(y)}.Mul(step), float64(turn)*step/t.shape.radius, 0)
				if explained := samples.explained(chart, aimGuess{slip, usualSpread}); explained > most {
					best, most = slip, explained
				}
			}
		}
	}
	return best
}

// climb improves a guess by ever smaller shifts, turns, stretches and spreads.
func (t *Tracker) climb(chart *aimChart, samples aimSamples, slip calibration.Pose) (aimGuess, float64) {
	const mostSpread = 0.4
	// A stretch shows only at the lanes' tips, where blur can mimic a small one.
	worthwhile := [5]float64{1.002, 1.002, 1.002, 1.04, 1.002}
	aim := aimGuess{slip, usualSpread}
	most := samples.explained(chart, aim)
	for step := t.shape.width / 4; step > t.shape.width/80; {
		from := aim
		for direction := range 10 {
			var move [5]float64
			move[direction/2] = step * float64(direction%2*2-1)
			next := aimGuess{
				t.shape.moved(aim.slip, point{X: move[0], Y: move[1]}, move[2]/t.shape.radius, move[3]/t.shape.radius),
				clamp(aim.spread+move[4]/t.shape.width/2, -usualSpread, mostSpread),
			}
			if explained := samples.explained(chart, next); explained > worthwhile[direction/2]*most {
				aim, most = next, explained
			}
		}
		if aim == from {
			step /= 2
		}
	}
	return aim, most
}
