package capture

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Knob is a dial that has been locked, and so can be turned.
type Knob struct {
	Name                  string
	Min, Max, Step, Value float64
}

// Turn asks for a value within the range of one of a device's Knobs.
type Turn struct {
	Name  string
	Value float64
}

// Turned answers a Turn with the state that it has left.
type Turned struct {
	Opened
	Refusal string
}

func (o *Opened) listKnobs(camera knobs) {
	o.Knobs = nil
	for _, d := range o.Locked.dials() {
		if id, span := d.control(camera); id != 0 && *d.setting != nil && span.Low < span.High {
			o.Knobs = append(o.Knobs, Knob{d.name, float64(span.Low), float64(span.High), float64(span.Step), **d.setting})
		}
	}
}

func (o *Opened) turn(camera knobs, t Turn) *Turned {
	refusal := ""
	for _, d := range o.Locked.dials() {
		if d.name != t.Name {
			continue
		}
		if err := d.turn(camera, t.Value); err != nil {
			refusal = fmt.Sprintf("its %s did not take the value %s: %v", t.Name, number(t.Value), err)
		}
		if i := slices.IndexFunc(o.Controls, func(c Control) bool { return c.Name == t.Name }); i >= 0 && *d.setting != nil {
			o.Controls[i] = Control{t.Name, number(t.Value), number(**d.setting), refusal == ""}
		}
	}
	o.listKnobs(camera) // The range of one may depend on another.
	return &Turned{*o, refusal}
}

// turn sets a locked dial to its step that is nearest to value, and keeps what is read back as its setting.
func (d dial) turn(camera knobs, value float64) error {
	id, span := d.control(camera)
	if id == 0 {
		return errors.New("the camera does not answer")
	}
	low, step := float64(span.Low), float64(span.Step)
	wanted := low + step*min(math.Round((value-low)/step), math.Floor((float64(span.High)-low)/step))
	if err := camera.Set(id, int32(wanted)); err != nil {
		return err
	}
	got, err := camera.Get(id)
	if err != nil {
		return err
	}
	if *d.setting = new(float64(got)); float64(got) != wanted {
		return fmt.Errorf("it is at %d", got)
	}
	return nil
}
