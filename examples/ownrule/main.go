// Ownrule plugs a light rule and a camera of its own into the loop. It runs on the
// emulated rig; on a bench, camera.Open and x11.Open would take that one's place.
package main

import (
	"context"
	"fmt"
	"image"
	"image/draw"
	"log"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/fit"
	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/model"
	"github.com/amoebarig/amoebarig/projector"
)

const cities = 4

// rivalry lights a lane when a rival in its row or column is ahead and past 0.3.
// It enforces a valid tour, and ignores distance.
type rivalry struct{}

func (rivalry) Decide(x model.Occupancy, lit model.Pattern) {
	for lane := range lit {
		lit[lane] = false
		for rival := range x {
			competes := rival/cities == lane/cities || rival%cities == lane%cities
			lit[lane] = lit[lane] || (competes && x[rival] > max(x[lane], 0.3))
		}
	}
}

// monochrome is a camera without colour. One with its own SDK needs the same
// single method.
type monochrome struct{ sensor feedback.Camera }

func (m monochrome) Frame(ctx context.Context, after time.Time) (image.Image, time.Time, error) {
	frame, arrived, err := m.sensor.Frame(ctx, after)
	if err != nil {
		return nil, arrived, err
	}
	grey := image.NewGray(frame.Bounds())
	draw.Draw(grey, grey.Rect, frame, grey.Rect.Min, draw.Src)
	return grey, arrived, nil
}

// fixedChip measures a chip that does not move. fit.Tracker follows one that does.
type fixedChip struct{ meter *camera.Meter }

func (f fixedChip) Measure(frame image.Image) (feedback.Reading, error) {
	x, err := f.meter.Measure(frame, calibration.Pose{})
	return feedback.Reading{X: x}, err
}

// eventLog keeps no steps. record.Create gives a recorder that writes a run folder.
type eventLog struct{}

func (eventLog) Step(feedback.Step) error { return nil }

func (eventLog) Event(e feedback.Event) error {
	log.Printf("step %d: %s", e.Step, e.Text)
	return nil
}

func run(ctx context.Context) (feedback.Result, error) {
	bench := emulator.DefaultOpts()
	bench.Chip.Cities, bench.Camera = cities, image.Pt(640, 480)
	rig, err := emulator.New(bench)
	if err != nil {
		return feedback.Result{}, err
	}
	eye := monochrome{rig}
	cal, err := fit.Calibrate(ctx, fit.Rig{Camera: eye, Display: rig, Clock: rig}, fit.Opts{Chip: bench.Chip})
	if err != nil {
		return feedback.Result{}, err
	}
	meter, err := camera.NewMeter(cal, camera.MeterOpts{Mode: camera.Area})
	if err != nil {
		return feedback.Result{}, err
	}
	light, err := projector.New(rig, cal, projector.DefaultOpts())
	if err != nil {
		return feedback.Result{}, err
	}

	opts := feedback.DefaultOpts(model.RandomMap(cities, 1))
	opts.Delay, opts.Limit = cal.Delay, 2*time.Hour
	loop, err := feedback.New(feedback.Rig{
		Camera: eye, Meter: fixedChip{meter}, Rule: rivalry{}, Projector: light, Recorder: eventLog{}, Clock: rig,
	}, opts)
	if err != nil {
		return feedback.Result{}, err
	}
	rig.Begin()
	return loop.Run(ctx)
}

func main() {
	result, err := run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "with", len(result.Tour), "cities")
	log.Printf("the tour is %v, of length %.0f, after %d steps", result.Tour, result.Length, result.Steps)
}
