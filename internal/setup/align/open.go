package align

import (
	"context"
	"errors"
	"image"
	"image/color"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/fit"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// Opts says which devices to open.
type Opts struct {
	rig.Opts
	// CameraOnly leaves the projector and the pins of a real rig alone.
	CameraOnly bool
	// From is where the settings came from, and where the camera's controls are saved.
	From settings.Sources
}

// Open takes the devices until Close, with the back-light on and the shutter open.
func Open(ctx context.Context, s *settings.Settings, o Opts) (*Server, error) {
	chip, err := rig.FitOpts(s)
	if err != nil {
		return nil, err
	}
	dimmed := func(value uint8) uint8 { return uint8(float64(value)*s.Light.Level + 0.5) }
	d := devices{
		color: color.RGBA{R: dimmed(s.Light.Color.R), G: dimmed(s.Light.Color.G), B: dimmed(s.Light.Color.B), A: 255},
		find:  func(frame image.Image) (*calibration.Calibration, error) { return fit.FromImage(frame, chip) },
		knobs: &knobs{from: o.From, saved: s},
	}
	if o.CameraOnly && !o.Dry {
		camera, err := rig.OpenCamera(ctx, s, o.Opts)
		if err != nil {
			return nil, err
		}
		d.camera, d.clock, d.knobs.Knobs, d.halt = camera, feedback.SystemClock{}, rig.KnobsOf(camera), camera.Halt
		return newServer(d), nil
	}
	r, err := rig.Open(ctx, s, o.Opts)
	if err != nil {
		return nil, err
	}
	if err := r.Illuminate(); err != nil {
		return nil, errors.Join(err, r.Halt())
	}
	d.camera, d.clock, d.display, d.knobs.Knobs, d.halt = r.Camera, r.Clock, r.Display, r.Knobs, r.Halt
	return newServer(d), nil
}
