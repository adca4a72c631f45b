package rig

import (
	"context"
	"fmt"
	"image"
	"strings"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/display"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/rig/failsafe"
	"github.com/amoebarig/amoebarig/internal/rig/labio"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/projector/framebuffer"
	"github.com/amoebarig/amoebarig/projector/wayland"
	"github.com/amoebarig/amoebarig/projector/x11"
)

func (r *Devices) wireReal(ctx context.Context, o Opts) error {
	s := r.settings
	r.Clock, r.Begin, r.FreeSpace = feedback.SystemClock{}, func() {}, FreeSpace
	r.Checkpoint = func() ([]byte, error) { return nil, nil }

	// The camera comes first: a mistake in its settings should not black a screen.
	cam, err := OpenCamera(ctx, s, o)
	if err != nil {
		return err
	}
	r.halts = append(r.halts, cam.Halt)
	r.Camera, r.Knobs, r.Live = cam, KnobsOf(cam), cam.Live()
	r.Details["camera.size"] = sizeText(cam.Size())
	if o.Camera != nil {
		r.Details[OwnCameraDetail] = "the program's own"
	}
	for _, c := range cam.Controls() {
		r.Details["camera."+c.Name] = c.Got
		if !c.Took {
			r.Details["camera."+c.Name] = fmt.Sprintf("%s (%s did not take)", c.Got, c.Wanted)
		}
	}
	if err := r.check(o.Calibration, cam.Size(), image.Point{}); err != nil {
		return err
	}

	// The pins are touched only with the projector's lock in hand, so a second
	// program cannot close the shutter of a run.
	if r.Display, err = OpenDisplay(s); err != nil {
		return err
	}
	r.halts = append(r.halts, r.Display.Halt)
	r.Details["projector"] = fmt.Sprintf("%s, %s", r.Display, sizeText(r.Display.Bounds().Size()))
	if err := r.check(o.Calibration, image.Point{}, r.Display.Bounds().Size()); err != nil {
		return err
	}
	return r.wireAccessories()
}

func (r *Devices) wireAccessories() error {
	s := r.settings
	plan := failsafe.Plan{Pins: s.Accessories}
	if s.Projector.Driver == settings.DriverFramebuffer {
		plan.Framebuffer = new(framebufferOpts(s))
	}
	var err error
	if r.Accessories, err = labio.Open(s.Accessories); err != nil {
		return err
	}
	r.halts = append(r.halts, r.Accessories.Halt)
	g, err := failsafe.Start(plan)
	if err != nil {
		return err
	}
	// The guard stands down last of all.
	r.halts = append([]func() error{g.Close}, r.halts...)
	return nil
}

// OpenDisplay opens the configured projector, black.
func OpenDisplay(s *settings.Settings) (display.Drawer, error) {
	switch s.Projector.Driver {
	case settings.DriverWayland:
		return drawer(wayland.Open(WaylandOpts(s.Projector)))
	case settings.DriverFramebuffer:
		return drawer(framebuffer.Open(framebufferOpts(s)))
	}
	return drawer(x11.Open(x11Opts(s)))
}

// drawer keeps a driver's nil pointer from becoming an interface that is not nil.
func drawer[D display.Drawer](d D, err error) (display.Drawer, error) {
	if err != nil {
		return nil, err
	}
	return d, nil
}

// Release gives the configured projector back to the desktop or the console.
func Release(s *settings.Settings) error {
	switch s.Projector.Driver {
	case settings.DriverWayland:
		return wayland.Release(WaylandOpts(s.Projector))
	case settings.DriverFramebuffer:
		return framebuffer.Release(framebufferOpts(s))
	}
	return x11.Release(x11Opts(s))
}

// WaylandOpts names the projector's Wayland output. The name of an X display, as the setting has
// by default, stands for the desktop of the user's own session.
func WaylandOpts(p settings.Projector) wayland.Opts {
	if strings.HasPrefix(p.Display, ":") {
		p.Display = ""
	}
	return wayland.Opts{Display: p.Display, Output: p.Output}
}

func x11Opts(s *settings.Settings) x11.Opts {
	return x11.Opts{Display: s.Projector.Display, Output: s.Projector.Output}
}

func framebufferOpts(s *settings.Settings) framebuffer.Opts {
	return framebuffer.Opts{Device: s.Projector.Device, Console: s.Projector.Console}
}

// FreeSpace returns the bytes that an ordinary user can still write under dir.
func FreeSpace(dir string) (uint64, error) {
	var disk unix.Statfs_t
	if err := unix.Statfs(dir, &disk); err != nil {
		return 0, fmt.Errorf("asking for the free space in %s: %w", dir, err)
	}
	return disk.Bavail * uint64(disk.Bsize), nil
}

func sizeText(size image.Point) string { return fmt.Sprintf("%d×%d", size.X, size.Y) }
