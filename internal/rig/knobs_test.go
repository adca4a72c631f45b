package rig

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/test/devicetest"
)

func smallBench(t *testing.T) (file string) {
	t.Helper()
	file = filepath.Join(t.TempDir(), settings.FileName)
	devicetest.Must(t, os.WriteFile(file, []byte("chip: {cities: 4}\nemulator: {width: 320, height: 240}\n"), 0o600))
	return file
}

func openDry(t *testing.T, file string) *Devices {
	t.Helper()
	s, err := settings.Load(settings.Sources{File: file})
	devicetest.Must(t, err)
	r, err := Open(t.Context(), s, Opts{Dry: true, Seed: 1})
	devicetest.Must(t, err)
	t.Cleanup(func() { devicetest.Must(t, r.Halt()) })
	return r
}

func nextPixels(t *testing.T, r *Devices) []byte {
	t.Helper()
	frame, _, err := r.Camera.Frame(t.Context(), r.Clock.Now())
	devicetest.Must(t, err)
	return frame.(*image.RGBA).Pix
}

func TestEmulatedKnobsChangeTheNextFrame(t *testing.T) {
	r := openDry(t, smallBench(t))
	// look gives the mean of the red pixels, the share that clips, and the steepest step between two.
	look := func(name string, value float64) (mean, clipped, steepest float64) {
		devicetest.Must(t, r.Knobs.Turn(name, value))
		pix := nextPixels(t, r)
		share := 4 / float64(len(pix))
		for i := 4; i < len(pix); i += 4 {
			mean, clipped = mean+share*float64(pix[i]), clipped+share*float64(pix[i]/255)
			steepest = max(steepest, math.Abs(float64(pix[i])-float64(pix[i-4])))
		}
		return mean, clipped, steepest
	}
	dim, _, _ := look("exposure", 25)
	_, glaring, _ := look("exposure", 400)
	usual, clipped, sharp := look("exposure", 100)
	if want := math.Pow(0.25, 1/2.2); math.Abs(dim/usual-want) > 0.02 || clipped > 0 || glaring < 0.05 {
		t.Errorf("a quarter of the exposure gives %.2f of the level, want %.2f; %.3f clips as usual, and %.3f at four times", dim/usual, want, clipped, glaring)
	}
	for _, focus := range []float64{-4, 4} {
		if _, _, blurred := look("focus", focus); blurred > sharp/2 {
			t.Errorf("at a focus of %g the steepest edge is %g, and %g when sharp", focus, blurred, sharp)
		}
	}
}

func TestSavedKnobsGiveTheSamePicture(t *testing.T) {
	file := smallBench(t)
	turned := openDry(t, file)
	devicetest.Must(t, turned.Knobs.Turn("exposure", 63))
	devicetest.Must(t, turned.Knobs.Turn("focus", -1.25))
	values := map[string]string{}
	for _, k := range turned.Knobs.List() {
		values[k.Setting] = fmt.Sprint(k.Value)
	}
	if diff := cmp.Diff(map[string]string{"emulator.exposure": "63", "emulator.focus": "-1.25"}, values); diff != "" {
		t.Error(diff)
	}
	devicetest.Must(t, settings.Edit(settings.Sources{}, file, values))
	loaded := openDry(t, file)
	if diff := cmp.Diff(turned.Knobs.List(), loaded.Knobs.List()); diff != "" || !bytes.Equal(nextPixels(t, turned), nextPixels(t, loaded)) {
		t.Errorf("the picture or the knobs differ: %s", diff)
	}
}

func TestKnobsTurnWhileFramesAreTaken(t *testing.T) {
	r := openDry(t, smallBench(t))
	var turning sync.WaitGroup
	for _, k := range r.Knobs.List() {
		turning.Go(func() {
			for _, wrong := range []float64{k.Min - 1, k.Max + 1, math.NaN()} {
				if err := r.Knobs.Turn(k.Name, wrong); !usage.Is(err) {
					t.Errorf("%s at %g: %v", k.Name, wrong, err)
				}
			}
			for _, value := range []float64{k.Min, k.Max} {
				if err := r.Knobs.Turn(k.Name, value); err != nil {
					t.Error(err)
				}
			}
		})
	}
	for range 3 {
		nextPixels(t, r)
	}
	turning.Wait()
	for _, k := range r.Knobs.List() {
		if k.Value != k.Max {
			t.Errorf("%+v", k)
		}
	}
}

func TestAFailedCalibrationNamesATurnedKnob(t *testing.T) {
	r := openDry(t, smallBench(t))
	devicetest.Must(t, r.Knobs.Turn("exposure", 400))
	chip, err := FitOpts(r.settings)
	devicetest.Must(t, err)
	_, err = r.Calibrate(t.Context(), chip)
	devicetest.WantError(t, err, "saturated", "emulator.exposure 400")
}

func TestOtherCamerasHaveNoKnobs(t *testing.T) {
	stills, err := camera.Open(t.Context(), camera.Opts{Source: "../../camera/testdata/tiff/lzw.tif"})
	devicetest.Must(t, err)
	own, err := OpenCamera(t.Context(), settings.Default(), Opts{Camera: func(context.Context) (feedback.Camera, error) { return stills, nil }})
	devicetest.Must(t, err)
	for _, c := range []Camera{stills, own} {
		if list, err := KnobsOf(c).List(), KnobsOf(c).Turn("gain", 1); list == nil || len(list) > 0 || !usage.Is(err) {
			t.Errorf("%s: %v, %v", c, list, err)
		}
	}
	devicetest.Must(t, stills.Halt())
}
