package camera

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/amoebarig/amoebarig/camera/internal/capture"
)

const defaultTimeout = 5 * time.Second

var errHalted = errors.New("it has been halted")

// Opts says what to capture, and how. Only Source is needed.
type Opts struct {
	// Source is a V4L2 device or its index, a URL, a GStreamer pipeline, a video, or a folder of stills.
	Source string
	// Certificate is a PEM or DER file with the certificate of an https source, or of the
	// authority that issued it. If it is "", this computer's authorities are trusted.
	Certificate string

	// Width, Height, Format (a V4L2 code such as "MJPG") and FPS set a device. A size or
	// format of zero keeps what the device has; an FPS of zero asks for 30.
	Width, Height int
	Format        string
	FPS           float64
	// Exposure, Gain, Focus and WhiteBalance are in the driver's units, as v4l2-ctl shows them.
	// Each is taken off automatic, and nil locks it so that the picture stays as it is.
	Exposure, Gain, Focus, WhiteBalance *float64

	// Timeout is how long Frame waits for a fresh frame. A source that gives none for twice as
	// long is opened again. It defaults to 5 s.
	Timeout time.Duration
	// FrozenAfter is how long a live source may repeat one picture exactly. Zero is for ever.
	FrozenAfter time.Duration

	// Worker is a command that calls [Serve]. If it is nil, capture runs in this process.
	Worker []string
	// Notify is told when the source is lost or found again, and of each setting that did not
	// take. It may be called from another goroutine, and must not call Halt.
	Notify func(message string)
}

// Control is a setting as it was read back from the camera.
type Control struct {
	Name   string `json:"name"`
	Wanted string `json:"wanted"` // empty if no value was asked for
	Got    string `json:"got"`
	Took   bool   `json:"took"`
}

// feed is where a Camera's frames come from.
type feed interface {
	frame(ctx context.Context, after time.Time) (image.Image, time.Time, error)
	// close is called once the Camera's life has ended and no frame call is under way.
	close()
}

// Camera is an open source of frames. Its methods may be called from several goroutines.
type Camera struct {
	name   string
	notify func(string)
	size   image.Point
	live   bool
	life   context.Context
	end    context.CancelFunc

	turn   sync.Mutex // of Frame calls
	feed   feed
	period atomic.Int64 // a time.Duration

	mu       sync.Mutex
	controls []Control
	knobs    []Knob
}

// Open returns once the source has delivered a picture. The context limits only the opening.
func Open(ctx context.Context, o Opts) (*Camera, error) {
	if err := o.validate(); err != nil {
		return nil, fmt.Errorf("camera: %w", err)
	}
	c := &Camera{name: Redact(o.Source), notify: o.Notify}
	c.life, c.end = context.WithCancel(context.Background())
	if err := c.open(ctx, o); err != nil {
		c.end()
		return nil, c.blame(err)
	}
	return c, nil
}

func (o Opts) validate() error {
	switch {
	case strings.TrimSpace(o.Source) == "":
		return errors.New("no source is set: name a device, a URL, a pipeline, a video or a folder of stills")
	case o.Width < 0, o.Height < 0, o.FPS < 0, o.Timeout < 0, o.FrozenAfter < 0:
		return errors.New("a size, a frame rate or a time is negative")
	case len(o.Format) > 4 && !strings.EqualFold(o.Format, "MJPEG"):
		return fmt.Errorf("format %q is not a code of up to four letters, such as MJPG or YUYV", o.Format)
	}
	return nil
}

func (c *Camera) open(ctx context.Context, o Opts) (err error) {
	job := capture.Job{
		Timeout: cmp.Or(o.Timeout, defaultTimeout), FrozenAfter: o.FrozenAfter, Certificate: o.Certificate,
		Settings: capture.Settings{
			Size: image.Pt(o.Width, o.Height), Format: strings.Replace(strings.ToUpper(o.Format), "MJPEG", "MJPG", 1), FPS: o.FPS,
			Exposure: o.Exposure, Gain: o.Gain, Focus: o.Focus, WhiteBalance: o.WhiteBalance,
		},
	}
	if job.Kind, job.Source, err = classify(o.Source); err != nil {
		return err
	}
	if job.Kind == stillsKind {
		if c.feed, c.size, err = openStills(job.Source); err == nil {
			c.setControls(&capture.Opened{Controls: job.Settings.Unsettable(c.size)})
		}
		return err
	}
	w, err := startWorker(ctx, o.Worker, job)
	if err != nil {
		return err
	}
	c.size, c.live = w.size, job.Kind != capture.Video
	c.setControls(w.opened)
	if c.live {
		c.feed = superviseLive(c, o.Worker, job, w)
	} else {
		c.feed = &videoFeed{command: o.Worker, job: job, worker: w}
	}
	return nil
}

// Frame returns a frame that arrived at or after the given time, and when it arrived: the first
// such frame if the time is yet to come, else the latest. The caller owns the picture.
//
// A video or a folder gives its next picture at each call, once the time has come, and [io.EOF]
// after the last.
func (c *Camera) Frame(ctx context.Context, after time.Time) (image.Image, time.Time, error) {
	c.turn.Lock()
	defer c.turn.Unlock()
	if c.life.Err() != nil {
		return nil, time.Time{}, c.blame(errHalted)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(c.life, func() { cancel(errHalted) })()
	frame, arrived, err := c.feed.frame(ctx, after)
	if err != nil {
		return nil, time.Time{}, c.blame(err)
	}
	return frame, arrived, nil
}

// String names the source, without any password.
func (c *Camera) String() string { return c.name }

// Size returns the size of the first picture.
func (c *Camera) Size() image.Point { return c.size }

// Live reports whether frames come in real time, as opposed to from files.
func (c *Camera) Live() bool { return c.live }

// FramePeriod returns how far apart a live source's frames were when Frame last returned one, or 0.
func (c *Camera) FramePeriod() time.Duration { return time.Duration(c.period.Load()) }

// Controls returns the settings as they were read back when the source was last opened, or a knob turned.
func (c *Camera) Controls() []Control {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.controls)
}

// Halt ends capture and frees the source. A Frame call that is under way fails.
func (c *Camera) Halt() error {
	c.end()
	c.turn.Lock()
	defer c.turn.Unlock()
	c.feed.close()
	return nil
}

func (c *Camera) setControls(opened *capture.Opened) {
	for _, outcome := range opened.Controls {
		if !outcome.Took {
			c.tell("the setting %s did not take: wanted %s, got %s", outcome.Name, cmp.Or(outcome.Wanted, "a fixed value"), outcome.Got)
		}
	}
	c.keep(opened)
}

func (c *Camera) keep(state *capture.Opened) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.controls, c.knobs = nil, nil
	for _, outcome := range state.Controls {
		c.controls = append(c.controls, Control(outcome))
	}
	for _, knob := range state.Knobs {
		c.knobs = append(c.knobs, Knob(knob))
	}
}

func (c *Camera) tell(format string, args ...any) {
	if c.notify != nil {
		c.notify("camera " + c.name + ": " + fmt.Sprintf(format, args...))
	}
}

// blame names the camera in an error, except in the one that callers compare with ==.
func (c *Camera) blame(err error) error {
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	return fmt.Errorf("camera %s: %w", c.name, err)
}

// sleepUntil waits for a time, and returns the present.
func sleepUntil(ctx context.Context, t time.Time) (time.Time, error) {
	select {
	case <-ctx.Done():
	case <-time.After(time.Until(t)):
	}
	return time.Now(), context.Cause(ctx)
}
