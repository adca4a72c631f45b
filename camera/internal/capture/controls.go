package capture

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"

	"github.com/amoebarig/amoebarig/camera/internal/v4l2"
)

const notOffered = "not offered by this camera"

// knobs is the part of a V4L2 device that holds its controls.
type knobs interface {
	Range(id v4l2.Control) (v4l2.Range, bool)
	Get(id v4l2.Control) (int32, error)
	Set(id v4l2.Control, value int32) error
}

// dial is a setting that a camera would otherwise keep adjusting by itself.
type dial struct {
	name      string
	setting   **float64
	automatic v4l2.Control
	manual    int32          // the value of automatic that turns it off
	controls  []v4l2.Control // a camera has one of them
	// shows picks the figure of a picture that rises with the dial. Focus has none.
	shows func(look) float64
}

func (s *Settings) dials() []dial {
	brightness, redness := func(l look) float64 { return l.brightness }, func(l look) float64 { return l.redness }
	return []dial{
		{"exposure", &s.Exposure, v4l2.ExposureMode, v4l2.ManualExposure, []v4l2.Control{v4l2.ExposureTime, v4l2.Exposure}, brightness},
		{"gain", &s.Gain, v4l2.AutoGain, 0, []v4l2.Control{v4l2.Gain, v4l2.AnalogueGain}, brightness},
		{"focus", &s.Focus, v4l2.AutoFocus, 0, []v4l2.Control{v4l2.Focus}, nil},
		{"white_balance", &s.WhiteBalance, v4l2.AutoWhiteBalance, 0, []v4l2.Control{v4l2.WhiteTemperature}, redness},
	}
}

// lockControls sets every dial, and notes in opened what the camera then says. A dial with no wanted
// value that is on automatic is given time to settle, and is then locked so that the picture stays as it was.
func lockControls(camera knobs, wanted Settings, opened *Opened, view viewer) {
	_ = camera.Set(v4l2.VariableRate, 0) // Few cameras have it, and the exposure is read back anyway.
	dials, locked := wanted.dials(), opened.Locked.dials()
	outcomes := make([]Control, len(dials))
	var free []int
	for i, d := range dials {
		if mode, err := camera.Get(d.automatic); *d.setting == nil && err == nil && mode != d.manual {
			free = append(free, i)
		} else {
			outcomes[i], *locked[i].setting = d.lock(camera)
		}
	}
	var before look
	if len(free) > 0 {
		before = settled(view)
	}
	// Exposure goes last, or an automatic gain would hide what locking it does.
	for _, i := range slices.Backward(free) {
		d := dials[i]
		if outcomes[i], *locked[i].setting = d.lock(camera); *locked[i].setting == nil {
			continue
		}
		kept := d.restore(camera, view, before)
		if outcomes[i], *locked[i].setting = d.lock(camera); !kept {
			outcomes[i].Got += ", but the picture is not as it was on automatic: give a value"
			outcomes[i].Took = false
		}
	}
	opened.Controls = append(opened.Controls, outcomes...)
}

// lock turns the automatic off, since a camera ignores the value until then, and sets the value:
// the wanted one, or else the one that the camera has now.
func (d dial) lock(camera knobs) (outcome Control, value *float64) {
	outcome = Control{Name: d.name, Got: notOffered, Took: *d.setting == nil}
	if *d.setting != nil {
		outcome.Wanted = number(**d.setting)
	}
	id, span := d.control(camera)
	before, unreadable := camera.Get(id)
	if !d.makeManual(camera) {
		outcome.Got, outcome.Took = "automatic, which the camera will not turn off", false
		return outcome, nil
	}
	if id == 0 || unreadable != nil {
		return outcome, nil
	}
	wanted := *cmp.Or(*d.setting, new(float64(before)))
	_ = camera.Set(id, int32(math.Round(min(max(wanted, float64(span.Low)), float64(span.High))))) // Reading back tells.
	got, err := camera.Get(id)
	if err != nil {
		outcome.Got, outcome.Took = "unreadable: "+err.Error(), false
		return outcome, nil
	}
	outcome.Got, outcome.Took = number(float64(got)), outcome.Took || float64(got) == wanted
	if !outcome.Took {
		outcome.Got += fmt.Sprintf(" (its range is %d to %d)", span.Low, span.High)
	}
	return outcome, new(float64(got))
}

// control returns the one that this camera has, or 0.
func (d dial) control(camera knobs) (v4l2.Control, v4l2.Range) {
	for _, id := range d.controls {
		if span, ok := camera.Range(id); ok {
			return id, span
		}
	}
	return 0, v4l2.Range{}
}

func (d dial) makeManual(camera knobs) bool {
	if _, ok := camera.Range(d.automatic); !ok {
		return true
	}
	_ = camera.Set(d.automatic, d.manual) // Reading back tells.
	mode, err := camera.Get(d.automatic)
	return err == nil && mode == d.manual
}

func resolution(wanted, got image.Point) Control {
	c := Control{Name: "resolution", Got: fmt.Sprintf("%dx%d", got.X, got.Y), Took: true}
	if wanted != (image.Point{}) {
		c.Wanted = fmt.Sprintf("%dx%d", cmp.Or(wanted.X, got.X), cmp.Or(wanted.Y, got.Y))
		c.Took = c.Wanted == c.Got
	}
	return c
}

// Unsettable reports on the settings of a source that is not a device, and whose pictures have the given size.
func (s *Settings) Unsettable(size image.Point) []Control {
	const cannot = "nothing, since only a V4L2 device can be set from here"
	controls := []Control{resolution(s.Size, size)}
	if s.Format != "" {
		controls = append(controls, Control{"format", s.Format, cannot, false})
	}
	if s.FPS > 0 {
		controls = append(controls, Control{"fps", number(s.FPS), cannot, false})
	}
	for _, d := range s.dials() {
		if *d.setting != nil {
			controls = append(controls, Control{d.name, number(**d.setting), cannot, false})
		}
	}
	return controls
}

func number(x float64) string { return strconv.FormatFloat(math.Round(x*1000)/1000, 'f', -1, 64) }
