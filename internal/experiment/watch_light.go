package experiment

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/model"
)

// badLooks in a row pause a run. Fewer may be a passing hand.
const badLooks = 3

// trialPatience is how long a trial of the light waits for it: time to open a shutter or
// push in a cable, and less than one of its rounds.
const trialPatience = 5 * time.Minute

// lightWatch now and then takes a frame with the mask on, to see that the light
// arrives, and holds the run back while it does not. All its state follows from
// the recorded steps, so a resumed run finds it as it was.
type lightWatch struct {
	every int // steps
	// period is the run's, and exposure the time that a look takes.
	period, exposure time.Duration
	// look judges the step's own mask or, if white is given, those lanes in full white.
	// It leaves the step's mask on, and says in words where stray light falls.
	look func(s feedback.Step, white model.Pattern) (found feedback.Look, where string)
	// glows says that a frame with the mask off seems lit, which is worth a look even while no lane is.
	glows  func(feedback.Step) bool
	report reporter
	// giveUp, if set, ends a run whose light has been lost for trialPatience.
	giveUp func(reason string)
	lostAt time.Duration

	lastLook, lastGood int // steps
	bad                int // looks since the last good one
	found              feedback.Look
	suspect            model.Pattern // the last that was not seen to arrive
}

// Fault makes the watch the loop's interlock.
func (w *lightWatch) Fault() error {
	switch {
	case w.bad < badLooks:
		return nil
	case w.found == feedback.LookStray:
		return errors.New("light falls on lanes that should be dark")
	}
	return errors.New("the light does not arrive")
}

// inspect fills in the step's look, before it is committed.
func (w *lightWatch) inspect(s *feedback.Step) {
	wasLost := w.Fault() != nil
	var where string
	s.Look, where = w.lookAt(*s)
	w.recall(*s)
	if s.Doubtful = w.Fault() != nil; s.Doubtful && !wasLost {
		w.lostAt = s.Elapsed
		w.report(feedback.EventAlarm, fmt.Sprintf("%v%s: check the projector's lamp, cable and shutter, and that it has not moved or frozen. "+
			"The steps from %d on are doubtful; the run waits, and goes on when the light is back", w.Fault(), where, w.lastGood+1))
	}
	if s.Doubtful && w.giveUp != nil && s.Elapsed-w.lostAt >= trialPatience {
		w.giveUp(fmt.Sprintf("%v, and %.0f minutes have not mended that: check the projector's lamp, cable and shutter", w.Fault(), trialPatience.Minutes()))
	}
}

func (w *lightWatch) lookAt(s feedback.Step) (found feedback.Look, where string) {
	// No look may make the next step late. Each gets a quarter more, for a frame that is slow to come.
	looks := (w.period - s.Timing.Late - s.Timing.Dark) / max(w.exposure*5/4, 1)
	due := w.bad > 0 || w.lastLook == 0 || s.Number/w.every > w.lastLook/w.every
	switch {
	case !due || s.X == nil || looks < 1:
		return "", ""
	case w.Fault() != nil:
		return w.look(s, w.suspect)
	case s.State != feedback.Measured:
		return "", ""
	case !slices.Contains(s.Lit, true):
		if (w.bad > 0 || s.Number%w.every == 0) && w.glows(s) {
			return w.look(s, probeFor(s))
		}
		return "", ""
	case w.bad > 0:
		return w.look(s, s.Lit)
	}
	// A dim or coloured stimulus may be beyond the camera, so white has the last word:
	// now if there is time, and else at the next step.
	if found, where = w.look(s, nil); isBad(found) && looks > 1 {
		return w.look(s, s.Lit)
	}
	return found, where
}

// probeFor returns the lanes in which to try a step's light: its own or, if it has none, all.
func probeFor(s feedback.Step) model.Pattern {
	if slices.Contains(s.Lit, true) {
		return s.Lit
	}
	return slices.Repeat(model.Pattern{true}, len(s.Lit))
}

func isBad(l feedback.Look) bool { return l == feedback.LookMissing || l == feedback.LookStray }

func (w *lightWatch) recall(s feedback.Step) {
	if s.Look != "" {
		w.lastLook = s.Number
	}
	switch {
	case s.Look == feedback.LookGood:
		w.lastGood, w.bad = s.Number, 0
	case isBad(s.Look) && w.bad < badLooks:
		w.bad, w.found, w.suspect = w.bad+1, s.Look, probeFor(s)
	}
}
