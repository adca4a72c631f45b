package rig

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// Knob is a control of the camera that acts at once.
type Knob struct {
	// Name is exposure, gain, focus or white_balance.
	Name string `json:"name"`
	// Setting is the key that saves Value.
	Setting string  `json:"setting"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	Step    float64 `json:"step"`
	Value   float64 `json:"value"`
}

// Knobs are those of one camera. They may be used while another goroutine takes frames.
type Knobs interface {
	// List never returns nil.
	List() []Knob
	// Turn gives a usage error for an unknown name or a value out of range.
	Turn(name string, value float64) error
}

// KnobsOf returns a camera's knobs. Only a V4L2 device has any.
func KnobsOf(c Camera) Knobs {
	device, _ := c.(*camera.Camera)
	return cameraKnobs{device}
}

type cameraKnobs struct{ device *camera.Camera } // nil for a lab's own

func (c cameraKnobs) List() []Knob {
	list := []Knob{}
	if c.device != nil {
		for _, k := range c.device.Knobs() {
			list = append(list, Knob{k.Name, "camera." + k.Name, k.Min, k.Max, k.Step, k.Value})
		}
	}
	return list
}

func (c cameraKnobs) Turn(name string, value float64) error {
	if _, err := findKnob(c.List(), name, value); err != nil {
		return err
	}
	return c.device.Turn(name, value)
}

// findKnob returns the index of the named knob, if it goes to the value.
func findKnob(list []Knob, name string, value float64) (int, error) {
	i := slices.IndexFunc(list, func(k Knob) bool { return k.Name == name })
	if i < 0 {
		return 0, usage.Errorf("this camera has no control %q that can be set from here", name)
	}
	if k := list[i]; math.IsNaN(value) || value < k.Min || value > k.Max {
		return 0, usage.Errorf("%s cannot be %g: give a number from %g to %g", name, value, k.Min, k.Max)
	}
	return i, nil
}

// emulatorKnobs are saved in the emulator's section, so that practice spoils no real camera's settings.
type emulatorKnobs struct {
	rig  *emulator.Rig
	mu   sync.Mutex
	list []Knob // exposure, then focus
}

func emulatedKnobs(rig *emulator.Rig, e settings.Emulator) Knobs {
	return &emulatorKnobs{rig: rig, list: []Knob{
		{"exposure", "emulator.exposure", settings.LeastEmulatedExposure, settings.MostEmulatedExposure, 1, e.Exposure},
		{"focus", "emulator.focus", -settings.MostEmulatedDefocus, settings.MostEmulatedDefocus, 0.25, e.Focus},
	}}
}

func (e *emulatorKnobs) List() []Knob {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.list)
}

func (e *emulatorKnobs) Turn(name string, value float64) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	i, err := findKnob(e.list, name, value)
	if err != nil {
		return err
	}
	e.list[i].Value = value
	return e.rig.SetCamera(stops(e.list[0].Value), e.list[1].Value)
}

// blame names the knobs in a calibration's failure if they have been turned, since its own advice is for a real camera.
func (e *emulatorKnobs) blame(err error) error {
	list, best := e.List(), settings.Default().Emulator
	if list[0].Value == best.Exposure && list[1].Value == best.Focus {
		return err
	}
	return fmt.Errorf("%w (the emulated camera has emulator.exposure %g and emulator.focus %g, and is best at %g and %g)",
		err, list[0].Value, list[1].Value, best.Exposure, best.Focus)
}

// stops converts an emulator.exposure.
func stops(percent float64) float64 { return math.Log2(percent / 100) }
