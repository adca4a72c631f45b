package rig

import (
	"context"
	"errors"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/fit"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// FitOpts describes the configured chip to calibration.
func FitOpts(s *settings.Settings) (fit.Opts, error) {
	o := fit.Opts{Chip: s.Chip}
	if s.DrawnLanes == "" {
		return o, nil
	}
	var err error
	if o.Lanes, err = calibration.ReadLabelMe(s.DrawnLanes); err == nil {
		o.DrawnOn, err = calibration.LabelMeSize(s.DrawnLanes)
	}
	return o, usage.Wrap(err)
}

// Calibrate finds the lanes, the projector and the delay, and checks them. An
// emulated filter is taken off for that, and then fitted for [Devices.RetakeEmpty].
func (r *Devices) Calibrate(ctx context.Context, o fit.Opts) (*calibration.Calibration, error) {
	calibrate := func(devices fit.Rig) (*calibration.Calibration, error) {
		cal, err := fit.Calibrate(ctx, devices, o)
		if err == nil {
			cal.CameraSetup = r.cameraSetup()
		}
		return cal, err
	}
	if r.setFilter == nil {
		return r.illuminated(calibrate)
	}
	r.setFilter(false)
	cal, err := r.illuminated(calibrate)
	if r.setFilter(true); err != nil {
		return nil, err
	}
	return r.RetakeEmpty(ctx, cal, o.Progress)
}

// RetakeEmpty returns cal with a new picture of the empty lanes.
func (r *Devices) RetakeEmpty(ctx context.Context, cal *calibration.Calibration, progress func(string)) (*calibration.Calibration, error) {
	return r.illuminated(func(devices fit.Rig) (*calibration.Calibration, error) {
		return fit.RetakeEmpty(ctx, devices, cal, progress)
	})
}

func (r *Devices) illuminated(work func(fit.Rig) (*calibration.Calibration, error)) (*calibration.Calibration, error) {
	if !r.Live {
		return nil, usage.Errorf("camera.source is a recording, which cannot see what the projector shows: " +
			"name a live camera, or find the lanes alone with `amoebarig calibrate --image PHOTO`")
	}
	if err := r.Illuminate(); err != nil {
		return nil, err
	}
	cal, err := work(fit.Rig{Camera: r.Camera, Display: r.Display, Clock: r.Clock})
	if knobs, emulated := r.Knobs.(*emulatorKnobs); emulated && err != nil {
		err = knobs.blame(err)
	}
	return cal, errors.Join(err, r.Darken())
}
