package doctor

import (
	"context"
	"errors"
	"image"
	"time"

	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// RunDry is Run on the emulated rig of `calibrate --dry`, with that command's calibration. It touches no device.
func RunDry(ctx context.Context, s *settings.Settings, dir string, lab experiment.Lab) (Report, error) {
	r, err := rig.Open(ctx, s, rig.Opts{Dry: true, Seed: 1})
	if err != nil {
		return Report{}, err
	}
	s.Calibration = experiment.DryCalibration
	frame, _, err := r.Camera.Frame(ctx, r.Clock.Now())
	if err != nil {
		return Report{}, errors.Join(err, r.Halt())
	}
	return examineAll(ctx, Inventory{[]camera.Device{}, []Output{}, []string{}, []string{}, []string{}}, Opts{
		Settings: s, Dir: dir, Now: time.Now(), FreeSpace: rig.FreeSpace, Rules: lab.Rules, Emulated: r.Display,
		OpenCamera:      func(context.Context) (rig.Camera, error) { return emulatedCamera{r, frame.Bounds().Size()}, nil },
		OpenAccessories: func() (Accessories, error) { return r.Accessories, nil },
	}), r.Halt()
}

type emulatedCamera struct {
	rig  *rig.Devices
	size image.Point
}

// Frame waits as long by the rig's clock as it would by the real one.
func (c emulatedCamera) Frame(ctx context.Context, after time.Time) (image.Image, time.Time, error) {
	frame, _, err := c.rig.Camera.Frame(ctx, c.rig.Clock.Now().Add(max(time.Until(after), time.Millisecond)))
	return frame, time.Now(), err
}

func (c emulatedCamera) String() string             { return "the emulated camera" }
func (c emulatedCamera) Size() image.Point          { return c.size }
func (c emulatedCamera) Live() bool                 { return true }
func (c emulatedCamera) Controls() []camera.Control { return nil }
func (c emulatedCamera) Halt() error                { return nil }
