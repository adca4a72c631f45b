package rig

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/labio"
	"github.com/amoebarig/amoebarig/internal/usage"
	"github.com/amoebarig/amoebarig/model"
	"github.com/amoebarig/amoebarig/projector"
)

// MinStep returns the shortest period that leaves the mask on for a moment:
// the wait for a frame, and a frame's time to spare.
func (r *Rig) MinStep(cal *calibration.Calibration) time.Duration {
	return cal.Delay + r.warmUp() + 2*cal.FramePeriod
}

// Imager returns the camera as a run uses it. The back-light is on only while it
// waits for a frame, frames are cropped to the chip, and a live camera that
// repeats its picture is not believed.
func (r *Rig) Imager(cal *calibration.Calibration) feedback.Camera {
	return &imager{rig: r, crop: cal.Crop(), size: cal.Camera.Size, distrustRepeats: r.Live && r.settings.Camera.FrozenAfter > 0}
}

type imager struct {
	rig             *Rig
	size            image.Point
	crop            image.Rectangle
	distrustRepeats bool
	last            *image.RGBA
}

func (c *imager) Frame(ctx context.Context, after time.Time) (image.Image, time.Time, error) {
	if err := c.rig.Bench.Backlight(true); err != nil {
		return nil, time.Time{}, err
	}
	frame, arrived, err := c.rig.Camera.Frame(ctx, after.Add(c.rig.warmUp()))
	if err = errors.Join(err, c.rig.Bench.Backlight(false)); err != nil {
		return nil, time.Time{}, err
	}
	if size := frame.Bounds().Size(); size != c.size {
		return nil, time.Time{}, fmt.Errorf("the camera's picture is %s, and the calibration was made for %s", sizeText(size), sizeText(c.size))
	}
	if whole, ok := frame.(interface {
		SubImage(image.Rectangle) image.Image
	}); ok {
		frame = whole.SubImage(c.crop)
	}
	if c.repeats(frame) {
		return nil, time.Time{}, errors.New("the camera repeats its last picture to the bit, which no working sensor does")
	}
	return frame, arrived, nil
}

func (c *imager) repeats(frame image.Image) bool {
	last := c.last
	now, ok := frame.(*image.RGBA)
	c.last = now
	if !c.distrustRepeats || !ok || last == nil {
		return false
	}
	row := func(m *image.RGBA, y int) []byte { return m.Pix[y*m.Stride:][:4*m.Rect.Dx()] }
	flat := true
	for y := range now.Rect.Dy() {
		if !bytes.Equal(row(now, y), row(last, y)) {
			return false
		}
		flat = flat && bytes.Equal(row(now, y), row(now, 0))
	}
	// A picture that is clipped to black or white has lost its noise, and the
	// meter has a better word for it.
	return !flat
}

// Light is the projector behind its shutter.
type Light struct {
	*projector.Projector
	bench *labio.Bench
}

// Light returns the projector as a run uses it.
func (r *Rig) Light(cal *calibration.Calibration) (*Light, error) {
	p, err := projector.New(r.Display, cal, projector.Opts{Color: r.settings.Light.Color, Level: r.settings.Light.Level})
	return &Light{p, r.Bench}, usage.Wrap(err)
}

// Show opens the shutter once the mask is up, if the pattern lights anything.
func (l *Light) Show(pattern model.Pattern) error {
	if err := l.Projector.Show(pattern); err != nil {
		return errors.Join(err, l.bench.Shutter(false))
	}
	if err := l.bench.Shutter(slices.Contains(pattern, true)); err != nil {
		return errors.Join(err, l.Projector.Off())
	}
	return nil
}

// Off closes the shutter and blacks the display.
func (l *Light) Off() error {
	return errors.Join(l.bench.Shutter(false), l.Projector.Off())
}
