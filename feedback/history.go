package feedback

import (
	"image"
	"time"

	"github.com/amoebarig/amoebarig/model"
)

// Step is one pass through the loop. X, Thickness and Lit cover every lane of the chip.
type Step struct {
	// Number counts from 1, without gaps.
	Number int
	// Time is the time of day at which the step began.
	Time time.Time
	// Elapsed is the step's tick, counted from the run's start: a whole number
	// of periods, or in a recording that was analysed the frame's own time.
	Elapsed time.Duration
	State   State
	// Cause says why a step was missed or paused.
	Cause string
	// X is nil where the step had no trustworthy frame.
	X model.Occupancy
	// Lit is the pattern that was shown from this step until the next.
	Lit model.Pattern
	// Drift is the last one known.
	Drift  Drift
	Timing Timing
	// Climate is nil where no sensor answered.
	Climate *Climate
	// Frame is nil where none came. A record hands frames out separately.
	Frame image.Image
	// Thickness is nil where X is, and where the Meter gave none.
	Thickness []float64
	// Meter is the version of the method that measured the step, which may
	// change when a run is resumed. The loop leaves it 0, for a Recorder to set.
	Meter int
	// Levels is each lane's share of the full pixel value. It is nil where every lit lane has all of it.
	Levels []float64
	// Look is what a frame with the light on showed. Doubtful says that the light may
	// not have been as Lit has it, which then holds for all steps since the last
	// good look. The loop leaves both for a Recorder to set.
	Look     Look
	Doubtful bool
	// Lesson is the Reading's, also where the frame was not trusted.
	Lesson []byte
}

// Level returns a lane's light, from 0 to 1.
func (s Step) Level(lane int) float64 {
	switch {
	case s.Levels != nil:
		return s.Levels[lane]
	case s.Lit[lane]:
		return 1
	}
	return 0
}

// Look says whether the light was seen to arrive. It is "" where nobody looked.
type Look string

// What a look can find.
const (
	LookGood    Look = "good"
	LookMissing Look = "missing" // no light on the lit lanes
	LookStray   Look = "stray"   // light on lanes that should be dark
	LookUnsure  Look = "unsure"  // the picture cannot tell
)

// State says what became of a step.
type State string

// The states of a step. Only a measured step reaches the light rule.
const (
	Measured State = "measured"
	Missed   State = "missed" // no trustworthy frame, or no answer from a Director
	Paused   State = "paused" // by the user, a lost projector, lost light or a lost chip
)

// Drift is how the chip has moved since calibration. It converts to and from
// calibration.Pose.
type Drift struct {
	X, Y    float64 // shift, in the calibration's units: mm for a standard chip
	Turn    float64 // radians, clockwise
	Stretch float64 // scale minus one
}

// Timing says where a step's time went.
type Timing struct {
	Late    time.Duration // from the tick to the step's start
	Frame   time.Duration // from the mask going off to having a frame
	Compute time.Duration // from having a frame to the mask being on
	Dark    time.Duration // from the mask going off to its being on again
}

// Climate is the state of the chamber's air.
type Climate struct {
	Celsius  float64
	Humidity float64 // relative, in percent
}

// Event is something that happened in a run beside its steps.
type Event struct {
	// Step is the step that was under way or last done; 0 before the first.
	Step int
	Time time.Time
	Kind EventKind
	Text string
}

// EventKind sorts events. Later releases may add kinds.
type EventKind string

// The kinds of event.
const (
	EventNote      EventKind = "note"      // the user's own words
	EventPause     EventKind = "pause"     // the run waits, for the user or a fault
	EventContinue  EventKind = "continue"  // it goes on
	EventStop      EventKind = "stop"      // somebody asked it to end
	EventMissed    EventKind = "missed"    // the first of a row of missed steps
	EventLate      EventKind = "late"      // ticks went by with no step
	EventClock     EventKind = "clock"     // the time of day was changed
	EventGap       EventKind = "gap"       // the run was resumed
	EventDrift     EventKind = "drift"     // the chip was jolted
	EventAlarm     EventKind = "alarm"     // something needs a person
	EventWarning   EventKind = "warning"   // worth knowing; the run goes on
	EventTour      EventKind = "tour"      // a tour has formed, in a run that goes on to its limit
	EventDissolved EventKind = "dissolved" // that tour is no more
)

// Status says how a run ended.
type Status string

// The ways in which a run ends.
const (
	Solved  Status = "solved"
	Stopped Status = "stopped"
	Timeout Status = "timeout"
	Failed  Status = "failed"
	// Completed is a run that has reached the limit that it was meant to, or its Director's end.
	Completed Status = "completed"
)

// Result is the outcome of a run.
type Result struct {
	Status Status
	// Reason is the status in words.
	Reason string
	Steps  int
	// Elapsed is that of the last step.
	Elapsed time.Duration
	// Tour, Length and RouteRatio are set for a solved run, and for one
	// that was to go on to its limit if a tour stands at its end.
	Tour       model.Tour
	Length     float64
	RouteRatio float64
	// LikelyCause says why a run that was to find a tour has none, if that is known.
	LikelyCause string
}
