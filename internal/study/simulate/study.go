// Package simulate runs trials of the paper's equations alone, with no optics,
// and judges them by the paper's three criteria.
package simulate

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/amoebarig/amoebarig/model"
)

// The conditions of the paper's simulations.
const (
	PaperTrials   = 1000
	PaperMaxSteps = 3000
	PaperFull     = 0.99
)

// The limits of a study, which keep it within memory.
const (
	minCities = 3
	maxCities = 1000
	maxTrials = 1_000_000
)

// deadEndSteps is how long a search must stand still to be in a dead end, as for a run's alarm.
const deadEndSteps = 50

// Study is a number of trials of one model, on one map or on random maps of one size.
type Study struct {
	Params model.Params
	// Softassign puts that rule in place of the paper's. Of Params.Rule only Blind then counts.
	Softassign bool
	// Living puts [model.Living] in place of the organism of Params.
	Living bool

	// Map is the map of every trial. If it is nil, each trial draws one of the
	// paper's random maps with so many Cities; with OneMap, all draw the same.
	Map    *model.Map
	Cities int
	OneMap bool

	Trials   int
	Seed     uint64
	MaxSteps int
	// Full is the X from which a lane counts towards a tour (equation 13).
	Full float64
}

// Trial is the outcome of one search.
type Trial struct {
	// Steps is the number of iterations to the tour, or to the limit.
	Steps int
	// Nu is the ν of the paper's rule, and 0 under another.
	Nu float64
	// DeadEnd says that the search stood in a dead end, whether or not it left it.
	DeadEnd bool
	// Tour is nil if none was found, and Length and RouteRatio are then 0.
	Tour               model.Tour
	Length, RouteRatio float64
}

// Size returns the number of cities.
func (s Study) Size() int {
	if s.Map != nil {
		return len(s.Map.Cities)
	}
	return s.Cities
}

// Validate reports everything that is out of range.
func (s Study) Validate() error {
	errs := []error{s.Params.Validate()}
	if n := s.Size(); n < minCities || n > maxCities {
		errs = append(errs, fmt.Errorf("%d cities: choose from %d to %d", n, minCities, maxCities))
	}
	if s.Trials < 1 || s.Trials > maxTrials {
		errs = append(errs, fmt.Errorf("%d trials: choose from 1 to %d", s.Trials, maxTrials))
	}
	if s.MaxSteps < 1 {
		errs = append(errs, fmt.Errorf("a limit of %d steps: allow at least 1", s.MaxSteps))
	}
	switch {
	case !(s.Full > 0) || math.IsInf(s.Full, 0):
		errs = append(errs, fmt.Errorf("a lane is full from X = %g: choose a finite number above 0", s.Full))
	case s.Full > 1 && (s.Params.Organism.OnChip || s.Living):
		errs = append(errs, fmt.Errorf("a lane is full from X = %g, which none reaches on a chip: choose 1 or less", s.Full))
	}
	return errors.Join(errs...)
}

// AtSizes returns a valid copy of the study for random maps of each size.
func (s Study) AtSizes(sizes []int) ([]Study, error) {
	if len(sizes) == 0 {
		return nil, errors.New("no number of cities: give at least one")
	}
	studies := make([]Study, len(sizes))
	for i, n := range sizes {
		if slices.Contains(sizes[:i], n) {
			return nil, fmt.Errorf("%d cities are asked for twice: the same trials would count double", n)
		}
		s.Map, s.Cities = nil, n
		if err := s.Validate(); err != nil {
			return nil, err
		}
		studies[i] = s
	}
	return studies, nil
}

// Run makes the trials on all cores, and calls done after each, possibly from
// several goroutines at once. A trial depends only on the study and its own
// number, so neither the cores nor the number of trials change it.
func (s Study) Run(ctx context.Context, done func()) ([]Trial, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	trials := make([]Trial, s.Trials)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < len(trials) && running.Err() == nil; i++ {
		group.Go(func() (err error) {
			if trials[i], err = s.trial(running, i); err == nil {
				done()
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return trials, nil
}

func (s Study) trial(ctx context.Context, number int) (Trial, error) {
	m := s.mapOf(number)
	rule, nu, err := s.rule(m)
	if err != nil {
		return Trial{}, err
	}
	organism, err := s.organism(len(m.Cities), s.seedOf(forOrganism, number))
	if err != nil {
		return Trial{}, err
	}
	t, lit := Trial{Nu: nu}, make(model.Pattern, len(organism.X()))
	stuck := 0
	for solved := false; !solved && t.Steps < s.MaxSteps; t.Steps++ {
		if err := ctx.Err(); err != nil {
			return Trial{}, err
		}
		rule.Decide(organism.X(), lit)
		if stuck++; !standsStill(organism.X(), lit, s.Full, len(m.Cities)) {
			stuck = 0
		}
		t.DeadEnd = t.DeadEnd || stuck >= deadEndSteps
		organism.Step(lit)
		t.Tour, solved = model.ReadTour(organism.X(), s.Full)
	}
	if t.Tour != nil {
		t.Length, t.RouteRatio = m.Length(t.Tour), s.routeRatio(m, t.Tour)
	}
	return t, nil
}

// standsStill reports whether the dark lanes are the full ones, as a run's alarm does. If they
// are one too few for a tour, the lit branches must be too short to bear on the rule,
// and the full ones must not grow on, as they do off a chip.
func standsStill(x model.Occupancy, lit model.Pattern, full float64, cities int) bool {
	const withdrawn = 0.05
	dark, longestLit := 0, 0.0
	for lane, on := range lit {
		switch {
		case on == (x[lane] >= full):
			return false
		case on:
			longestLit = max(longestLit, x[lane])
		default:
			dark++
		}
	}
	return dark >= cities || dark == cities-1 && longestLit < withdrawn && slices.Max(x) <= 1
}

// routeRatio is R_calc/R_est. For its random maps the paper takes R_est = 100 n.
func (s Study) routeRatio(m model.Map, t model.Tour) float64 {
	if s.Map != nil {
		return m.RouteRatio(t)
	}
	return m.Length(t) / float64(model.RandomMapMean*len(t))
}

func (s Study) mapOf(trial int) model.Map {
	switch {
	case s.Map != nil:
		return *s.Map
	case s.OneMap:
		trial = 0
	}
	return model.RandomMap(s.Cities, s.seedOf(forMap, trial))
}

// purpose keeps apart the random streams of one trial.
type purpose uint64

const (
	forMap purpose = iota
	forOrganism
)

// seedOf hashes the study's seed, so that seeds 1 and 2 share no trial.
func (s Study) seedOf(p purpose, trial int) uint64 {
	var key [32]byte
	for i, word := range []uint64{s.Seed, uint64(s.Size()), uint64(trial), uint64(p)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	return rand.NewChaCha8(key).Uint64()
}
