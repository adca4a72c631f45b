package standin

import (
	"context"
	"image"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/feedback/emulator"
)

// dish keeps an emulated rig in step with real time and with the program that
// drives it. The rig's time passes only while the organism is meant to grow, so
// between runs the body stays as it was left.
type dish struct {
	opts   emulator.Opts
	notify func(string)

	mu      sync.Mutex
	rig     *emulator.Rig
	light   *image.RGBA // the display's picture, as last seen
	stale   bool        // the rig has not been shown it
	driver  program
	started bool // on request, whatever program drives
	growing bool
	since   time.Time // of the last advance
}

func newDish(o emulator.Opts, notify func(string)) (*dish, error) {
	scene := emulator.TypicalScene(o.Seed)
	if o.Scene != nil {
		scene = *o.Scene
	}
	// The stream has a real delay and a real frame rate of its own.
	scene.Delay, scene.FramePeriod = 0, 2*time.Microsecond
	o.Scene, o.Speed = &scene, 0
	d := &dish{opts: o, notify: notify}
	return d, d.renew()
}

// renew puts a fresh chip in the same place, with the organism in its hub.
func (d *dish) renew() error {
	rig, err := emulator.New(d.opts)
	if err == nil {
		d.rig, d.stale, d.started, d.growing = rig, true, false, false
	}
	return err
}

// advance lets the time until now pass, then takes up the driver and the light,
// which is nil if it has not changed. It returns the faults at work.
func (d *dish) advance(ctx context.Context, now time.Time, driver program, light *image.RGBA) ([]emulator.FaultKind, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.growing {
		if err := d.rig.SleepUntil(ctx, d.rig.Now().Add(now.Sub(d.since))); err != nil {
			return nil, err
		}
	}
	d.since = now
	if err := d.follow(driver); err != nil {
		return nil, err
	}
	if light != nil {
		d.light, d.stale = light, true
	}
	if d.stale {
		d.stale = false
		if err := d.rig.Draw(d.rig.Bounds(), d.light, image.Point{}); err != nil {
			return nil, err
		}
	}
	if !d.growing {
		return nil, nil
	}
	return d.rig.Truth().Faults, nil
}

// follow does what a person at the bench would do for each command.
func (d *dish) follow(driver program) error {
	needsFresh := driver.command == "calibrate" || driver.command == "run" && !d.started
	if driver != d.driver && needsFresh && d.rig.Truth().Begun {
		if err := d.renew(); err != nil {
			return err
		}
		d.notify("a fresh chip is in place")
	}
	d.driver = driver
	growing := d.started || driver.command == "run" || driver.command == "resume"
	switch {
	case growing && !d.growing:
		d.rig.Begin()
		d.notify("the organism is growing")
	case !growing && d.growing:
		d.notify("the organism rests")
	}
	d.growing = growing
	return nil
}

// photograph returns a frame, or nil if the camera has a fault.
func (d *dish) photograph(ctx context.Context) image.Image {
	d.mu.Lock()
	defer d.mu.Unlock()
	frame, _, err := d.rig.Frame(ctx, d.rig.Now().Add(d.opts.Scene.FramePeriod))
	if err != nil && !d.growing {
		// A fault that outlasts its run must still end, or no run could follow.
		_ = d.rig.SleepUntil(ctx, d.rig.Now().Add(d.opts.Step))
	}
	return frame
}

func (d *dish) start() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.started = true
}

func (d *dish) reset() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.renew()
}

func (d *dish) truth() (_ emulator.Truth, growing bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.rig.Truth(), d.growing
}
