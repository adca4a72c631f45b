package capture

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/amoebarig/amoebarig/camera/internal/v4l2"
)

func opened(camera knobs, wanted Settings) *Opened {
	o := new(Opened)
	lockControls(camera, wanted, o, func() (look, bool) { return look{}, true })
	o.listKnobs(camera)
	return o
}

func TestATurnedValueIsReadBackAndOpensTheSame(t *testing.T) {
	fresh := func() *secretive {
		camera := &secretive{webcam: newWebcam()}
		camera.webcam[v4l2.WhiteTemperature] = 650
		return camera
	}
	camera := fresh()
	state := opened(camera, Settings{})
	for _, turn := range []Turn{{"exposure", 80}, {"focus", 43}, {"white_balance", 1000}} {
		if refusal := state.turn(camera, turn).Refusal; refusal != "" {
			t.Error(refusal)
		}
	}
	want := []Knob{{"exposure", 0, 1000, 1, 80}, {"focus", 0, 1000, 5, 45}, {"white_balance", 0, 1000, 1, 1000}}
	if diff := cmp.Diff(want, state.Knobs); diff != "" || camera.webcam[v4l2.Focus] != 45 || state.Controls[2].Got != "45" {
		t.Errorf("the camera has %v, and is said to have %v: %s", camera.webcam, state.Controls, diff)
	}
	if diff := cmp.Diff(want, opened(fresh(), state.Locked).Knobs); diff != "" {
		t.Errorf("opened again: %s", diff)
	}
}

func TestATurnThatIsIgnoredSaysSo(t *testing.T) {
	camera := newWebcam()
	state := opened(camera, Settings{})
	camera[v4l2.ExposureMode] = 3 // Something has put it back on automatic.
	turned := state.turn(camera, Turn{"exposure", 80})
	want := []Knob{{"exposure", 0, 1000, 1, 250}, {"focus", 0, 1000, 5, 30}}
	if diff := cmp.Diff(want, turned.Knobs); diff != "" || !strings.Contains(turned.Refusal, "it is at 250") {
		t.Errorf("%q: %s", turned.Refusal, diff)
	}
}
