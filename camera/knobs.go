package camera

import (
	"errors"
	"fmt"
	"slices"

	"github.com/amoebarig/amoebarig/camera/internal/capture"
)

// Knob is a control that can be turned while a V4L2 device streams. Its range is the driver's, and
// its value was read back.
type Knob struct {
	Name                  string // exposure, gain, focus or white_balance
	Min, Max, Step, Value float64
}

// Knobs returns those that the source has.
func (c *Camera) Knobs() []Knob {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.knobs)
}

// Turn sets a knob to its step that is nearest to value, without stopping the stream. A camera that
// is lost and found again gets that value too. While it is lost, Turn fails.
func (c *Camera) Turn(name string, value float64) error {
	live, ok := c.feed.(*liveFeed)
	if !ok || !slices.ContainsFunc(c.Knobs(), func(k Knob) bool { return k.Name == name && k.Min <= value && value <= k.Max }) {
		return c.blame(fmt.Errorf("it has no knob %q that goes to %g", name, value))
	}
	if err := live.turn(capture.Turn{Name: name, Value: value}); err != nil {
		return c.blame(err)
	}
	return nil
}

func (l *liveFeed) turn(t capture.Turn) error {
	l.turning.Lock()
	defer l.turning.Unlock()
	w, _, _ := l.current()
	turned, err := w.turn(t)
	if err != nil {
		return err
	}
	l.settings = turned.Locked
	l.camera.keep(&turned.Opened)
	if turned.Refusal != "" {
		return errors.New(turned.Refusal)
	}
	return nil
}
