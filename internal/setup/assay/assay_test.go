package assay

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/model"
)

var assays = flag.Int("assays", 20, "assays for each case")

// culture moves for one step under the doses, and returns its lengths.
type culture func(dose []float64) []float64

func newCulture(t *testing.T, name string, cities int, seed uint64) culture {
	t.Helper()
	if name == "living" {
		l, err := model.NewLiving(cities, 3, seed)
		if err != nil {
			t.Fatal(err)
		}
		return func(dose []float64) []float64 { l.Step(dose); return l.X() }
	}
	params, _ := model.Variant(name)
	params.Organism.OnChip, params.Organism.DeltaIn = true, 0.01
	o, err := model.NewOrganism(cities, params.Organism, seed)
	if err != nil {
		t.Fatal(err)
	}
	lit := make(model.Pattern, cities*cities)
	return func(dose []float64) []float64 {
		for lane := range lit {
			lit[lane] = dose[lane] >= emulator.FeltDose
		}
		o.Step(lit)
		return o.X()
	}
}

// bench is an assay with no pictures. A reading is off by 0.01 of a lane, as a standard deviation.
type bench struct {
	lanes int
	seed  uint64
	// strength is the dose that the level 1 gives.
	strength float64
	length   time.Duration
	missed   func(step int) bool
}

func (b bench) run(t *testing.T, c culture) *dealer {
	t.Helper()
	o := Opts{For: b.length, Wait: 45 * time.Minute}
	o.Seed = b.seed
	d, noise, dose := newDealer(o, emulator.Tick), rand.New(rand.NewPCG(b.seed, 1)), make([]float64, b.lanes)
	for step := 1; ; step++ {
		x := slices.Clone(c(dose))
		if b.missed != nil && b.missed(step) {
			continue
		}
		for lane := range x {
			x[lane] = min(max(x[lane]+0.01*noise.NormFloat64(), 0), 1)
		}
		light, err := d.Direct(t.Context(), feedback.Step{Number: step, Elapsed: time.Duration(step-1) * emulator.Tick, X: x})
		if err != nil {
			t.Fatal(err)
		}
		if light.Done != "" {
			return d
		}
		for lane, level := range light.Levels {
			dose[lane] = b.strength * level
		}
	}
}

func usual(cities int, seed uint64, strength float64) bench {
	return bench{lanes: cities * cities, seed: seed, strength: strength, length: 40 * time.Minute}
}

// tally counts the verdicts and levels of many assays, and returns their sorted latencies.
func tally(t *testing.T, organism string, cities int, strength float64) (verdicts map[string]int, levels map[float64]int, latencies []float64) {
	t.Helper()
	verdicts, levels = map[string]int{}, map[float64]int{}
	var longest time.Duration
	for seed := range uint64(*assays) {
		d := usual(cities, seed, strength).run(t, newCulture(t, organism, cities, seed))
		r := d.judge(1, nil)
		if verdicts[r.Verdict]++; r.Level != nil {
			levels[*r.Level]++
		}
		if r.Latency != nil {
			latencies = append(latencies, *r.Latency)
		}
		longest = max(longest, d.began+usualRound)
	}
	if slices.Sort(latencies); len(latencies) > 0 {
		t.Logf("median latency %g s", latencies[len(latencies)/2])
	}
	t.Logf("%v, levels %v, at most %v", verdicts, levels, longest)
	if longest > time.Hour {
		t.Errorf("an assay took %v", longest)
	}
	return verdicts, levels, latencies
}

// Both organisms turn at a dose of 0.25. The paper's does so at once; the living one
// after 52 s under the dose 1, and after 176 s under 0.4.
func TestFindsTheThreshold(t *testing.T) {
	for _, c := range []struct {
		organism        string
		cities          int
		strength, level float64
		share           float64 // of assays that must give that very level
		latency         [2]float64
	}{
		{"improved", 4, 1, 0.4, 0.95, [2]float64{0, 12}},
		{"improved", 8, 1, 0.4, 0.95, [2]float64{0, 12}},
		{"improved", 8, 0.5, 0.7, 0.95, [2]float64{0, 12}},
		{"living", 4, 1, 0.4, 0.4, [2]float64{30, 176}},
		{"living", 8, 1, 0.4, 0.9, [2]float64{30, 176}},
	} {
		t.Run(fmt.Sprint(c.organism, c.cities, "×", c.strength), func(t *testing.T) {
			verdicts, levels, latencies := tally(t, c.organism, c.cities, c.strength)
			if 10*verdicts[responds] < 9**assays || 100*verdicts[noResponse] > *assays || float64(levels[c.level]) < c.share*float64(*assays) {
				t.Fatalf("want a response from %g", c.level)
			}
			tooWeak := 0
			for level, count := range levels {
				if level*c.strength < emulator.FeltDose {
					tooWeak += count
				}
			}
			if 20*tooWeak > *assays {
				t.Errorf("%d assays advise a level that does not repel", tooWeak)
			}
			if median := latencies[len(latencies)/2]; median < c.latency[0] || median > c.latency[1] {
				t.Errorf("the median latency is %g s, want %v", median, c.latency)
			}
		})
	}
}

func TestClaimsNothingForALightThatDoesNothing(t *testing.T) {
	for _, organism := range []string{"improved", "living"} {
		for _, cities := range []int{4, 8} {
			t.Run(fmt.Sprint(organism, cities), func(t *testing.T) {
				if verdicts, _, _ := tally(t, organism, cities, 0); 20*verdicts[responds] > *assays || 2*verdicts[noResponse] < *assays {
					t.Error("want a response in at most 1 of 20, and mostly none")
				}
			})
		}
	}
}

// steady is a culture of half-full lanes that move at a speed, in lane lengths a step.
func steady(lanes int, speed func(dose float64) float64) culture {
	x := slices.Repeat([]float64{0.5}, lanes)
	return func(dose []float64) []float64 {
		for lane := range x {
			x[lane] = min(max(x[lane]+speed(dose[lane]), 0), 1)
		}
		return x
	}
}

func TestRetreatMustBeRealAndDueToTheLight(t *testing.T) {
	for name, c := range map[string]struct {
		speed func(dose float64) float64
		want  string
	}{
		"drying out":  {func(float64) float64 { return -0.0008 }, noResponse},
		"only slowed": {func(dose float64) float64 { return 0.001 - 0.0008*dose }, cannotTell},
		"repelled":    {func(dose float64) float64 { return 0.0005 - 0.001*dose }, responds},
		"routed":      {func(dose float64) float64 { return 0.1 - 0.2*dose }, responds},
	} {
		r := usual(4, 1, 1).run(t, steady(16, c.speed)).judge(0.5, nil)
		if r.Verdict != c.want || (r.Level != nil && *r.Level != 0.35) {
			t.Errorf("%s: want %s, got\n%s", name, c.want, r.Text())
		}
	}
}

func TestSaysWhyItCannotTell(t *testing.T) {
	still, gappy, maze := usual(4, 1, 1), usual(4, 1, 1), usual(4, 1, 1)
	maze.lanes = 2
	gappy.missed = func(step int) bool { return step%4 == 0 }
	resting := func(float64) float64 { return 0 }
	for want, r := range map[string]Result{
		"no light was tried":    still.run(t, func([]float64) []float64 { return make([]float64, 16) }).judge(1, nil),
		"no round was measured": gappy.run(t, steady(16, resting)).judge(1, nil),
		"fewer than 3 branches": maze.run(t, steady(2, resting)).judge(1, nil),
		"not seen to arrive":    still.run(t, steady(16, resting)).judge(1, []record.Span{{First: 1, Last: 999}}),
	} {
		if r.Responds != nil || r.Level != nil || !strings.Contains(r.Text(), want) {
			t.Errorf("want %q, got\n%s", want, r.Text())
		}
		if r.Dir = t.TempDir(); r.save() != nil {
			t.Errorf("%s: %v", want, r.save())
		}
	}
}

// Two minutes may be less than the latency, so they rule nothing out. And p must be a chance.
func TestShortAssaysOfNoiseAlone(t *testing.T) {
	const runs = 400
	low := 0
	for seed := range uint64(runs) {
		b := usual(4, seed, 0)
		b.length = 2 * time.Minute
		r := b.run(t, steady(16, func(float64) float64 { return 0 })).judge(1, nil)
		if r.Verdict == noResponse {
			t.Fatal(r.Text())
		}
		if *r.P <= doubtP {
			low++
		}
	}
	if low < 9 || low > 32 { // 99% of a binomial's counts
		t.Errorf("p ≤ 0.05 in %d of %d assays", low, runs)
	}
}

func TestThreeLanesTryEveryLevelAsOften(t *testing.T) {
	for seed := range uint64(10) {
		r := bench{lanes: 3, seed: seed, length: 40 * time.Minute}.run(t, steady(3, func(float64) float64 { return 0 })).judge(1, nil)
		if slices.ContainsFunc(r.Doses, func(d Dose) bool { return d.Branches != 3 }) {
			t.Fatal(r.Text())
		}
	}
}

func TestLeavesOutOnlyTheSpoiltRound(t *testing.T) {
	b := usual(4, 1, 1)
	b.missed = func(step int) bool { return step%50 == 0 }
	d := b.run(t, newCulture(t, "improved", 4, 1))
	r := d.judge(1, []record.Span{{First: d.rounds[1].first + 5, Last: d.rounds[1].first + 9}})
	if r.Rounds != 4 || r.Spoilt != 1 || r.Verdict != responds {
		t.Error(r.Text())
	}
}

func TestReadsVersion1(t *testing.T) {
	r, err := Read("testdata/v1")
	if err != nil || r.Verdict != responds || *r.Level != 0.4 || len(r.Doses) != 5 {
		t.Errorf("got %+v, %v", r, err)
	}
}
