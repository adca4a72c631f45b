package wayland

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/amoebarig/amoebarig/internal/test/devicetest"
	"github.com/amoebarig/amoebarig/internal/test/devicetest/compositor"
)

const (
	lightCommand = "light"
	// keepersPatience is the variable through which a test can hurry the keepers that it starts.
	keepersPatience = "TEST_KEEPERS_PATIENCE"
)

// A busy compositor is not a lost one. Keepers never reach TestMain, so this is set before any init.
var _ = func() (err error) {
	patience, err = time.ParseDuration(cmp.Or(os.Getenv(keepersPatience), "1m"))
	return err
}()

// TestMain doubles as a program that lights the output in its arguments until it is killed.
func TestMain(m *testing.M) {
	if len(os.Args) != 4 || os.Args[1] != lightCommand {
		// A keeper is waited for until it ends, which is some time after its compositor has.
		goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("os/exec.(*Cmd).Wait"))
	}
	d, err := Open(Opts{os.Args[2], os.Args[3]})
	if err == nil {
		err = fill(d, blue())
	}
	devicetest.Linger(err)
}

func startLight(t *testing.T, o Opts) *exec.Cmd {
	t.Helper()
	return devicetest.StartSelf(t, lightCommand, o.Display, o.Output)
}

func blue() image.Image { return image.NewUniform(color.RGBA{0, 0, 255, 255}) }

func desk() image.Rectangle { return image.Rect(0, 0, 480, 360) }

// sway is a desktop with a monitor and a projector.
type sway struct {
	*compositor.Server
	t    *testing.T
	opts Opts
}

func startSway(t *testing.T) sway {
	t.Helper()
	server := compositor.Sway(t, desk().Max)
	return sway{server, t, Opts{server.Display, compositor.Projector}}
}

// set changes the projector's output.
func (s sway) set(format string, args ...any) {
	s.t.Helper()
	s.Run(s.t, "swaymsg", "output "+s.opts.Output+" "+fmt.Sprintf(format, args...))
}

func (s sway) shows(src image.Image) bool {
	return compositor.Shows(s.Grim(s.t, s.opts.Output), src)
}

func (s sway) want(src image.Image, what string) {
	s.t.Helper()
	if !s.shows(src) {
		s.t.Errorf("the projector is not %s", what)
	}
}

func (s sway) await(src image.Image, what string) {
	s.t.Helper()
	devicetest.Eventually(s.t, "the projector is "+what, func() bool { return s.shows(src) })
}

// client is a connection for protocols that only tests speak.
type client struct {
	*desktop
	t *testing.T
}

func (s sway) client() client {
	s.t.Helper()
	d, err := dial(s.Display)
	devicetest.Must(s.t, err)
	s.t.Cleanup(d.close)
	return client{d, s.t}
}

// find binds version 1 of an interface, or returns 0.
func (c client) find(name string) (id object) {
	c.request(theDisplay, displayGetRegistry, nil, func(e *event) {
		if global := e.number(); e.text() == name && id == 0 {
			id = c.create(nil)
			c.send(e.sender, registryBind, numbers(global).text(name).number(1).object(id))
		}
	})
	devicetest.Must(c.t, c.roundTrip())
	return id
}

// scanOut returns the very pixels that go to the projector, through wlr-screencopy. grim turns them
// upright, and resamples them under a scale that does not divide the output's size.
func (c client) scanOut() *image.RGBA {
	const captureOutput, frameCopy, frameDestroy, frameBuffer, frameReady = 0, 0, 1, 0, 2
	o, err := c.choose(compositor.Projector)
	devicetest.Must(c.t, err)
	memory, err := o.filling(o.Size).fill(nil)
	devicetest.Must(c.t, err)
	defer func() { _ = memory.Close() }()
	screen, ready := image.NewRGBA(image.Rectangle{Max: o.Size}), false
	frame := c.request(c.find("zwlr_screencopy_manager_v1"), captureOutput, numbers(1).object(o.id), func(e *event) {
		if ready = e.opcode == frameReady; e.opcode == frameBuffer {
			pool := c.request(c.globals[wlShm], shmCreatePool, numbers(len(screen.Pix)), nil, memory)
			buffer := c.request(pool, poolCreateBuffer, numbers(0, o.Size.X, o.Size.Y, screen.Stride, e.number()), nil)
			c.send(e.sender, frameCopy, objects(buffer))
		}
	})
	devicetest.Must(c.t, c.await(func() bool { return ready }))
	c.send(frame, frameDestroy, nil)
	_, err = memory.ReadAt(screen.Pix, 0)
	devicetest.Must(c.t, err)
	for p := screen.Pix; len(p) > 0; p = p[4:] {
		p[0], p[2], p[3] = p[2], p[0], 255
	}
	return screen
}

func mustOpen(t testing.TB, o Opts) *Display {
	t.Helper()
	d, err := Open(o)
	devicetest.Must(t, err)
	t.Cleanup(func() { devicetest.Must(t, d.Halt()) })
	return d
}

func fill(d *Display, src image.Image) error { return d.Draw(d.Bounds(), src, image.Point{}) }

// keeperOf returns the process at the other end of a display's link.
func keeperOf(t *testing.T, d *Display) int {
	t.Helper()
	d.mu.Lock()
	defer d.mu.Unlock()
	raw, err := d.link.conn.(syscall.Conn).SyscallConn()
	devicetest.Must(t, err)
	var peer *syscall.Ucred
	devicetest.Must(t, raw.Control(func(fd uintptr) {
		peer, err = syscall.GetsockoptUcred(int(fd), syscall.SOL_SOCKET, syscall.SO_PEERCRED)
	}))
	devicetest.Must(t, err)
	return int(peer.Pid)
}

func awaitEnd(t *testing.T, pid int, what string) {
	t.Helper()
	devicetest.Eventually(t, what, func() bool { return syscall.Kill(pid, 0) != nil })
}
