package standin

import (
	"context"
	"image"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/feedback/emulator"
)

// cultureState keeps an emulated rig in step with real time and with the program that
// drives it. The rig's time stands still while an organism that has grown is meant to rest, so
// between runs the body stays as it was left.
type cultureState struct {
	opts   emulator.Opts
	notify func(string)

	mu      sync.Mutex
	rig     *emulator.Rig
	light   *image.RGBA // the display's picture, as last seen
	stale   bool        // the rig has not been shown it
	driver  program
	started bool // on request, whatever program drives
	growing bool
	filter  bool      // the camera has one
	since   time.Time // of the last advance
}

func newCultureState(o emulator.Opts, notify func(string)) (*cultureState, error) {
	scene := emulator.TypicalScene(o.Seed)
	if o.Scene != nil {
		scene = *o.Scene
	}
	// The stream has a real delay and a real frame rate of its own.
	scene.Delay, scene.FramePeriod = 0, 2*time.Microsecond
	o.Scene, o.Speed = &scene, 0
	c := &cultureState{opts: o, notify: notify, filter: scene.Filter}
	return c, c.renew()
}

// renew puts a fresh chip in the same place, with the organism in its hub.
func (c *cultureState) renew() error {
	rig, err := emulator.New(c.opts)
	if err == nil {
		c.rig, c.stale, c.started, c.growing = rig, true, false, false
	}
	return err
}

// advance lets the time until now pass, then takes up the driver and the light,
// which is nil if it has not changed. It returns the faults at work.
func (c *cultureState) advance(ctx context.Context, now time.Time, driver program, light *image.RGBA) ([]emulator.FaultKind, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.growing || !c.since.IsZero() && !c.rig.Truth().Begun {
		if err := c.rig.SleepUntil(ctx, c.rig.Now().Add(now.Sub(c.since))); err != nil {
			return nil, err
		}
	}
	c.since = now
	if err := c.follow(driver); err != nil {
		return nil, err
	}
	if light != nil {
		c.light, c.stale = light, true
	}
	if c.stale {
		c.stale = false
		if err := c.rig.Draw(c.rig.Bounds(), c.light, image.Point{}); err != nil {
			return nil, err
		}
	}
	if !c.growing {
		return nil, nil
	}
	return c.rig.Truth().Faults, nil
}

// follow does what a person at the bench would do for each command.
func (c *cultureState) follow(driver program) error {
	begins := slices.Contains([]string{"run", "assay", "series"}, driver.command)
	needsFresh := strings.HasPrefix(driver.command, "calibrate") || begins && !c.started
	if driver != c.driver && needsFresh && c.rig.Truth().Begun {
		if err := c.renew(); err != nil {
			return err
		}
		c.notify("a fresh chip is in place")
	}
	c.driver = driver
	c.rig.SetFilter(c.filter && driver.command != "calibrate")
	growing := c.started || begins || driver.command == "resume"
	switch {
	case growing && !c.growing:
		c.rig.Begin()
		c.notify("the organism is growing")
	case !growing && c.growing:
		c.notify("the organism rests")
	}
	c.growing = growing
	return nil
}

// photograph returns a frame, or nil if the camera has a fault.
func (c *cultureState) photograph(ctx context.Context) image.Image {
	c.mu.Lock()
	defer c.mu.Unlock()
	frame, _, err := c.rig.Frame(ctx, c.rig.Now().Add(c.opts.Scene.FramePeriod))
	if err != nil && !c.growing {
		// A fault that outlasts its run must still end, or no run could follow.
		_ = c.rig.SleepUntil(ctx, c.rig.Now().Add(c.opts.Step))
	}
	return frame
}

func (c *cultureState) start() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.started = true
}

func (c *cultureState) setFilter(fitted bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.filter = fitted
}

func (c *cultureState) reset() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.renew()
}

func (c *cultureState) truth() (_ emulator.Truth, growing bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.rig.Truth(), c.growing
}
