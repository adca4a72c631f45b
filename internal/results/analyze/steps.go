package analyze

import (
	"cmp"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/progress"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/model"
)

// analysis makes a step of each frame.
type analysis struct {
	meter        feedback.Meter
	meterVersion int
	writer       *record.Writer
	frames       settings.Frames
	log          io.Writer
	counter      *progress.Counter // nil where the length is not known
	start        beginning
	every        time.Duration
	unlit        model.Pattern
	unoriented   bool // The calibration does not say how its photo was turned.

	last feedback.Step
	now  time.Duration // the Elapsed of the step under way
	// untimed holds the causes of missed steps that wait for the next known time.
	untimed []string
	// stamp is the files' own time for the step stamped, which is 0 before the first that has one.
	stamp   time.Duration
	stamped int
	told    map[string]bool
	result  Result

	mu      sync.Mutex
	failure error // the first of the writer's
}

func (a *analysis) add(f frame) error {
	number := a.last.Number + len(a.untimed) + 1
	if a.counter != nil && number <= a.start.length {
		defer a.counter.Add()
	}
	if cause := a.place(f, number); cause != "" {
		a.untimed = append(a.untimed, cause)
		return nil
	}
	if f.Orientation > 1 && a.unoriented {
		a.warnOnce("turned", "the first photo's EXIF orientation turns them all, and a camera that faces down sets that at random: "+
			"check the lanes' names with `amoebarig view`")
	}
	step := feedback.Step{Frame: f.Picture, Drift: a.last.Drift}
	if f.fault != nil {
		step.Cause = f.fault.Error()
	} else if reading, err := a.meter.Measure(f.Picture); err != nil {
		step.Cause = fmt.Sprintf("%s: %v", f.Shot, err)
	} else {
		step.X, step.Thickness, step.Drift = reading.X, reading.Thickness, reading.Drift
	}
	a.commit(step)
	return a.failed()
}

// place sets the time of a frame's step, or says why it has none.
func (a *analysis) place(f frame, number int) (cause string) {
	period, frames := a.start.period, number-a.stamped
	interval, follows := f.Elapsed-a.stamp, a.stamped > 0 && f.Clock != ""
	switch {
	case a.every > 0:
		a.now = time.Duration(number-1) * period
		if follows && f.Clock != videoClock && differs(interval/time.Duration(frames), period) {
			a.warnOnce("pace", fmt.Sprintf("by its %s time, %s comes %v after step %d, but --every %v counts", f.Clock, f.Shot, interval, a.stamped, period))
		}
	case f.Clock == "" && f.fault != nil:
		return f.fault.Error()
	case f.Clock == "":
		return fmt.Sprintf("%s has no time that follows on from the other frames': %s", f.Shot, giveEvery)
	case !follows:
		a.now = time.Duration(number-1) * period
		a.settle(a.now)
		if f.Clock == videoClock {
			a.warnOnce("video", fmt.Sprintf("the times are those of the video's playback, with frames %v apart; if it is a time-lapse, %s", period, giveEvery))
		}
	case interval == 0:
		return fmt.Sprintf("%s has the same time as step %d: if it is no copy, %s", f.Shot, a.stamped, giveEvery)
	default:
		a.follow(f, interval, frames)
	}
	if f.Clock != "" {
		a.stamp, a.stamped = f.Elapsed, number
	}
	return ""
}

const videoClock = "video"

// follow places a frame that the files put an interval and so many frames after the last timed one.
func (a *analysis) follow(f frame, interval time.Duration, frames int) {
	period, since := a.start.period, a.last.Number
	if a.now = a.last.Elapsed + interval; interval < 0 {
		a.now = a.last.Elapsed + time.Duration(frames)*period
	}
	a.settle(a.now)
	switch {
	case interval < 0:
		a.reportOnFrame(feedback.EventClock, fmt.Sprintf("%s is dated %v before step %d, so the camera's clock was set back or the files are out of order; "+
			"it is taken to follow at the usual pace", f.Shot, -interval, since))
	case !differs(interval/time.Duration(frames), period):
	case interval/time.Duration(frames) > period:
		a.result.Gaps++
		a.report(a.last.Number, a.last.Elapsed, feedback.EventGap,
			fmt.Sprintf("%s comes %v after step %d, where frames are usually %v apart", f.Shot, interval.Round(time.Millisecond), since, period))
	case frames == 1:
		a.warnOnce("pace", fmt.Sprintf("%s comes only %v after the frame before, where frames are usually %v apart: "+
			"the exports have each frame's own time, but figures space them evenly", f.Shot, interval.Round(time.Millisecond), period))
	}
}

// settle commits the steps that have no time, evenly spaced before the next one's.
func (a *analysis) settle(next time.Duration) {
	for i, cause := range a.untimed {
		if a.now = 0; a.last.Number > 0 {
			a.now = a.last.Elapsed + (next-a.last.Elapsed)/time.Duration(len(a.untimed)-i+1)
		}
		a.commit(feedback.Step{Cause: cause, Drift: a.last.Drift})
	}
	a.untimed, a.now = nil, next
}

func (a *analysis) commit(s feedback.Step) {
	s.Number, s.Elapsed, s.Time = a.last.Number+1, a.now, a.start.time.Add(a.now)
	s.State, s.Lit, s.Meter = feedback.Measured, a.unlit, a.meterVersion
	if s.X == nil {
		s.State = feedback.Missed
		if a.result.Missed++; a.last.State != feedback.Missed {
			a.reportOnFrame(feedback.EventMissed, s.Cause)
		}
	}
	if s.Frame != nil && a.diskIsLow() {
		s.Frame = nil
	}
	a.fail(a.writer.Step(s))
	a.last = s
}

// diskIsLow leaves the disk's last room to the steps, and to an experiment that may be going on beside.
func (a *analysis) diskIsLow() bool {
	free, err := rig.FreeSpace(a.result.Dir)
	if a.frames.Keep == 0 || err != nil || free >= a.frames.MinFree {
		return false
	}
	a.warnOnce("disk", fmt.Sprintf("the disk is low, with %d MB free: the steps go on, but no frames are saved while it has less than frames.min_free (%d MB)",
		free/1e6, a.frames.MinFree/1e6))
	return true
}

func (a *analysis) warnOnce(topic, text string) {
	if !a.told[topic] {
		a.told[topic] = true
		a.reportOnFrame(feedback.EventWarning, text)
	}
}

// reportOnFrame records an event of the step under way.
func (a *analysis) reportOnFrame(kind feedback.EventKind, text string) {
	a.report(a.last.Number+1, a.now, kind, text)
}

func (a *analysis) report(step int, elapsed time.Duration, kind feedback.EventKind, text string) {
	if a.counter != nil {
		a.counter.Close() // The next frame draws the bar again.
	}
	fmt.Fprintf(a.log, "step %d: %s: %s\n", step, kind, text)
	a.fail(a.writer.Event(feedback.Event{Step: step, Time: a.start.time.Add(elapsed), Kind: kind, Text: text}))
}

// fail notes an error of the writer, from any goroutine. Unlike an experiment, an analysis can be done again.
func (a *analysis) fail(err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.failure = cmp.Or(a.failure, err)
}

func (a *analysis) failed() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.failure
}
