// Package sight turns frames into readings: it checks a frame, finds the chip in
// it and measures the lanes. A run, its replay and the measure command share it.
package sight

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/track"
	"github.com/amoebarig/amoebarig/camera/occupancy"
)

// Opts configure an Eye.
type Opts struct {
	Mode  occupancy.Mode
	Track bool // follow the chip as it drifts
}

// Reading is what one frame shows.
type Reading struct {
	occupancy.Reading
	Pose calibration.Pose
}

// Eye reads the frames of one camera. It is not safe for concurrent use.
type Eye struct {
	cal     *calibration.Calibration
	track   bool
	meter   *occupancy.Meter
	tracker *track.Tracker
	last    Reading // the last good one; X is nil before the first
	// doubting says that a frame since then has been ambiguous. It can only
	// make Look refuse more, so the good frames alone give the same readings.
	doubting bool
	// jumps says that the last reading was another meter's.
	jumps bool
	// former took the last reading, if the meter has had a lesson since.
	former *occupancy.Meter
}

// New returns an Eye that has seen nothing yet.
func New(cal *calibration.Calibration, opts Opts) (*Eye, error) {
	meter, err := occupancy.NewMeter(cal, occupancy.Opts{Mode: opts.Mode})
	if err != nil {
		return nil, err
	}
	tracker, err := track.New(cal)
	if err != nil {
		return nil, err
	}
	return &Eye{cal: cal, track: opts.Track, meter: meter, tracker: tracker}, nil
}

// Look reads the next frame of a run, as [calibration.Calibration.Cropped] gives it. A reading
// depends on nothing but the frame and the last good reading.
//
// An error says why the frame cannot be trusted. One that wraps
// [track.ErrAmbiguous] recurs until the chip is back.
func (e *Eye) Look(frame image.Image) (Reading, error) {
	reading, err := e.read(frame, e.last.Pose)
	if err == nil {
		err = e.holdHidden(reading)
	}
	if err == nil && e.last.X != nil {
		err = e.followsOn(frame, reading)
	}
	if err != nil {
		e.doubting = e.doubting || errors.Is(err, track.ErrAmbiguous)
		return Reading{}, err
	}
	e.Recall(reading.X, reading.Pose)
	return reading, nil
}

// holdHidden gives each hidden lane its last occupancy.
func (e *Eye) holdHidden(r Reading) error {
	for lane, doubt := range r.Doubts {
		if doubt == occupancy.Hidden {
			if e.last.X == nil {
				return fmt.Errorf("%w of a lane that has not been measured yet: clear the camera's view", occupancy.ErrObstructed)
			}
			r.X[lane] = e.last.X[lane]
		}
	}
	return nil
}

// Recall makes a reading the last good one, as after a resume.
func (e *Eye) Recall(x []float64, pose calibration.Pose) {
	e.last.X, e.last.Pose, e.doubting, e.jumps, e.former = slices.Clone(x), pose, false, false, nil
}

// ExpectJump says that the recalled reading was another meter's, which may have counted trails. The
// next may then differ by any amount, though its shape must still fit.
func (e *Eye) ExpectJump() { e.jumps = true }

// Use puts a meter that has had another lesson in the place of the present one.
func (e *Eye) Use(meter *occupancy.Meter) { e.former, e.meter = cmp.Or(e.former, e.meter), meter }

// Aim returns how far the light of a pattern lands from its lanes, in lane
// widths. Dark is the frame of the last reading, and lit one with the mask on.
// It fails when it cannot tell.
func (e *Eye) Aim(dark, lit image.Image, pattern []bool) (float64, error) {
	return e.tracker.Aim(dark, lit, pattern, e.last.Pose)
}

// Overlay returns the frame with what counts drawn over it.
func (e *Eye) Overlay(frame image.Image, pose calibration.Pose) (*image.RGBA, error) {
	return e.meter.Overlay(frame, pose)
}

// read finds the chip, starting from a pose, and measures it.
func (e *Eye) read(frame image.Image, pose calibration.Pose) (Reading, error) {
	var lost error
	if e.track {
		pose, lost = e.tracker.Track(frame, pose)
	}
	if errors.Is(lost, track.ErrAmbiguous) {
		return Reading{}, lost
	}
	lanes, err := e.meter.Measure(frame, pose)
	switch {
	case errors.Is(err, occupancy.ErrDark), errors.Is(err, occupancy.ErrSaturated):
		return Reading{}, err // which explains a lost chip too
	case lost != nil:
		return Reading{}, lost
	case err != nil:
		return Reading{}, err
	}
	return Reading{lanes, pose}, nil
}
