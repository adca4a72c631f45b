package capture

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/amoebarig/amoebarig/camera/internal/v4l2"
)

// webcam acts as USB cameras do. It ignores an exposure while that is automatic, forgets the
// automatic's exposure when it is turned off, and moves its focus in steps of five. Its white
// balance is always automatic.
type webcam map[v4l2.Control]int32

func newWebcam() webcam {
	return webcam{v4l2.ExposureMode: 3, v4l2.ExposureTime: 250, v4l2.VariableRate: 1, v4l2.AutoFocus: 1, v4l2.Focus: 30, v4l2.AutoWhiteBalance: 1}
}

func (w webcam) Range(id v4l2.Control) (v4l2.Range, bool) {
	_, ok := w[id]
	if id == v4l2.Focus {
		return v4l2.Range{High: 1000, Step: 5}, ok
	}
	return v4l2.Range{High: 1000, Step: 1}, ok
}

func (w webcam) Get(id v4l2.Control) (int32, error) {
	if value, ok := w[id]; ok {
		return value, nil
	}
	return 0, errors.ErrUnsupported
}

func (w webcam) Set(id v4l2.Control, value int32) error {
	switch {
	case id == v4l2.AutoWhiteBalance, id == v4l2.ExposureTime && w[v4l2.ExposureMode] != v4l2.ManualExposure:
		return nil
	case id == v4l2.ExposureMode:
		w[v4l2.ExposureTime] = 1
	case id == v4l2.Focus:
		value -= value % 5
	}
	w[id] = value
	return nil
}

func TestControlsAreLockedAndReadBack(t *testing.T) {
	const automatic = "automatic, which the camera will not turn off"
	for name, c := range map[string]struct {
		wanted          Settings
		controls        []Control
		exposure, focus float64
	}{
		"as they are": {Settings{}, []Control{
			{"exposure", "", "250", true}, {"gain", "", notOffered, true}, {"focus", "", "30", true}, {"white_balance", "", automatic, false},
		}, 250, 30},
		"as wanted": {Settings{Exposure: new(80.0), Gain: new(2.0), Focus: new(42.0)}, []Control{
			{"exposure", "80", "80", true}, {"gain", "2", notOffered, false},
			{"focus", "42", "40 (its range is 0 to 1000)", false}, {"white_balance", "", automatic, false},
		}, 80, 40},
	} {
		var opened Opened
		camera := newWebcam()
		lockControls(camera, c.wanted, &opened, func() (look, bool) { return look{}, true })
		want := Opened{Controls: c.controls, Locked: Settings{Exposure: &c.exposure, Focus: &c.focus}}
		if diff := cmp.Diff(want, opened); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if camera[v4l2.AutoFocus] != 0 || camera[v4l2.VariableRate] != 0 {
			t.Errorf("%s: an automatic is still on: %v", name, camera)
		}
	}
}

// secretive is a webcam that tells defaults while on automatic. Its automatics choose an exposure of
// 600 and 400 K, and its focus takes eight looks to reach 80, which it tells only if it is frank.
type secretive struct {
	webcam
	frank bool
	looks int
}

func (s *secretive) Set(id v4l2.Control, value int32) error {
	s.webcam[id] = value
	return nil
}

func (s *secretive) view() (look, bool) {
	s.looks++
	inUse := func(automatic, id v4l2.Control, manual, chosen int32) float64 {
		if s.webcam[automatic] == manual {
			chosen = s.webcam[id]
		}
		return float64(chosen)
	}
	focus := inUse(v4l2.AutoFocus, v4l2.Focus, 0, int32(10*min(s.looks, 8)))
	if s.frank {
		s.webcam[v4l2.Focus] = int32(focus)
	}
	return look{
		math.Pow(inUse(v4l2.ExposureMode, v4l2.ExposureTime, v4l2.ManualExposure, 600), 1/2.2),
		inUse(v4l2.AutoWhiteBalance, v4l2.WhiteTemperature, 0, 400), 1 / (10 + math.Abs(focus-80)),
	}, true
}

func TestLockingKeepsThePictureThatTheAutomaticsMade(t *testing.T) {
	for _, frank := range []bool{true, false} {
		var opened Opened
		camera := &secretive{webcam: newWebcam(), frank: frank}
		camera.webcam[v4l2.WhiteTemperature] = 650
		lockControls(camera, Settings{}, &opened, camera.view)
		got, focus := opened.Locked, opened.Controls[2]
		if !alike(*got.Exposure, 600, 0.1) || !alike(*got.WhiteBalance, 400, 0.05) || !opened.Controls[0].Took || !opened.Controls[3].Took {
			t.Errorf("locked as %v", opened.Controls)
		}
		if frank && (*got.Focus != 80 || !focus.Took) || !frank && (focus.Took || !strings.Contains(focus.Got, "give a value")) {
			t.Errorf("frank: %t, and the focus is %v", frank, focus)
		}
	}
}

func TestLookOf(t *testing.T) {
	flat := lookOf(&picture{data: bytes.Repeat([]byte{49, 99, 149}, 400), rows: 20, cols: 20})
	striped := lookOf(&picture{data: bytes.Repeat([]byte{49, 149}, 200), rows: 20, cols: 20})
	if !alike(flat.brightness, 100, 0.01) || !alike(flat.redness, 3, 0.01) || flat.sharpness != 0 || striped.redness != 1 || !alike(striped.sharpness, 1, 0.01) {
		t.Errorf("a flat orange looks %+v, and grey stripes %+v", flat, striped)
	}
}
