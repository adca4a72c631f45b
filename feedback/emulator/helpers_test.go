package emulator_test

import (
	"image"
	"image/color"
	"math"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback/emulator"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func build(tb testing.TB, o emulator.Opts) *emulator.Rig {
	tb.Helper()
	rig, err := emulator.New(o)
	must(tb, err)
	return rig
}

func sleep(tb testing.TB, rig *emulator.Rig, d time.Duration) {
	tb.Helper()
	must(tb, rig.SleepUntil(tb.Context(), rig.Now().Add(d)))
}

func show(tb testing.TB, rig *emulator.Rig, picture image.Image) {
	tb.Helper()
	must(tb, rig.Draw(rig.Bounds(), picture, image.Point{}))
}

func frame(tb testing.TB, rig *emulator.Rig) *image.RGBA {
	tb.Helper()
	picture, _, err := rig.Frame(tb.Context(), rig.Now())
	must(tb, err)
	return picture.(*image.RGBA)
}

// settledFrame returns a frame that shows the present light.
func settledFrame(tb testing.TB, rig *emulator.Rig) *image.RGBA {
	tb.Helper()
	sleep(tb, rig, 600*time.Millisecond)
	return frame(tb, rig)
}

// eachPixel visits the pixels whose middles lie in an outline.
func eachPixel(outline calibration.Polygon, visit func(x, y int)) {
	box := outline.Bounds()
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			if outline.Contains(calibration.Point{X: float64(x) + 0.5, Y: float64(y) + 0.5}) {
				visit(x, y)
			}
		}
	}
}

// mask returns a picture that lights the lanes where they are now.
func mask(rig *emulator.Rig, lanes ...int) *image.RGBA {
	picture, truth := image.NewRGBA(rig.Bounds()), rig.Truth()
	for _, lane := range lanes {
		eachPixel(truth.ProjectorOutline(lane), func(x, y int) { picture.SetRGBA(x, y, color.RGBA{255, 255, 255, 255}) })
	}
	return picture
}

// small returns a rig for four cities that is quick to draw.
func small(faults ...emulator.Fault) emulator.Opts {
	o := emulator.DefaultOpts()
	o.Chip.Cities, o.Chip.HubRadius, o.Chip.LaneWidth = 4, 4*physic.MilliMetre, physic.MilliMetre
	o.Camera, o.Projector, o.Faults = image.Pt(320, 240), image.Pt(300, 260), faults
	return o
}

// withScene returns the options with their typical scene changed.
func withScene(o emulator.Opts, change func(*emulator.Scene)) emulator.Opts {
	scene := emulator.TypicalScene(o.Seed)
	change(&scene)
	o.Scene = &scene
	return o
}

// meanColour returns the mean red, green and blue within an outline.
func meanColour(picture *image.RGBA, outline calibration.Polygon) (mean [3]float64) {
	count := 0.0
	eachPixel(outline, func(x, y int) {
		count++
		for c := range mean {
			mean[c] += (float64(picture.Pix[picture.PixOffset(x, y)+c]) - mean[c]) / count
		}
	})
	return mean
}

// green returns how bright a lane is in a frame taken now.
func green(tb testing.TB, rig *emulator.Rig, lane int) float64 {
	tb.Helper()
	return meanColour(settledFrame(tb, rig), rig.Truth().CameraOutline(lane))[1]
}

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %.4g, want %.4g ± %g", what, got, want, tolerance)
	}
}
