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
// and the projector have moved against each other, which tracking cannot mend.
//
// Dark and lit are frames with the mask off and on, of the chip in one pose.
// Aim fails if they do not show the pattern, as when too little of the light
// comes back, or all lanes or none are lit.
func (t *Tracker) Aim(dark, lit image.Image, pattern []bool, pose calibration.Pose) (float64, error) {
	// The shares of the light's variance that the pattern must explain.
	const convincing, least = 0.6, 0.3
	if len(pattern) != len(t.cal.Lanes) {
		return 0, fmt.Errorf("a pattern of %d lanes does not fit a chip of %d", len(pattern), len(t.cal.Lanes))
	}
	chart := newAimChart(&t.shape, t.beams(pattern))
	samples := t.aimSamples(newTrackView(dark), newTrackView(lit), pose)
	slip, explained := t.climb(chart, samples, calibration.Pose{})
	if explained < convincing {
		if far, better := t.climb(chart, samples, t.scan(chart, samples)); better > 1.2*explained {
			slip, explained = far, better
		}
	}
	if explained < least {
		return 0, errors.New("the lit frame does not show the pattern")
	}
	var squares, count float64
	for lane, centre := range t.shape.centres {
		if off := slip.Apply(centre).Sub(centre); pattern[lane] {
			squares, count = squares+off.Dot(off), count+1
		}
	}
	return math.Sqrt(squares/count) / t.shape.width, nil
}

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
				if explained := samples.explained(chart, slip); explained > most {
					best, most = slip, explained
				}
			}
		}
	}
	return best
}

// climb improves a slip by ever smaller shifts, turns and stretches.
func (t *Tracker) climb(chart *aimChart, samples aimSamples, slip calibration.Pose) (calibration.Pose, float64) {
	const worthwhile = 1.005
	most := samples.explained(chart, slip)
	for step := t.shape.width / 4; step > t.shape.width/40; {
		from := slip
		for direction := range 8 {
			var move [4]float64
			move[direction/2] = step * float64(direction%2*2-1)
			next := t.shape.moved(slip, point{X: move[0], Y: move[1]}, move[2]/t.shape.radius, move[3]/t.shape.radius)
			if explained := samples.explained(chart, next); explained > worthwhile*most {
				slip, most = next, explained
			}
		}
		if slip == from {
			step /= 2
		}
	}
	return slip, most
}
