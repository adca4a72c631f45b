package x11

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"os"
	"os/exec"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/amoebarig/amoebarig/internal/test/devicetest"
	"github.com/amoebarig/amoebarig/internal/test/devicetest/xvfb"
)

const lightCommand = "light"

// TestMain doubles as a program that lights the display in its arguments until it is killed.
func TestMain(m *testing.M) {
	patience = time.Minute // A busy server is not a lost one.
	if len(os.Args) != 3 || os.Args[1] != lightCommand {
		// A keeper is waited for until it ends, which is some time after its server has.
		goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("os/exec.(*Cmd).Wait"))
	}
	d, err := Open(Opts{Display: os.Args[2]})
	if err == nil {
		err = d.Draw(d.Bounds(), blue(), image.Point{})
	}
	devicetest.Linger(err)
}

func startLight(t *testing.T, server *xvfb.Server) *exec.Cmd {
	t.Helper()
	return devicetest.StartSelf(t, lightCommand, server.Display)
}

func blue() image.Image { return image.NewUniform(color.RGBA{0, 0, 255, 255}) }

func desk() image.Rectangle { return image.Rect(0, 0, 322, 240) }

func startServer(t *testing.T, args ...string) *xvfb.Server {
	t.Helper()
	return xvfb.Start(t, desk().Max, args...)
}

func mustOpen(t testing.TB, o Opts) *Display {
	t.Helper()
	d, err := Open(o)
	devicetest.Must(t, err)
	t.Cleanup(func() { devicetest.Must(t, d.Halt()) })
	return d
}

func mustDial(t *testing.T, display string) *client {
	t.Helper()
	c, err := dial(display)
	devicetest.Must(t, err)
	c.rest()
	t.Cleanup(c.close)
	return c
}

func fill(d *Display, src image.Image) error { return d.Draw(d.Bounds(), src, image.Point{}) }

// shows reports whether the part r of the screen is exactly src, from its origin.
func shows(t *testing.T, server *xvfb.Server, r image.Rectangle, src image.Image) bool {
	t.Helper()
	screen := server.Screen(t)
	before := bytes.Clone(screen.Pix)
	draw.Draw(screen, r, src, image.Point{}, draw.Src)
	return bytes.Equal(before, screen.Pix)
}

func wantScreen(t *testing.T, server *xvfb.Server, r image.Rectangle, src image.Image, what string) {
	t.Helper()
	if !shows(t, server, r, src) {
		t.Errorf("%v of the screen is not %s", r, what)
	}
}

func awaitScreen(t *testing.T, server *xvfb.Server, r image.Rectangle, src image.Image, what string) {
	t.Helper()
	devicetest.Eventually(t, "the screen is "+what, func() bool { return shows(t, server, r, src) })
}
