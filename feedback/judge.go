package feedback

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/model"
)

// judge watches the steps for a tour.
type judge struct {
	opts  Opts
	ruled bool // the light comes from a Rule, and so says something about this organism

	standing model.Tour // in a run that goes on to its limit
	broken   int        // measured steps in a row that have not spelled it
	taught   bool       // the meter has had a lesson since it was last spelled

	body, light streak
	deadEnd     int // measured steps in a row
}

// deadEndSteps is how long a dead end must last before it is announced.
const deadEndSteps = 50

// streak is a row of steps that have spelled the same tour.
type streak struct {
	tour  model.Tour
	steps int
	since time.Duration
}

func (s *streak) extend(tour model.Tour, spelled bool, elapsed time.Duration) {
	switch {
	case !spelled:
		*s = streak{}
	case slices.Equal(tour, s.tour):
		s.steps++
	default:
		*s = streak{tour: tour, steps: 1, since: elapsed}
	}
}

// see returns the result if s ends the run. A step that was not measured breaks
// both streaks, and a lesson starts them anew.
func (j *judge) see(s Step) (Result, bool) {
	if s.State != Measured || s.Lesson != nil {
		j.body, j.light = streak{}, streak{}
	}
	if s.State != Measured {
		return Result{}, false
	}
	n, chip := len(j.opts.Map.Cities), j.opts.ChipCities

	tour, spelled := model.ReadTour(mapLanes(s.X, n, chip), j.opts.Full)
	j.body.extend(tour, spelled, s.Elapsed)
	if j.body.steps >= j.opts.FullSteps {
		return j.solved(tour, "the organism fills one lane in each row and column"), true
	}

	if j.opts.Steady == 0 || !j.ruled {
		return Result{}, false
	}
	tour, spelled = mapLanes(s.Lit, n, chip).Tour()
	j.light.extend(tour, spelled, s.Elapsed)
	if spelled && s.Elapsed-j.light.since >= j.opts.Steady {
		return j.solved(tour, fmt.Sprintf("the light has spelled one tour for %v", j.opts.Steady)), true
	}
	return Result{}, false
}

// follow reports each tour that forms or dissolves. Either takes FullSteps steps in a row.
func (j *judge) follow(s Step, report func(EventKind, string)) {
	if s.Lesson != nil {
		j.body, j.broken, j.taught = streak{}, 0, true
	}
	if s.State != Measured || !j.opts.hasMap() {
		j.body = streak{}
		return
	}
	m := j.opts.Map
	tour, spelled := model.ReadTour(mapLanes(s.X, len(m.Cities), j.opts.ChipCities), j.opts.Full)
	j.body.extend(tour, spelled, s.Elapsed)
	if j.broken++; slices.Equal(tour, j.standing) {
		j.broken, j.taught = 0, false
	}
	if j.standing != nil && j.broken >= j.opts.FullSteps {
		fate := " has dissolved"
		if j.taught {
			fate = " is no longer read since the meter was taught; the organism need not have moved"
		}
		report(EventDissolved, "the tour "+j.describe(j.standing)+fate)
		j.standing = nil
	}
	if j.standing == nil && j.body.steps >= j.opts.FullSteps {
		j.standing, j.broken, j.taught = tour, 0, false
		report(EventTour, fmt.Sprintf("%s, of length %.6g and route ratio %.3f", j.describe(tour), m.Length(tour), m.RouteRatio(tour)))
	}
}

func (j *judge) describe(tour model.Tour) string {
	names := make([]string, len(tour))
	for place, city := range tour {
		names[place] = j.opts.Map.Cities[city]
	}
	return strings.Join(names, " → ")
}

// withdrawn is the occupancy below which a branch has no bearing on the paper's rule.
// Next to a full rival, which costs all but the limit, even a fifth of a lane keeps a light on.
const withdrawn = 0.05

// stuck is true once for each dead end: as many lanes as a tour takes, or one fewer,
// are full and dark, all others are lit, and yet they spell no tour. The paper's rule allows
// that, since a single rival costs just less than its limit.
func (j *judge) stuck(s Step) bool {
	if s.State != Measured || !j.ruled {
		return false
	}
	n, chip := len(j.opts.Map.Cities), j.opts.ChipCities
	lit := mapLanes(s.Lit, n, chip)
	_, spelled := lit.Tour()
	dark := len(slices.DeleteFunc(slices.Clone(lit), func(on bool) bool { return on }))
	longestLit := j.opts.Full
	if dark < n { // A branch that still retreats may yet free a lane for the city that is left out.
		longestLit = min(withdrawn, longestLit)
	}
	settled := slices.EqualFunc(mapLanes(s.X, n, chip), lit, func(x float64, on bool) bool { return on && x < longestLit || !on && x >= j.opts.Full })
	if spelled || !settled || dark < n-1 {
		j.deadEnd = 0
		return false
	}
	j.deadEnd++
	return j.deadEnd == deadEndSteps
}

func (j *judge) solved(tour model.Tour, reason string) Result {
	m := j.opts.Map
	return Result{Status: Solved, Reason: reason, Tour: tour, Length: m.Length(tour), RouteRatio: m.RouteRatio(tour)}
}
