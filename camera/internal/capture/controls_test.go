package capture

import (
	"errors"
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

func (w webcam) Range(id v4l2.Control) (low, high int32, ok bool) {
	_, ok = w[id]
	return 0, 1000, ok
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
		lockControls(camera, c.wanted, &opened)
		want := Opened{Controls: c.controls, Locked: Settings{Exposure: &c.exposure, Focus: &c.focus}}
		if diff := cmp.Diff(want, opened); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if camera[v4l2.AutoFocus] != 0 || camera[v4l2.VariableRate] != 0 {
			t.Errorf("%s: an automatic is still on: %v", name, camera)
		}
	}
}
