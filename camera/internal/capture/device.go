package capture

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"strings"
	"time"

	"gocv.io/x/gocv"

	"github.com/amoebarig/amoebarig/camera/internal/v4l2"
)

// settlingFrames are thrown away after the controls are set: the driver's queue, and two more
// for a sensor to obey.
const settlingFrames = 6

// lockingTime is how long the automatics may be watched and matched. The parent waits for longer.
const lockingTime = 10 * time.Second

// device is a V4L2 camera. The kernel stamps its frames, so their age is known.
type device struct {
	*reader
	node  *v4l2.Device // for its controls; serveLive closes it
	stamp time.Duration
	queue v4l2.Queue
}

func openDevice(job Job) (_ source, _ *Opened, err error) {
	path, err := v4l2.Find(job.Source, job.Camera)
	if err != nil {
		return nil, nil, err
	}
	node, err := v4l2.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer func() {
		if err != nil {
			node.Close()
		}
	}()
	// A camera that an earlier worker had is reserved by our own parent.
	if node.Streaming() || job.Camera == (v4l2.Identity{}) && node.Reserved() {
		return nil, nil, v4l2.ErrInUse
	}
	size, fourCC, err := node.Format() // before OpenCV puts its own defaults in their place
	if err != nil {
		return nil, nil, fmt.Errorf("reading its format: %w", err)
	}
	r := openReader(path, gocv.VideoCaptureV4L2)
	if r == nil {
		return nil, nil, errors.New("it does not open: close any other program that uses the camera, or read it through a GStreamer pipeline")
	}
	d := &device{reader: r, node: node}
	opened := &Opened{Camera: node.Identity}
	d.setFormat(job.Settings, size, fourCC)
	// Some cameras forget their controls when they start to stream, so that comes first.
	if _, err := d.read(); err != nil {
		d.close()
		return nil, nil, errors.New("it opens but gives no picture: close any other program that uses it; a Raspberry Pi's ribbon camera needs a libcamerasrc pipeline")
	}
	d.readFormat(job.Settings, opened)
	d.queue = node.Queue()
	deadline := Now() + lockingTime
	lockControls(node, job.Settings, opened, func() (look, bool) { return d.view(deadline) })
	opened.listKnobs(node)
	d.capture.Grab(settlingFrames)
	return d, opened, nil
}

func (d *device) setFormat(s Settings, size image.Point, fourCC uint32) {
	if s.Format != "" {
		fourCC = binary.LittleEndian.Uint32(fmt.Appendf(nil, "%-4s", s.Format))
	}
	d.capture.Set(gocv.VideoCaptureFOURCC, float64(fourCC))
	d.capture.Set(gocv.VideoCaptureFrameWidth, float64(cmp.Or(s.Size.X, size.X)))
	d.capture.Set(gocv.VideoCaptureFrameHeight, float64(cmp.Or(s.Size.Y, size.Y)))
	if s.FPS > 0 {
		d.capture.Set(gocv.VideoCaptureFPS, math.Ceil(s.FPS)) // OpenCV asks for whole numbers only.
	}
}

func (d *device) readFormat(wanted Settings, opened *Opened) {
	got := &opened.Locked
	got.Size = image.Pt(d.frame.Cols(), d.frame.Rows())
	got.Format = strings.TrimSpace(d.capture.CodecString())
	rate := Control{Name: "fps", Got: notOffered, Took: wanted.FPS == 0}
	if fps := d.capture.Get(gocv.VideoCaptureFPS); fps > 0 && !math.IsInf(fps, 0) {
		got.FPS, rate.Got = fps, number(fps)
		rate.Took = rate.Took || math.Abs(fps-wanted.FPS) <= 0.01*wanted.FPS
	}
	if wanted.FPS > 0 {
		rate.Wanted = number(wanted.FPS)
	}
	format := Control{"format", wanted.Format, got.Format, wanted.Format == "" || wanted.Format == got.Format}
	opened.Controls = append(opened.Controls, resolution(wanted.Size, got.Size), format, rate)
}

// view is a viewer, given its deadline.
func (d *device) view(deadline Instant) (look, bool) {
	for skipped := 0; Now() < deadline; skipped++ {
		shot, err := d.next(skipped >= settlingFrames)
		if err != nil {
			break
		}
		if shot.picture != nil {
			return lookOf(shot.picture), true
		}
	}
	return look{}, false
}

func (d *device) next(keep bool) (shot, error) {
	damaged := d.queue.NextIsDamaged()
	p, err := d.advance(keep && !damaged)
	now, previous := Now(), d.stamp
	d.stamp = d.position()
	steady := d.pace.fresh(now)
	if age := now - d.stamp; d.stamp > 0 && -time.Second < age && age < time.Hour {
		// A long exposure is stamped at its start, a period before it is handed over.
		return shot{picture: p, arrived: min(d.stamp, now), fresh: d.stamp != previous && age < time.Second+2*d.pace.period}, err
	}
	return shot{picture: p, arrived: now, fresh: steady}, err // The driver keeps another clock, or none.
}
