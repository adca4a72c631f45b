package feedback

import (
	"context"
	"errors"
	"image"
	"time"

	"github.com/amoebarig/amoebarig/model"
)

// Rig is what a loop drives. The loop halts none of it: that is left to
// whoever opened the devices.
type Rig struct {
	Camera    Camera
	Meter     Meter
	Rule      Rule
	Projector Projector
	Recorder  Recorder
	// Clock is the system's if nil.
	Clock Clock
	// Sensor is nil on a rig that does not measure its chamber's climate.
	Sensor Sensor
	// Director, if set, takes the place of Rule. The Projector must then be a Dimmer.
	Director Director
	// Interlock may be nil.
	Interlock Interlock
}

// Interlock holds a run back while its light cannot be relied on.
type Interlock interface {
	// Fault is asked at each step. While it gives an error, steps are measured
	// and recorded, but paused in the dark.
	Fault() error
}

// Camera is a source of frames.
type Camera interface {
	// Frame returns the first frame that arrives at or after the given time,
	// and when it arrived. It gives up when ctx ends. The error io.EOF, from a
	// recording that is used up, ends the run.
	Frame(ctx context.Context, after time.Time) (image.Image, time.Time, error)
}

// Meter turns frames into occupancy.
type Meter interface {
	// Measure reads every lane of the chip. An error means that the frame
	// cannot be trusted, and the step is missed; see also ErrPause.
	Measure(frame image.Image) (Reading, error)
}

// ErrPause is wrapped in a Meter's error to say that the last mask must not be
// shown again, because it is no longer known where the lanes are. The run
// waits in the dark until the Meter succeeds.
var ErrPause = errors.New("the run is paused")

// Reading is what a Meter finds in a frame.
type Reading struct {
	X     model.Occupancy
	Drift Drift
	// Thickness is each lane's mean optical density of the living part, in
	// relative units. It is nil from a Meter that does not measure it.
	Thickness []float64
	// Lesson is what the Meter has been taught, as JSON, with the first frame that it
	// reads in the new way, even beside an error. With all others it is nil.
	Lesson []byte
}

// Rule decides which lanes to light. A *model.Rule is one.
type Rule interface {
	// Decide fills lit from x. Both hold the lanes of the map alone, without
	// those that a larger chip has to spare.
	Decide(x model.Occupancy, lit model.Pattern)
}

// Director is a rule that may take time or fail, and gives levels of light.
type Director interface {
	// Direct is given a step's number, times, X and thickness, for every lane of the
	// chip. An error makes the step missed, and io.EOF ends the run before it.
	Direct(ctx context.Context, s Step) (Direction, error)
}

// Direction is what a Director wants of a step.
type Direction struct {
	// Levels is each lane's light, from 0 to 1.
	Levels []float64
	// Note, if any, is recorded as an event.
	Note string
	// Done, if not "", is the reason to end the run as Completed after this step.
	Done string
}

// Dimmer is a Projector that gives each lane a level from 0 to 1.
type Dimmer interface {
	ShowLevels([]float64) error
}

// Projector lights lanes. While it fails, the run is paused.
type Projector interface {
	// Show lights the pattern's lanes until the next call.
	Show(model.Pattern) error
	// Off lights nothing.
	Off() error
}

// Recorder keeps a run. An error from it ends the run as failed, since steps
// that are not kept are worthless.
type Recorder interface {
	// Step is called once a step, when its mask is on.
	Step(Step) error
	// Event may be called from any goroutine.
	Event(Event) error
}

// Sensor measures the chamber's temperature and relative humidity.
type Sensor interface {
	Climate() (celsius, percent float64, err error)
}

// Clock tells and passes the time. Its methods are safe for concurrent use.
type Clock interface {
	// Now never jumps: differences between its values are true durations.
	Now() time.Time
	// Wall is the time of day for the record. It jumps when the clock is set.
	Wall() time.Time
	// SleepUntil returns when Now has reached t, or with ctx's error.
	SleepUntil(ctx context.Context, t time.Time) error
}

// SystemClock is the computer's own clock.
type SystemClock struct{}

// Now carries Go's monotonic reading.
func (SystemClock) Now() time.Time { return time.Now() }

// Wall carries no monotonic reading.
func (SystemClock) Wall() time.Time { return time.Now().Round(0) }

// SleepUntil returns at t, or with ctx's error.
func (SystemClock) SleepUntil(ctx context.Context, t time.Time) error {
	timer := time.NewTimer(time.Until(t))
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-timer.C:
	}
	return ctx.Err()
}
