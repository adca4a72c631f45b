// Package rig wires the devices that the settings name, or an emulated rig in
// their place. Nothing that uses the Devices can tell which they are.
package rig

import (
	"context"
	"errors"
	"image"
	"slices"
	"time"

	"periph.io/x/conn/v3/display"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/rig/labio"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// Opts says which rig to open.
type Opts struct {
	// Dry wires in an emulated rig, which Seed fixes.
	Dry  bool
	Seed uint64
	// Checkpoint is the state from which an emulated rig goes on, if any.
	Checkpoint []byte
	// Calibration, if set, must suit the devices, or Open refuses them.
	Calibration *calibration.Calibration
	// Camera, if set, takes the place of the configured one on a real rig.
	Camera OwnCamera
	// Notify is told when a device is lost, found again, or ignores a setting. It
	// is called from any goroutine.
	Notify func(message string)
}

// Devices are those of an open rig. The projector starts black, and the pins
// at their off levels.
type Devices struct {
	Camera      feedback.Camera
	Display     display.Drawer
	Clock       feedback.Clock
	Accessories *labio.Accessories
	// Knobs is never nil, but may list none.
	Knobs Knobs
	// Live is false for a video or stills, whose frames do not follow the light.
	Live bool
	// Details is what the devices say of themselves, for the record.
	Details map[string]string

	// Begin is called just before a run's first step.
	Begin func()
	// Checkpoint returns what a resumed run needs to find the rig as it was. That
	// is nil for real devices, which need no such help.
	Checkpoint func() ([]byte, error)
	// FreeSpace returns the bytes that can still be written under dir.
	FreeSpace func(dir string) (uint64, error)

	settings *settings.Settings
	// setFilter does a person's part on an emulated rig with a filter, and is otherwise nil.
	setFilter func(fitted bool)
	// halts are called last first, and the light is the last to be opened.
	halts []func() error
}

// Open opens the rig. The caller must Halt it.
func Open(ctx context.Context, s *settings.Settings, o Opts) (*Devices, error) {
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	r := &Devices{settings: s, Details: map[string]string{}}
	wire := r.wireReal
	if o.Dry {
		wire = r.wireEmulator
	}
	if err := wire(ctx, o); err != nil {
		return nil, errors.Join(err, r.Halt())
	}
	r.allowForSlowerCamera(o)
	return r, nil
}

// Halt leaves the projector black and the pins at their off levels, and lets go
// of every device. Later calls do nothing.
func (r *Devices) Halt() error {
	var errs []error
	for _, halt := range slices.Backward(r.halts) {
		errs = append(errs, halt())
	}
	r.halts = nil
	return errors.Join(errs...)
}

// Illuminate switches the back-light on and opens the shutter until Halt, for
// setting up and calibrating.
func (r *Devices) Illuminate() error {
	if err := errors.Join(r.Accessories.Backlight(true), r.Accessories.Shutter(true)); err != nil {
		return err
	}
	return r.Clock.SleepUntil(context.Background(), r.Clock.Now().Add(r.warmUp()))
}

// Darken undoes Illuminate.
func (r *Devices) Darken() error {
	return errors.Join(r.Accessories.Shutter(false), r.Accessories.Backlight(false))
}

func (r *Devices) warmUp() time.Duration {
	if r.settings.Accessories.Backlight.Name == "" {
		return 0
	}
	return r.settings.WarmUp
}

// check refuses devices of other sizes than the calibration was made for.
func (r *Devices) check(cal *calibration.Calibration, camera, projector image.Point) error {
	if cal == nil {
		return nil
	}
	return usage.Wrap(cal.Suits(r.settings.Chip, camera, projector))
}
