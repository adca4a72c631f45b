package wayland

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"sync"
	"time"

	"periph.io/x/conn/v3/display"

	"github.com/amoebarig/amoebarig/internal/helper"
	"github.com/amoebarig/amoebarig/projector/internal/canvas"
)

// watchPeriod is how often the keeper is looked for between draws.
const watchPeriod = 250 * time.Millisecond

// xrgb8888 is the format of the same name.
var xrgb8888 = canvas.Format{
	Bits: 8 * bytesPerPixel,
	Red:  canvas.Channel{Offset: 16, Length: 8}, Green: canvas.Channel{Offset: 8, Length: 8}, Blue: canvas.Channel{Length: 8},
	Alpha: canvas.Channel{Offset: 24, Length: 8},
}

// Opts names an output.
type Opts struct {
	// Display is the name of a socket in $XDG_RUNTIME_DIR, or an absolute path.
	// It defaults to $WAYLAND_DISPLAY, and then to "wayland-0".
	Display string
	// Output is a name such as "HDMI-A-1". It may be left out where only one output is on.
	Output string
}

// Display is one output of a Wayland desktop. Its methods may be called from several goroutines.
type Display struct {
	plan    keeperPlan
	canvas  *canvas.Canvas
	halted  chan struct{}
	halt    func()
	watcher sync.WaitGroup

	mu      sync.Mutex
	link    *link // nil while the keeper is lost
	showing bool  // the last Draw succeeded
}

var _ display.Drawer = (*Display)(nil)

// Open makes the output black and keeps the desktop from idling, both until [Release].
// It fails if another program has the output open.
func Open(o Opts) (*Display, error) {
	output, l, err := connect(o)
	if err != nil {
		return nil, fmt.Errorf("projector: %w", err)
	}
	stride := output.Size.X * bytesPerPixel
	d := &Display{
		plan: keeperPlan{socketPath(o.Display), output.Name}, link: l, halted: make(chan struct{}),
		canvas: canvas.New(make([]byte, stride*output.Size.Y), stride, output.Size, xrgb8888),
	}
	d.halt = sync.OnceFunc(d.shutDown)
	d.watcher.Go(d.watch)
	return d, nil
}

// find returns the output that o names, if pictures can be drawn on it.
func find(o Opts) (Output, error) {
	d, err := dial(o.Display)
	if err != nil {
		return Output{}, err
	}
	defer d.close()
	output, err := d.choose(o.Output)
	if err != nil {
		return Output{}, err
	}
	if d.globals[layerShell] != 0 {
		_, err = d.layerLayout(output)
	}
	return output.Output, err
}

// connect claims an output's keeper, which it starts if need be, and returns once the output is black.
func connect(o Opts) (Output, *link, error) {
	output, err := find(o)
	if err != nil {
		return output, nil, err
	}
	plan := keeperPlan{socketPath(o.Display), output.Name}
	l, err := plan.claim()
	if errors.Is(err, errNoKeeper) {
		if _, err := helper.Start([]string{keeperName}, plan, nil); err != nil {
			return output, nil, fmt.Errorf("cannot start the process that keeps the projector black: %w", err)
		}
		l, err = plan.claim()
	}
	if err != nil {
		return output, nil, err
	}
	// A new window may take the compositor a few frames to put in its place.
	for deadline := time.Now().Add(time.Second); ; time.Sleep(50 * time.Millisecond) {
		if err = l.ask(order{Kind: orderBlack}, nil); err == nil {
			return output, l, nil
		} else if time.Now().After(deadline) {
			l.close()
			return output, nil, err
		}
	}
}

// String names the output.
func (d *Display) String() string { return "Wayland output " + d.plan.Output }

// ColorModel implements [display.Drawer].
func (d *Display) ColorModel() color.Model { return color.RGBAModel }

// Bounds returns the output's size as it was at Open: in its own pixels, and not turned with the desktop.
func (d *Display) Bounds() image.Rectangle { return d.canvas.Bounds() }

// Draw replaces r with the part of src that starts at sp, and returns once the compositor has
// painted it. It is fastest for an [*image.RGBA] or an [*image.Uniform].
//
// It fails while the compositor is lost or does not paint the output, the output is off, or its
// size differs from that at Open. The output is black from such a fault until the next Draw that succeeds.
func (d *Display) Draw(r image.Rectangle, src image.Image, sp image.Point) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	select {
	case <-d.halted:
		return fmt.Errorf("projector: %s has been halted", d)
	default:
	}
	changed := d.canvas.Draw(r, src, sp)
	connected := d.link != nil
	err := d.show(changed)
	if connected && d.link == nil {
		err = d.show(changed) // The old keeper had ended unnoticed: try a new one.
	}
	d.showing = err == nil
	return err
}

func (d *Display) reconnect() (err error) {
	_, d.link, err = connect(Opts(d.plan))
	return err
}

// show sends the rows that have changed, or all of them if the keeper may lack others.
func (d *Display) show(changed image.Rectangle) error {
	if d.link == nil || !d.showing {
		changed = d.Bounds()
	}
	if d.link == nil {
		if err := d.reconnect(); err != nil {
			return err
		}
	}
	size := d.Bounds().Size()
	return d.ask(order{orderShow, uint16(size.X), uint16(size.Y), uint16(changed.Min.Y), uint16(changed.Dy())}, d.canvas.Rows(changed))
}

func (d *Display) ask(o order, rows []byte) error {
	err := d.link.ask(o, rows)
	if err != nil && !errors.As(err, new(fault)) {
		d.link.close()
		d.link = nil
	}
	return err
}

// watch replaces a keeper that was killed, and covers the desktop of a compositor that has come back.
func (d *Display) watch() {
	ticker := time.NewTicker(watchPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-d.halted:
			return
		case <-ticker.C:
			d.tend()
		}
	}
}

// tend leaves a fault that lasts for the next Draw to report.
func (d *Display) tend() {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case d.link != nil && d.ask(order{Kind: orderClaim}, nil) == nil:
	case d.showing:
		d.showing = d.show(d.Bounds()) == nil
	default:
		_ = d.reconnect()
	}
}

// Halt leaves the output black, and free for the next program. It stays black until [Release].
// The Display cannot be drawn on afterwards.
func (d *Display) Halt() error {
	d.halt()
	return nil
}

func (d *Display) shutDown() {
	close(d.halted)
	d.watcher.Wait()
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.link != nil {
		_ = d.link.ask(order{Kind: orderBlack}, nil) // This only waits for the black: closing brings it too.
		d.link.close()
	}
}

// Probe returns the output that Open would cover, or the reason why it would fail.
// It changes nothing on the screen.
func Probe(o Opts) (Output, error) {
	output, err := find(o)
	if err != nil {
		return Output{}, err
	}
	l, err := keeperPlan{socketPath(o.Display), output.Name}.claim()
	if err == nil {
		l.close()
	} else if !errors.Is(err, errNoKeeper) {
		return Output{}, err
	}
	return output, nil
}
