package emulator

import (
	"errors"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpiotest"
)

// Wiring says which pins are connected. With none, the lamp is always on and
// there is no shutter.
type Wiring struct {
	Backlight, Shutter, Heartbeat, Stop Wire
}

// Wire is how a pin is connected.
type Wire uint8

// A pin that is active lights the lamp, opens the shutter or means "pressed".
const (
	Unwired Wire = iota
	ActiveHigh
	ActiveLow
)

func (w Wire) level(active bool) gpio.Level { return gpio.Level(active != (w == ActiveLow)) }

type pins struct {
	backlight, shutter, heartbeat *output
	stop                          *button
}

func newPins(r *Rig) pins {
	out := func(name string, wire Wire) *output {
		return &output{Pin: gpiotest.Pin{N: name, L: wire.level(false)}, rig: r, wire: wire}
	}
	return pins{
		backlight: out("BACKLIGHT", r.wiring.Backlight),
		shutter:   out("SHUTTER", r.wiring.Shutter),
		heartbeat: out("HEARTBEAT", r.wiring.Heartbeat),
		stop:      &button{Pin: gpiotest.Pin{N: "STOP"}, rig: r},
	}
}

// Backlight returns the pin that switches the lamp, if it is wired.
func (r *Rig) Backlight() gpio.PinIO { return r.pins.backlight }

// Shutter returns the pin that lets the projector's light through, if it is wired.
func (r *Rig) Shutter() gpio.PinIO { return r.pins.shutter }

// Heartbeat returns a pin that has no effect on the rig, and keeps its level.
func (r *Rig) Heartbeat() gpio.PinIO { return r.pins.heartbeat }

// StopButton returns the pin that [StopPressed] acts on. It is to be polled.
func (r *Rig) StopButton() gpio.PinIO { return r.pins.stop }

// output is a pin that acts on the rig.
type output struct {
	gpiotest.Pin
	rig  *Rig
	wire Wire
}

func (o *output) Out(level gpio.Level) error {
	o.rig.mu.Lock()
	defer o.rig.mu.Unlock()
	defer o.rig.refresh()
	return o.Pin.Out(level)
}

// allows reports whether the light that the pin could switch is on.
func (o *output) allows() bool { return o.wire == Unwired || o.Read() == o.wire.level(true) }

// button is a pin that the rig acts on.
type button struct {
	gpiotest.Pin
	rig *Rig
}

func (b *button) In(pull gpio.Pull, edge gpio.Edge) error {
	if edge != gpio.NoEdge {
		return errors.New("the emulated stop button detects no edges: poll it")
	}
	return b.Pin.In(pull, edge)
}

func (b *button) WaitForEdge(time.Duration) bool { return false }

func (b *button) Read() gpio.Level {
	b.rig.mu.Lock()
	defer b.rig.mu.Unlock()
	return b.rig.wiring.Stop.level(b.rig.suffers(StopPressed))
}
