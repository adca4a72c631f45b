// Package capture is the worker that reads a source through OpenCV, and the messages by which
// package camera talks to it.
//
// The parent sends one Job and then Requests, each a line of JSON. The worker sends Replies
// likewise; one that has a Size is followed by that many RGBA pixels. Both ends are the same
// program, so the messages need no version.
package capture

import (
	"image"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/amoebarig/amoebarig/camera/internal/v4l2"
)

// Kind is a kind of source.
type Kind string

// The kinds that a worker reads.
const (
	Device   Kind = "device"
	Stream   Kind = "stream"
	Pipeline Kind = "pipeline"
	Video    Kind = "video"
)

// Job says what to capture.
type Job struct {
	Kind        Kind
	Source      string
	Certificate string // a file
	Settings    Settings
	Timeout     time.Duration
	FrozenAfter time.Duration
	// Camera is the device that an earlier worker had, if any.
	Camera v4l2.Identity
	// Stuck is the checksum of the picture that an earlier worker froze on, if any.
	Stuck uint64
}

// Settings are those of a device. Zero values leave it as it is.
type Settings struct {
	Size                                image.Point
	Format                              string
	FPS                                 float64
	Exposure, Gain, Focus, WhiteBalance *float64
}

// Control is how one setting went.
type Control struct {
	Name, Wanted, Got string
	Took              bool
}

// Request asks for a frame, in place of any earlier request for one, or else for a Turn.
type Request struct {
	ID    uint64  // counts from 1
	After Instant // for a live source
	Index int     // for a video
	Turn  *Turn   `json:",omitzero"`
}

// Reply is a frame, or the worker's last word. An empty one says that fresh frames keep coming.
type Reply struct {
	ID      uint64        `json:",omitzero"`
	Size    image.Point   `json:",omitzero"`
	Arrived Instant       `json:",omitzero"`
	Period  time.Duration `json:",omitzero"` // between the latest frames of a live source
	Ended   bool          `json:",omitzero"` // the video has no such frame

	// Opened comes with the first frame, which nobody asked for.
	Opened *Opened `json:",omitzero"`

	Turned *Turned `json:",omitzero"`

	Failure string `json:",omitzero"`
	Stuck   uint64 `json:",omitzero"` // with the failure of a frozen camera
}

// Opened describes a source that has begun to deliver.
type Opened struct {
	Frames   int // that a video claims to have
	Controls []Control
	Knobs    []Knob
	// Locked and Camera let a later worker find the same device and set it the same way.
	Locked Settings
	Camera v4l2.Identity
}

// Instant is a reading of the kernel's monotonic clock, which all processes and V4L2 share.
type Instant = time.Duration

// Now returns the present Instant.
func Now() Instant { return readClock(unix.CLOCK_MONOTONIC) }

// Epoch returns the time of Instant 0. Conversions must share one Epoch to be exact, or a request
// for the frame just after an arrival may get that same frame again.
func Epoch() time.Time {
	// An interruption between the two readings makes it too early, so the latest of a few is best.
	var epochs [5]time.Time
	for i := range epochs {
		epochs[i] = time.Now().Add(-Now())
	}
	return slices.MaxFunc(epochs[:], time.Time.Compare)
}

func readClock(clock int32) time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(clock, &t) // Every Linux has the clocks in use.
	return time.Duration(t.Nano())
}
