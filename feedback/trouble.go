package feedback

import (
	"fmt"
	"time"

	"github.com/amoebarig/amoebarig/model"
)

// trouble remembers which faults have been announced, so that a fault that
// lasts for hours gives one event when it starts and one when it ends.
type trouble struct {
	steps       int           // in a row that a fault has spoilt
	missedSince time.Duration // Elapsed of the first of a row of missed steps
	safe        bool          // missed steps have outlasted the hold
	paused      bool          // a fault has paused the run
	sensor      bool          // the sensor does not answer
}

func projectorFault(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrPause, err)
}

// fallback is the pattern for a missed step: the last one while the hold
// lasts, and then the safe state.
func (l *Loop) fallback(elapsed time.Duration) model.Pattern {
	if l.last.State != Missed {
		l.trouble.missedSince = elapsed
	}
	if l.holding(elapsed) && l.last.Lit != nil {
		return l.last.Lit
	}
	// Without a sight of the chip in this sitting, no lane is known well enough
	// to be lit; nor is it after the chip was lost.
	return l.uniform(l.opts.SafeLit && !l.trouble.paused && l.judge.seen)
}

func (l *Loop) holding(elapsed time.Duration) bool {
	return elapsed-l.trouble.missedSince < l.opts.Hold
}

// announce reports what has changed with this step.
func (l *Loop) announce(s Step) {
	t := &l.trouble
	switch {
	case s.State == Missed:
		t.steps++
		if l.last.State != Missed {
			l.Report(EventMissed, s.Cause)
		}
		if !l.holding(s.Elapsed) && !t.safe {
			t.safe = true
			l.Report(EventPause, fmt.Sprintf("no trustworthy frame for %v (%s); the light is in its safe state until frames return",
				rounded(s.Elapsed-t.missedSince), s.Cause))
		}
	case s.State == Paused && s.Cause != pausedByUser:
		t.steps++
		if !t.paused {
			t.paused = true
			l.Report(EventPause, s.Cause)
		}
	case s.X != nil && t.steps > 0:
		l.Report(EventContinue, fmt.Sprintf("the rig works again, after %d lost step(s)", t.steps))
		*t = trouble{sensor: t.sensor}
	}
}

func (l *Loop) climate() *Climate {
	if l.rig.Sensor == nil {
		return nil
	}
	celsius, humidity, err := l.rig.Sensor.Climate()
	if err != nil && !l.trouble.sensor {
		l.Report(EventAlarm, "the chamber's climate cannot be read: "+err.Error())
	}
	l.trouble.sensor = err != nil
	if err != nil {
		return nil
	}
	return &Climate{Celsius: celsius, Humidity: humidity}
}
