package growthfit

import (
	"flag"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/model"
)

var trials = flag.Int("trials", 3, "runs for each case of TestKnownParametersAreRecovered")

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// experiment is the loop on the equations, seen through a noisy camera.
type experiment struct {
	law    model.OrganismOpts
	cities int
	period time.Duration
	lasts  time.Duration
	noise  float64 // of a measured X
	dust   float64 // how much less is read of a branch that has passed a speck
	missed float64 // the share of steps
	light  func(lit model.Pattern)
}

func usual(change func(*experiment)) experiment {
	e := experiment{law: emulator.DefaultOpts().Organism, cities: 8, period: emulator.Tick, lasts: 45 * time.Minute, noise: 0.001}
	change(&e)
	return e
}

// truth returns a parameter by its place in Strain.settings.
func (e experiment) truth(i int) float64 {
	return []float64{e.law.DeltaIn, e.law.DeltaOut, e.law.Delta}[i]
}

func (e experiment) run(t *testing.T, seed uint64) (steps []feedback.Step) {
	t.Helper()
	organism, err := model.NewOrganism(e.cities, e.law, seed)
	must(t, err)
	rule, err := model.NewRule(model.RandomMap(e.cities, seed), model.DefaultRuleOpts())
	must(t, err)
	random := rand.New(rand.NewPCG(seed, 7))
	lanes := e.cities * e.cities
	lit, felt, litSeconds := make(model.Pattern, lanes), make(model.Pattern, lanes), make([]int, lanes)
	for now := time.Duration(0); now < e.lasts; now += time.Second {
		if now > 0 && now%emulator.Tick == 0 {
			for lane := range felt {
				felt[lane], litSeconds[lane] = litSeconds[lane] >= 2, 0
			}
			organism.Step(felt)
		}
		if now%e.period == 0 {
			step := feedback.Step{Number: len(steps) + 1, Elapsed: now, State: feedback.Missed}
			if random.Float64() >= e.missed {
				for _, x := range organism.X() {
					if x > 0.3 {
						x -= e.dust
					}
					step.X = append(step.X, min(max(x+e.noise*random.NormFloat64(), 0), 1))
				}
				step.State = feedback.Measured
				rule.Decide(step.X, lit)
			}
			if e.light != nil {
				e.light(lit)
			}
			step.Lit = slices.Clone(lit)
			steps = append(steps, step)
		}
		for lane, on := range lit {
			if on {
				litSeconds[lane]++
			}
		}
	}
	return steps
}

func (e experiment) fit(t *testing.T, runs ...[]feedback.Step) Strain {
	t.Helper()
	evidence := NewEvidence(e.law)
	for _, steps := range runs {
		tally := newTally(e.law, e.cities)
		for _, step := range steps {
			must(t, tally.add(step))
		}
		evidence.series = append(evidence.series, tally.observations)
	}
	return evidence.Fit()
}

func TestKnownParametersAreRecovered(t *testing.T) {
	original, err := model.Variant("original")
	must(t, err)
	for name, change := range map[string]func(*experiment){
		"default":      func(*experiment) {},
		"other strain": func(e *experiment) { e.law.DeltaIn, e.law.DeltaOut, e.law.Delta = 0.02, 0.003, 0.005 },
		"noisy camera": func(e *experiment) { e.noise = 0.002 },
		"dust":         func(e *experiment) { e.dust = 0.04 },
		"missed steps": func(e *experiment) { e.missed = 0.3 },
		"2 s steps":    func(e *experiment) { e.period = 2 * time.Second },
		"10 s steps":   func(e *experiment) { e.period = 10 * time.Second },
		"30 s steps":   func(e *experiment) { e.period = 30 * time.Second },
		"original model": func(e *experiment) {
			e.law, e.lasts = original.Organism, 3*time.Hour
			e.law.OnChip, e.law.DeltaIn, e.law.DeltaOut = true, 0.04, 0.003
		},
	} {
		t.Run(name, func(t *testing.T) {
			e := usual(change)
			var worst, bias [3]float64
			var known, covered [3]int
			for seed := range uint64(*trials) {
				s := e.fit(t, e.run(t, seed))
				for i, got := range s.settings() {
					truth := e.truth(i)
					bias[i] += (got.Value/truth - 1) / float64(*trials)
					if math.Abs(got.Value-truth) <= got.Margin {
						covered[i]++
					}
					if got.Known {
						known[i], worst[i] = known[i]+1, max(worst[i], math.Abs(got.Value/truth-1))
					}
				}
			}
			t.Logf("of %d: known %v, worst error %.3f, mean error %+.3f, interval holds the truth %v", *trials, known, worst, bias, covered)
			if slices.Max(worst[:]) > 0.1 || 10*slices.Min(known[:]) < 9**trials {
				t.Error("a parameter is unknown, or more than 10% off")
			}
		})
	}
}

func TestSaysWhenTheRunsCannotTell(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*experiment)
		doubts [3]string // "" where the parameter must be known
	}{
		"a few steps": {func(e *experiment) { e.lasts = time.Minute }, [3]string{"too few", "too few", "too few"}},
		"no frames":   {func(e *experiment) { e.missed = 1 }, [3]string{"too few", "too few", "too few"}},
		"no light":    {func(e *experiment) { e.light = func(lit model.Pattern) { clear(lit) } }, [3]string{"", "no light", ""}},
		"light only on empty lanes": {func(e *experiment) {
			e.light = func(lit model.Pattern) { clear(lit); lit[0], lit[1] = true, true }
		}, [3]string{"from the other", "from the other", ""}},
		"a camera noisier than the organism": {func(e *experiment) { e.noise = 0.005 }, [3]string{"", "", "camera's noise"}},
	} {
		t.Run(name, func(t *testing.T) {
			e := usual(c.change)
			for i, got := range e.fit(t, e.run(t, 1)).settings() {
				if got.Known != (c.doubts[i] == "") || !strings.Contains(got.Doubt, c.doubts[i]) {
					t.Errorf("%s is %+v, want a doubt of %q", got.key, got.Estimate, c.doubts[i])
				}
				if got.Known && math.Abs(got.Value/e.truth(i)-1) > 0.1 {
					t.Errorf("%s is %g, want %g", got.key, got.Value, e.truth(i))
				}
			}
		})
	}
}

func TestAnOrganismThatGrowsInTheLightIsNotFitted(t *testing.T) {
	e := usual(func(e *experiment) { e.light = func(lit model.Pattern) { clear(lit) } })
	steps := e.run(t, 1)
	for _, step := range steps {
		for lane := range step.Lit {
			step.Lit[lane] = true // The record says lit, and the organism felt nothing.
		}
	}
	if got := e.fit(t, steps).DeltaOut; got.Known || !strings.Contains(got.Doubt, "do not retreat") {
		t.Errorf("the retreat is %+v", got)
	}
}

func TestMoreRunsNarrowTheInterval(t *testing.T) {
	e := usual(func(e *experiment) { e.cities, e.lasts = 4, 6*time.Minute })
	var runs [][]feedback.Step
	for seed := range uint64(16) {
		runs = append(runs, e.run(t, seed))
	}
	if one := e.fit(t, runs[0]).DeltaIn; one.Known || !strings.Contains(one.Doubt, "add more runs") {
		t.Errorf("one short run gives %+v", one)
	}
	if all := e.fit(t, runs...).DeltaIn; !all.Known || math.Abs(all.Value/e.law.DeltaIn-1) > 0.1 {
		t.Errorf("sixteen give %+v", all)
	}
}

func TestNothingIsAssumedOfTheGapBeforeAResume(t *testing.T) {
	e := usual(func(e *experiment) { e.lasts = 12 * time.Minute })
	steps := e.run(t, 1)
	dir := filepath.Join(t.TempDir(), "run")
	w, err := record.Create(dir, record.Info{ChipCities: 8, Period: e.period, Map: model.RandomMap(8, 1)}, nil, record.Opts{})
	must(t, err)
	for i := range steps {
		if i == 90 {
			must(t, w.Event(feedback.Event{Step: 90, Kind: feedback.EventGap}))
		}
		if i >= 90 {
			steps[i].Elapsed += 10 * time.Minute
		}
		must(t, w.Step(steps[i]))
	}
	must(t, w.Close())
	evidence := NewEvidence(e.law)
	must(t, evidence.Read(dir))
	got, want := evidence.Fit(), e.fit(t, steps[:90], steps[90:])
	if got.Moves != want.Moves || math.Abs(got.DeltaIn.Value/want.DeltaIn.Value-1) > 1e-3 || want.Moves == e.fit(t, steps).Moves {
		t.Errorf("the record gives %+v, and its two parts %+v", got, want)
	}
}

// The leap is too small to be taken for a speck of dust.
func TestALessonsLeapIsNoGrowth(t *testing.T) {
	e := usual(func(e *experiment) { e.lasts = 12 * time.Minute })
	steps := e.run(t, 1)
	dir := filepath.Join(t.TempDir(), "run")
	w, err := record.Create(dir, record.Info{ChipCities: 8, Period: e.period, Map: model.RandomMap(8, 1)}, nil, record.Opts{})
	must(t, err)
	steps[90].Lesson = []byte("null")
	for i, step := range steps {
		for lane := 0; i >= 90 && lane < len(step.X); lane++ {
			step.X[lane] *= 0.99
		}
		must(t, w.Step(step))
	}
	must(t, w.Close())
	evidence := NewEvidence(e.law)
	must(t, evidence.Read(dir))
	got, want := evidence.Fit(), e.fit(t, steps[:90], steps[90:])
	if got.Moves != want.Moves || math.Abs(got.DeltaIn.Value/want.DeltaIn.Value-1) > 1e-3 || want.Moves == e.fit(t, steps).Moves {
		t.Errorf("the record gives %+v, and its two parts %+v", got, want)
	}
}
