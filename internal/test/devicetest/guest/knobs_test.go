//go:build guest

package guest

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/test/devicetest"
)

func TestKnobsTurnWhileTheCameraStreams(t *testing.T) {
	plugIn(t)
	c, said := openCamera(t, camera.Opts{Source: "0", Width: 320, Height: 180, FPS: 10, Gain: new(77.0)})
	knobs := rig.KnobsOf(c)
	wantGain := func(value float64, when string) {
		t.Helper()
		want := []rig.Knob{{Name: "gain", Setting: "camera.gain", Max: 255, Step: 1, Value: value}}
		if diff := cmp.Diff(want, knobs.List()); diff != "" {
			t.Errorf("%s: %s", when, diff)
		}
	}
	wantGain(77, "at first")

	worker := shell(t, "pidof amoebarig")
	var filming sync.WaitGroup
	filming.Go(func() {
		for range 10 {
			if _, _, err := c.Frame(t.Context(), time.Now()); err != nil {
				t.Error(err)
			}
		}
	})
	for value := range 20 {
		devicetest.Must(t, knobs.Turn("gain", 10*float64(value)+0.4))
		wantGain(10*float64(value), "after a turn")
	}
	filming.Wait()
	for name, value := range map[string]float64{"gain": 256, "focus": 1} {
		if err := knobs.Turn(name, value); !usage.Is(err) {
			t.Errorf("%s at %g: %v", name, value, err)
		}
	}
	if gain, now := control(t, 0, "-C gain"), shell(t, "pidof amoebarig"); gain != "gain: 190\n" || now != worker {
		t.Errorf("v4l2-ctl says %q, and worker %s has become %s", gain, worker, now)
	}

	devicetest.Must(t, os.WriteFile("/sys/bus/platform/drivers/vivid/unbind", []byte("vivid.0"), 0))
	said.Await(t, "lost")
	if err := knobs.Turn("gain", 5); err == nil {
		t.Error("a lost camera was turned")
	}
	unload(t)
	loadCameras(t, "0,1")
	said.Await(t, "found again")
	colourAfter(t, c, time.Now())
	wantGain(190, "when found again")
	if gain := control(t, 0, "-C gain"); gain != "gain: 190\n" {
		t.Errorf("it came back with %s", gain)
	}

	saved := knobs.List()[0].Value
	devicetest.Must(t, c.Halt())
	control(t, 0, "-c gain=1")
	c, _ = openCamera(t, camera.Opts{Source: "0", FPS: 10, Gain: &saved})
	knobs = rig.KnobsOf(c)
	wantGain(190, "when opened with the saved value")
}

// wantRefusedUnchanged opens camera 0 with other settings than it has.
func wantRefusedUnchanged(t *testing.T) {
	t.Helper()
	const state = "-V -P -C gain,gain_automatic,brightness"
	before := control(t, 0, state)
	c, err := camera.Open(t.Context(), camera.Opts{Source: "0", Width: 640, Height: 360, Format: "RGB3", FPS: 2, Gain: new(5.0), Timeout: time.Minute})
	if err == nil {
		devicetest.Must(t, c.Halt())
	}
	devicetest.WantError(t, err, "another program is using it")
	if diff := cmp.Diff(before, control(t, 0, state)); diff != "" {
		t.Error(diff)
	}
}

func TestBusyCameraIsRefusedBeforeAnythingIsSet(t *testing.T) {
	plugIn(t)
	control(t, 0, "-c gain_automatic=0 -v width=320,height=180")
	ctx, stop := context.WithCancel(t.Context())
	other := exec.CommandContext(ctx, "v4l2-ctl", "--stream-mmap", "--stream-to=/tmp/frames")
	other.Env = append(os.Environ(), "LD_LIBRARY_PATH=/tools/usr/lib/x86_64-linux-gnu")
	devicetest.Must(t, other.Start())
	defer func() { stop(); _, _ = other.Wait(), os.Remove("/tmp/frames") }()
	written := func() int64 {
		if info, err := os.Stat("/tmp/frames"); err == nil {
			return info.Size()
		}
		return 0
	}
	devicetest.Eventually(t, "v4l2-ctl streams", func() bool { return written() > 0 })
	wantRefusedUnchanged(t)
	sofar := written()
	devicetest.Eventually(t, "v4l2-ctl streams on", func() bool { return written() > sofar })
}

func TestBusyCameraIsKeptWhileItsOwnerReopensIt(t *testing.T) {
	plugIn(t)
	// While this file is there, no worker starts, and so nobody streams.
	const hold = "/tmp/hold"
	var said devicetest.Notices
	c, err := camera.Open(t.Context(), camera.Opts{
		Source: "0", Width: 320, Height: 180, FPS: 10, Timeout: time.Minute, Notify: said.Add,
		Worker: []string{"sh", "-c", "[ ! -e " + hold + " ] && exec amoebarig capture"},
	})
	devicetest.Must(t, err)
	defer func() { devicetest.Must(t, c.Halt()) }()
	wantRefusedUnchanged(t)

	shell(t, "touch %s; kill -KILL %s", hold, strings.TrimSpace(shell(t, "pidof amoebarig")))
	said.Await(t, "lost")
	wantRefusedUnchanged(t)
	devicetest.Must(t, os.Remove(hold))
	said.Await(t, "found again")
	colourAfter(t, c, time.Now())
}
