package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/rig/labio"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// EmulatorOpts describes the emulated rig that rehearses the settings.
func EmulatorOpts(s *settings.Settings, seed uint64) (emulator.Opts, error) {
	o := emulator.DefaultOpts()
	o.Chip, o.Seed, o.Step, o.Speed = s.Chip, seed, s.Step, s.Emulator.Speed
	o.Start = time.Now().Truncate(time.Second)
	o.Camera = image.Pt(s.Emulator.Width, s.Emulator.Height)
	o.Scene = new(emulatedScene(s.Emulator, seed))
	o.Wiring = emulator.Wiring{
		Backlight: wire(s.Accessories.Backlight), Shutter: wire(s.Accessories.Shutter),
		Heartbeat: wire(s.Accessories.Heartbeat), Stop: wire(s.Accessories.Stop),
	}
	if o.Living = s.Emulator.Model == settings.ModelLiving; !o.Living {
		var err error
		if o.Organism, err = s.Organism(); err != nil {
			return o, usage.Wrap(err)
		}
	}
	for _, text := range s.Emulator.Faults {
		fault, err := emulator.ParseFault(text)
		if err != nil {
			return o, usage.Errorf("emulator.faults: %w", err)
		}
		o.Faults = append(o.Faults, fault)
	}
	return o, nil
}

func emulatedScene(e settings.Emulator, seed uint64) emulator.Scene {
	scene := emulator.TypicalScene(seed)
	scene.Veins, scene.Trail, scene.Halo, scene.Stain, scene.Fog = e.Veins, e.Trail, e.Halo, e.Stain, e.Fog
	scene.Lamp, scene.Monochrome, scene.Filter = emulator.Lamp(e.Lamp), e.Monochrome, e.Filter
	scene.AutoExposure, scene.AutoWhiteBalance = e.AutoExposure, e.AutoWhiteBalance
	scene.Exposure, scene.Defocus = stops(e.Exposure), e.Focus
	if e.LitFrom == settings.LitFromAbove {
		scene.LightFromAbove()
	}
	return scene
}

func wire(pin labio.PinOpts) emulator.Wire {
	switch {
	case pin.Name == "":
		return emulator.Unwired
	case pin.ActiveLow:
		return emulator.ActiveLow
	}
	return emulator.ActiveHigh
}

// checkParts refuses a fault of a part that the rehearsed rig does not have,
// since it would pass unnoticed.
func checkParts(s *settings.Settings, faults []emulator.Fault) error {
	for _, f := range faults {
		lacks := ""
		switch {
		case f.Kind == emulator.StopPressed && s.Accessories.Stop.Name == "":
			lacks = "a stop button: add --set pins.stop=GPIO27"
		case slices.Contains([]emulator.FaultKind{emulator.Heat, emulator.DryAir, emulator.BadCRC}, f.Kind) && s.Accessories.Bus == "":
			lacks = "a sensor: add --set climate.bus=1, and limits such as --set climate.max_temperature=28C"
		}
		if lacks != "" {
			return usage.Errorf("the fault %s needs a rig with %s", f, lacks)
		}
	}
	return nil
}

// drawLanes gives the emulated rig the lanes of chip.lanes, if any. A rig that has
// been calibrated keeps the lanes that it had, whatever has become of that file.
func drawLanes(o *emulator.Opts, s *settings.Settings, cal *calibration.Calibration) error {
	if cal == nil {
		drawing, err := FitOpts(s)
		o.Lanes, o.Camera = drawing.Lanes, cmp.Or(drawing.DrawnOn, o.Camera)
		return err
	}
	if cal.Drawn {
		o.Camera = cal.Camera.Size
		for i, lane := range cal.Lanes {
			o.Lanes = append(o.Lanes, calibration.Lane{
				Name: lane.Name, Outline: cal.CameraOutline(i, calibration.Pose{}),
				Root: cal.Camera.Project(lane.Root), Tip: cal.Camera.Project(lane.Tip),
			})
		}
	}
	return nil
}

func (r *Devices) wireEmulator(_ context.Context, o Opts) error {
	s := r.settings
	opts, err := EmulatorOpts(s, o.Seed)
	if err != nil {
		return err
	}
	if err := errors.Join(checkParts(s, opts.Faults), drawLanes(&opts, s, o.Calibration)); err != nil {
		return err
	}
	opts.PowerCut = func() { _ = syscall.Kill(os.Getpid(), syscall.SIGKILL) }
	e, err := emulator.New(opts)
	if err != nil {
		return usage.Wrap(err)
	}
	if o.Checkpoint != nil {
		if err := e.UnmarshalBinary(o.Checkpoint); err != nil {
			return fmt.Errorf("restoring the emulated rig: %w", err)
		}
	}
	r.Camera, r.Display, r.Clock, r.Live = e, e, e, true
	r.Knobs = emulatedKnobs(e, s.Emulator)
	r.Begin, r.Checkpoint = e.Begin, e.MarshalBinary
	if opts.Scene.Filter {
		r.setFilter = e.SetFilter
	}
	r.FreeSpace = func(dir string) (uint64, error) {
		if free, low := e.FreeSpace(); low {
			return free, nil
		}
		return FreeSpace(dir)
	}
	r.Details["camera.size"] = sizeText(e.Size())
	r.Details["projector"] = fmt.Sprintf("%s, %s", e, sizeText(e.Bounds().Size()))
	r.halts = append(r.halts, e.Halt)

	if r.Accessories, err = labio.New(emulatedPorts(e, s.Accessories), s.Accessories); err != nil {
		return err
	}
	r.halts = append(r.halts, r.Accessories.Halt)
	return r.check(o.Calibration, e.Size(), e.Bounds().Size())
}

func emulatedPorts(e *emulator.Rig, o labio.Opts) labio.Ports {
	var p labio.Ports
	if o.Backlight.Name != "" {
		p.Backlight = e.Backlight()
	}
	if o.Shutter.Name != "" {
		p.Shutter = e.Shutter()
	}
	if o.Heartbeat.Name != "" {
		p.Heartbeat = e.Heartbeat()
	}
	if o.Stop.Name != "" {
		p.Stop = e.StopButton()
	}
	if o.Bus != "" {
		p.Bus = e.Bus()
	}
	return p
}
