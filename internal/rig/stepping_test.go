package rig

import (
	"context"
	"errors"
	"image"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpiotest"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/labio"
	"github.com/amoebarig/amoebarig/internal/settings"
)

type cameraFunc func(after time.Time) (image.Image, error)

func (f cameraFunc) Frame(_ context.Context, after time.Time) (image.Image, time.Time, error) {
	frame, err := f(after)
	return frame, after, err
}

// imagerOn returns an imager for pictures of 200×200 pixels, and its back-light.
func imagerOn(t *testing.T, live bool, camera cameraFunc) (*imager, *gpiotest.Pin) {
	t.Helper()
	s := settings.Default()
	s.Bench.Backlight.Name = "lamp"
	lamp := &gpiotest.Pin{N: "lamp"}
	bench, err := labio.New(labio.Ports{Backlight: lamp}, s.Bench)
	if err != nil {
		t.Fatal(err)
	}
	r := &Rig{Camera: camera, Bench: bench, Live: live, settings: s}
	optics := calibration.Optics{Size: image.Pt(200, 200), Homography: [9]float64{5, 0, 100, 0, 5, 100, 0, 0, 1}}
	return r.Imager(&calibration.Calibration{Chip: s.Chip, Lanes: s.Chip.Lanes(), Camera: optics}).(*imager), lamp
}

func TestTheBacklightIsOnOnlyWhileImaging(t *testing.T) {
	asked := time.Unix(100, 0)
	for _, fault := range []error{nil, errors.New("unplugged")} {
		var c *imager
		var lamp *gpiotest.Pin
		c, lamp = imagerOn(t, true, func(after time.Time) (image.Image, error) {
			if lamp.Read() != gpio.High || after.Sub(asked) != 100*time.Millisecond {
				t.Errorf("the frame was taken %v later, with the lamp %v", after.Sub(asked), lamp.Read())
			}
			return image.NewRGBA(image.Rect(0, 0, 200, 200)), fault
		})
		frame, _, err := c.Frame(t.Context(), asked)
		if !errors.Is(err, fault) || lamp.Read() != gpio.Low {
			t.Errorf("got %v, with the lamp left %v", err, lamp.Read())
		}
		if fault == nil && (frame.Bounds() != c.crop || c.crop.Dx() >= 200) {
			t.Errorf("the frame is %v, and the crop %v", frame.Bounds(), c.crop)
		}
	}
}

func TestFramesThatCannotBeNewAreRefused(t *testing.T) {
	picture := func(size int, mark uint8) *image.RGBA {
		m := image.NewRGBA(image.Rect(0, 0, size, size))
		m.Pix[m.PixOffset(100, 100)] = mark
		return m
	}
	for name, c := range map[string]struct {
		live          bool
		first, second *image.RGBA
		want          string
	}{
		"frozen":           {true, picture(200, 1), picture(200, 1), "repeats"},
		"one level apart":  {true, picture(200, 1), picture(200, 2), ""},
		"the same still":   {false, picture(200, 1), picture(200, 1), ""},
		"black, as before": {true, picture(200, 0), picture(200, 0), ""},
		"another size":     {true, picture(200, 1), picture(300, 2), "300×300"},
	} {
		frames := []*image.RGBA{c.first, c.second}
		camera, _ := imagerOn(t, c.live, func(time.Time) (image.Image, error) {
			frame := frames[0]
			frames = frames[1:]
			return frame, nil
		})
		_, _, first := camera.Frame(t.Context(), time.Time{})
		_, _, err := camera.Frame(t.Context(), time.Time{})
		if first != nil || (err == nil) != (c.want == "") || (err != nil && !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s: got %v and %v, want %q", name, first, err, c.want)
		}
	}
}
