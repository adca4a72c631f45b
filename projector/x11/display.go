package x11

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"sync"
	"time"

	"periph.io/x/conn/v3/display"
)

// watchPeriod is how often the output is looked at between draws.
const watchPeriod = 250 * time.Millisecond

// Opts names an output.
type Opts struct {
	// Display is a name such as ":0". It defaults to $DISPLAY.
	Display string
	// Output is a name as xrandr prints it. It may be left out where only one output is on.
	Output string
}

// Display is one output of an X display. Its methods may be called from several goroutines.
type Display struct {
	opts           Opts
	picture        *picture
	exposed, moved chan struct{}
	halted         chan struct{}
	halt           func() error
	watcher        sync.WaitGroup

	mu     sync.Mutex
	window *window // nil while the connection is lost
}

var _ display.Drawer = (*Display)(nil)

// Open makes the output black and turns screen blanking off, both until [Release].
// It fails if another program has the output open.
func Open(o Opts) (*Display, error) {
	d := &Display{opts: o, exposed: make(chan struct{}, 1), moved: make(chan struct{}, 1), halted: make(chan struct{})}
	w, err := openWindow(o, d.exposed, d.moved)
	if err != nil {
		return nil, fmt.Errorf("projector: %w", err)
	}
	l, err := w.layout(w.output.Area.Size())
	if err == nil {
		d.picture, err = newPicture(l)
	}
	if err != nil {
		w.close()
		return nil, fmt.Errorf("projector: %w", err)
	}
	w.share(d.picture)
	w.rest()
	d.window, d.opts.Output = w, w.output.Name
	d.halt = sync.OnceValue(d.shutDown)
	d.watcher.Go(d.watch)
	return d, nil
}

// String names the output.
func (d *Display) String() string { return "X11 output " + d.opts.Output }

// ColorModel implements [display.Drawer].
func (d *Display) ColorModel() color.Model { return color.RGBAModel }

// Bounds returns the output's size as it was at Open.
func (d *Display) Bounds() image.Rectangle { return d.picture.Bounds() }

// Draw replaces r with the part of src that starts at sp, and returns once the X server has the
// pixels on its screen. It is fastest for an [*image.RGBA] or an [*image.Uniform].
//
// It fails while the server is lost, the output is off, or its size differs from that at Open.
// The output is black from such a fault until the next Draw that succeeds.
func (d *Display) Draw(r image.Rectangle, src image.Image, sp image.Point) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	select {
	case <-d.halted:
		return fmt.Errorf("projector: %s has been halted", d)
	default:
	}
	changed := d.picture.Draw(r, src, sp)
	show := func(w *window) error { return w.show(d.picture, changed) }
	connected := d.window != nil
	err := d.onOutput(show)
	if connected && d.window == nil {
		err = d.onOutput(show) // The old connection had ended unnoticed: try a new one.
	}
	return err
}

// onOutput connects if need be, and does some work if the output suits the picture.
func (d *Display) onOutput(work func(*window) error) error {
	if d.window == nil {
		w, err := openWindow(d.opts, d.exposed, d.moved)
		if err != nil {
			return err
		}
		w.share(d.picture)
		d.window = w
	}
	w := d.window
	w.allow()
	defer w.rest()
	err := w.follow(d.picture)
	if err == nil {
		err = work(w)
	}
	if err == nil || errors.As(err, new(outputError)) {
		return err
	}
	w.close()
	d.window = nil
	return fmt.Errorf("lost the X display: %w", err)
}

// watch looks after the output between draws: it repaints, follows changes of geometry, and
// covers the desktop of a server that has come back.
func (d *Display) watch() {
	ticker := time.NewTicker(watchPeriod)
	defer ticker.Stop()
	for {
		repaint := false
		select {
		case <-d.halted:
			return
		case <-d.exposed:
			repaint = true
		case <-d.moved:
		case <-ticker.C:
		}
		d.tend(repaint)
	}
}

func (d *Display) tend(repaint bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	shown := d.window != nil && d.window.showing
	// A fault that lasts is reported by the next Draw.
	_ = d.onOutput(func(w *window) error {
		switch {
		case !shown:
			return w.hide()
		case repaint || !w.showing:
			return w.show(d.picture, d.picture.Bounds())
		}
		return w.show(d.picture, image.Rectangle{})
	})
}

// Halt leaves the output black, and free for the next program. It stays black until [Release].
// The Display cannot be drawn on afterwards.
func (d *Display) Halt() error { return d.halt() }

func (d *Display) shutDown() error {
	close(d.halted)
	d.watcher.Wait()
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.window != nil {
		d.window.allow()
		_ = d.window.hide() // This only waits for the black: closing takes the mask window away too.
		d.window.close()
	}
	return d.picture.free()
}

// Probe returns the output that Open would cover, or the reason why it would fail.
// It also fails for Xwayland, on which Open works but cannot keep the output black.
// It changes nothing on the screen.
func Probe(o Opts) (Output, error) {
	c, err := dial(o.Display)
	if err != nil {
		return Output{}, err
	}
	defer c.close()
	if c.isXwayland() {
		return Output{}, errors.New("this X display is Xwayland, whose desktop blanks, locks and suspends whatever X is told: " +
			"set projector.driver to wayland")
	}
	return c.reserve(o.Output)
}
