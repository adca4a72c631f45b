package simulate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/amoebarig/amoebarig/model"
)

// normalTrials returns solved trials whose route ratios follow a normal law.
func normalTrials(mean, deviation float64) []Trial {
	trials := make([]Trial, 500)
	for i := range trials {
		ratio := distuv.Normal{Mu: mean, Sigma: deviation}.Quantile((float64(i) + 0.5) / float64(len(trials)))
		trials[i] = Trial{Tour: model.Tour{0, 1, 2}, RouteRatio: ratio}
	}
	return trials
}

func TestRunsASideAreThoseOfStudentsTest(t *testing.T) {
	blind := normalTrials(1, 0.05)
	for name, c := range map[string]struct {
		rule      []Trial
		low, high int
	}{
		// Student's test needs 17 a side for a difference of one standard deviation.
		"one deviation":          {normalTrials(0.95, 0.05), 15, 19},
		"half a deviation":       {normalTrials(0.975, 0.05), 58, 70}, // and 64 for half of one
		"half find no tour":      {append(normalTrials(0.95, 0.05), make([]Trial, 500)...), 23, 30},
		"three runs are too few": {normalTrials(0.1, 0.05), 4, 4},
	} {
		if runs := runsASide(c.rule, blind); runs == nil {
			t.Errorf("%s: no number of runs", name)
		} else if *runs < c.low || *runs > c.high {
			t.Errorf("%s: %d runs a side, want %d to %d", name, *runs, c.low, c.high)
		}
	}
}

func TestNoNumberOfRunsShowsWhatIsNotThere(t *testing.T) {
	for name, rule := range map[string][]Trial{"alike": normalTrials(1, 0), "longer": normalTrials(1.1, 0.05), "unsolved": {{}}} {
		if runs := runsASide(rule, normalTrials(1, 0)); runs != nil {
			t.Errorf("%s: %d runs a side", name, *runs)
		}
	}
}

func rectangle() model.Map {
	d := math.Hypot(9, 7)
	return model.Map{
		Cities:    []string{"A", "B", "C", "D"},
		Distances: [][]float64{{0, 9, d, 7}, {9, 0, 7, d}, {d, 7, 0, 9}, {7, d, 9, 0}},
	}
}

func TestOnARectangleOnlyThePapersRuleMeetsDeadEnds(t *testing.T) {
	s := ChipStudy(rectangle())
	s.Trials, s.MaxSteps = 200, 1000
	for i, trial := range run(t, s) {
		if trial.DeadEnd != (trial.Tour == nil) {
			t.Errorf("trial %d: %+v", i, trial)
		}
	}
	paper, err := s.Forecast(t.Context())
	if err != nil || paper.DeadEnds < 0.04 || paper.DeadEnds > 0.15 {
		t.Errorf("the paper's rule: dead ends in %g, %v", paper.DeadEnds, err)
	}
	s.Softassign = true
	soft, err := s.Forecast(t.Context())
	if err != nil || soft.DeadEnds != 0 || soft.RunsASide == nil || *soft.RunsASide > 10 {
		t.Errorf("soft assignment: %+v, %v", soft, err)
	}
	if want := 32 / ((32 + 2*math.Hypot(9, 7)) * 2 / 3); math.Abs(*soft.ShortestRatio-want) > 1e-12 {
		t.Errorf("the shortest tour's ratio is %g, want %g", *soft.ShortestRatio, want)
	}
}

func TestSoftassignFindsShortToursOnAChip(t *testing.T) {
	s := ChipStudy(model.Map{})
	s.Map, s.Cities, s.Softassign = nil, 8, true
	for name, c := range map[string]struct {
		trials        int
		delta, excess float64
		living        bool
	}{"improved": {200, 0.003, 0.018, false}, "noisy": {200, 0.01, 0.018, false}, "living": {30, 0, 0.035, true}} {
		s.Trials, s.Params.Organism.Delta, s.Living = c.trials, c.delta, c.living
		got, shortest := Summarize(run(t, s)), *s.shortestRatio()
		if got.SuccessRate < 0.995 || *got.MeanRouteRatio > shortest*(1+c.excess) {
			t.Errorf("%s: success %s, route ratio %s, shortest %.3f", name, got.SuccessText(), got.RouteRatioText(), shortest)
		}
	}
}

// In these trials two tours fill at once, and noise alone tells their lanes apart.
func TestSoftassignPartsFullRivals(t *testing.T) {
	s := ChipStudy(model.Map{})
	s.Map, s.Cities, s.Softassign, s.MaxSteps = nil, 8, true, 400
	for _, number := range []int{650, 686, 976} {
		if trial, err := s.trial(t.Context(), number); err != nil || trial.Tour == nil {
			t.Errorf("trial %d: %+v, %v", number, trial, err)
		}
	}
}

// With four lanes full, the last place often waits long for the losers to withdraw.
func TestAWaitForTheLastCityIsNoDeadEnd(t *testing.T) {
	s := ChipStudy(exampleMap(t, "five.csv"))
	s.Trials = 200
	for i, trial := range run(t, s) {
		if trial.DeadEnd || trial.Tour == nil {
			t.Errorf("trial %d: %+v", i, trial)
		}
	}
}
