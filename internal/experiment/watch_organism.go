package experiment

import (
	"fmt"
	"slices"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
)

// Times are running times, and lengths are occupancies.
const (
	// A branch is judged once it has been lit for latency+trial, by its move in the trial.
	latency, trial = 3 * time.Minute, 5 * time.Minute
	// defiance is how long, summed over lanes, most judged branches must defy the light.
	// A healthy branch does so now and then, so a single one needs longer than many.
	defiance = 40 * time.Minute
	// strongLevel is the least that is meant to repel.
	strongLevel = 0.5
	// leastMove is more than the meter's noise.
	leastMove = 0.03
	// A branch is out of the hub from branchOut, and has little room left from nearlyFull.
	branchOut, nearlyFull = 0.1, 0.9
	hubPatience           = 45 * time.Minute
	stillPatience         = 30 * time.Minute
)

// organismWatch raises an alarm for light that does nothing, and for an organism
// that never leaves the hub or has stopped moving.
type organismWatch struct {
	period time.Duration
	report reporter
	// lightOnTrial says that the run itself is to find out whether the light repels.
	lightOnTrial bool

	recent [][]float64     // the occupancies of the last trial, oldest first
	litFor []time.Duration // each lane, without a break
	rest   []float64       // the occupancy when something last moved
	out    bool            // some branch has left the hub

	defied, waited, rested time.Duration
	// Each is set while its alarm stands.
	unmoved, inHub, still latch
}

// What the watch finds, and what to do about it.
const (
	lightDoesNothing = "the light does not repel the organism: lit branches keep growing or stay full. " +
		"Raise light.level, use white or blue light, and check the projector's brightness"
	neverLeftHub  = "the organism has not left the hub: check that it is alive, that the agar is moist, and that the meter sees it (`amoebarig measure --overlay`)"
	stoppedMoving = "the organism has stopped moving: check that it has not dried out or died, and that the camera's picture is live"
)

func (w *organismWatch) check(s feedback.Step) {
	if s.Lesson != nil { // What another meter saw is no evidence for or against the organism.
		*w = organismWatch{period: w.period, report: w.report, lightOnTrial: w.lightOnTrial}
	}
	if w.litFor == nil {
		w.litFor = make([]time.Duration, len(s.Lit))
	}
	if s.X != nil {
		if !w.lightOnTrial {
			w.checkResponse(s.X)
		}
		w.checkMovement(s)
	}
	for lane := range w.litFor {
		if w.litFor[lane] += w.period; s.Level(lane) < strongLevel || s.Doubtful {
			w.litFor[lane] = 0
		}
	}
}

func (w *organismWatch) checkResponse(x []float64) {
	if w.recent = append(w.recent, x); len(w.recent) > int(trial/w.period)+2 {
		w.recent = w.recent[1:]
	}
	var judged, branches, defiant int
	for lane, now := range x {
		if w.litFor[lane] < latency+trial {
			continue
		}
		before := w.recent[0][lane]
		if judged++; max(before, now) >= branchOut {
			branches++
			if now > before+leastMove || (now >= nearlyFull && now > before-leastMove) {
				defiant++
			}
		}
	}
	// A lit lane that stays empty speaks for the light, though less than a retreat does.
	most := defiant > 0 && 3*defiant >= 2*branches && 3*defiant >= judged
	if most {
		w.defied = min(w.defied+time.Duration(defiant)*w.period, defiance)
	} else {
		w.defied = max(w.defied-w.period, 0)
	}
	if w.unmoved.rises(w.defied == defiance || (bool(w.unmoved) && w.defied > 0)) {
		w.report(feedback.EventAlarm, fmt.Sprintf("%s (%d of the %d lanes that have been lit for %v)", lightDoesNothing, defiant, judged, latency+trial))
	}
}

// checkMovement counts only the time in which the organism had somewhere to go.
func (w *organismWatch) checkMovement(s feedback.Step) {
	var room, moved bool
	for lane, x := range s.X {
		room = room || (!s.Lit[lane] && x < nearlyFull)
		moved = moved || w.rest == nil || max(x-w.rest[lane], w.rest[lane]-x) > leastMove
	}
	if room {
		w.waited, w.rested = w.waited+w.period, w.rested+w.period
	}
	if moved {
		w.rest, w.rested = s.X, 0
	}
	w.out = w.out || slices.Max(s.X) >= branchOut
	if w.inHub.rises(!w.out && w.waited >= hubPatience) {
		w.report(feedback.EventAlarm, fmt.Sprintf("after %v %s", hubPatience, neverLeftHub))
	}
	if w.still.rises(w.out && w.rested >= stillPatience) {
		w.report(feedback.EventAlarm, fmt.Sprintf("for %v no branch has grown or shrunk; %s", stillPatience, stoppedMoving))
	}
}
