package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/amoebarig/amoebarig/model"
)

// literalLight is equations 3 and 4 as the paper prints them, with all n⁴ terms.
func literalLight(m model.Map, o model.RuleOpts, nu float64, x model.Occupancy) model.Pattern {
	n := len(m.Cities)
	w := func(v, k, u, l int) float64 {
		switch {
		case v == u && k != l:
			return -o.Lambda
		case v != u && k == l:
			return -o.Mu
		case v != u && (k-l == 1 || l-k == 1 || (k == n-1 && l == 0) || (k == 0 && l == n-1)):
			return -nu * m.Distances[v][u]
		}
		return 0
	}
	s := make([]float64, n*n)
	for i := range s {
		s[i] = o.Inner.At(x[i])
	}
	lit := make(model.Pattern, n*n)
	for i := range lit {
		sum := 0.0
		for j := range s {
			sum += float64(w(i/n, i%n, j/n, j%n) * s[j])
		}
		lit[i] = 1-o.Outer.At(sum) > 0.5
	}
	return lit
}

func newRule(t *testing.T, m model.Map, o model.RuleOpts) *model.Rule {
	t.Helper()
	rule, err := model.NewRule(m, o)
	if err != nil {
		t.Fatal(err)
	}
	return rule
}

func variant(t *testing.T, name string, mods ...string) model.Params {
	t.Helper()
	p, err := model.Variant(name, mods...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// decide returns the rule's pattern, once it has proved to be the literal one.
func decide(t *testing.T, rule *model.Rule, m model.Map, o model.RuleOpts, x model.Occupancy) model.Pattern {
	t.Helper()
	want := literalLight(m, o, rule.Nu(), x)
	got := make(model.Pattern, len(x))
	for i := range got {
		got[i] = !want[i] // A lane that Decide skips must show.
	}
	rule.Decide(x, got)
	if !slices.Equal(got, want) {
		t.Fatalf("options %+v, X %v:\n got %v\nwant %v", o, x, got, want)
	}
	return got
}

// anyMap has distances that are the paper's, all alike, small whole numbers with
// zeros among them, or spread over six orders of magnitude.
func anyMap(random *rand.Rand) model.Map {
	m, kind := model.RandomMap(3+random.IntN(7), random.Uint64()), random.IntN(4)
	for v, row := range m.Distances {
		for u := range v {
			d := []float64{row[u], 7, float64(random.IntN(3)), math.Pow(10, 6*random.Float64())}[kind]
			m.Distances[v][u], m.Distances[u][v] = d, d
		}
	}
	return m
}

func anyRuleOpts(random *rand.Rand) model.RuleOpts {
	o := model.DefaultRuleOpts()
	if random.IntN(2) == 0 {
		o.Lambda, o.Mu = random.Float64(), random.Float64()
		o.Nu = float64(random.IntN(2)) * random.Float64() / 100
		o.Inner = model.Sigmoid{Gain: math.Pow(10, 3*random.Float64()), Threshold: random.Float64()}
		o.Outer.Threshold = 0.1 - random.Float64()
	}
	o.Blind, o.Inner.Step, o.Outer.Step = random.IntN(8) == 0, random.IntN(5) == 0, random.IntN(5) == 0
	return o
}

// anyOccupancy has a few long branches among short ones, so that lanes fall on
// both sides of the limit and, with full lanes, exactly on it.
func anyOccupancy(random *rand.Rand, n int) model.Occupancy {
	x, short, share := make(model.Occupancy, n*n), 0.6*float64(random.IntN(2)), 2*random.Float64()/float64(n)
	for i := range x {
		x[i] = short * random.Float64()
		if random.Float64() < share {
			x[i] = []float64{random.Float64(), 0.5 + 0.2*random.Float64(), 0.6, 1, 3, -5, 1e300, -1e300}[random.IntN(8)]
		}
	}
	return x
}

func TestThePatternIsTheLiteralOne(t *testing.T) {
	random, mixed := rand.New(rand.NewPCG(1, 1)), 0
	for range 1500 {
		m, o := anyMap(random), anyRuleOpts(random)
		rule := newRule(t, m, o)
		for range 4 {
			lit := decide(t, rule, m, o, anyOccupancy(random, len(m.Cities)))
			if slices.Contains(lit, true) && slices.Contains(lit, false) {
				mixed++
			}
		}
	}
	if mixed < 2000 {
		t.Errorf("only %d of 6000 patterns had both lit and dark lanes", mixed)
	}
}

// Bisection brings a lane as near to the limit as float64 allows, where a table
// of σ or another order of addition would flip it.
func TestThePatternIsTheLiteralOneAtTheLimit(t *testing.T) {
	random, flips := rand.New(rand.NewPCG(2, 2)), 0
	for range 300 {
		m, o := anyMap(random), anyRuleOpts(random)
		rule, x := newRule(t, m, o), anyOccupancy(random, len(m.Cities))
		moved := random.IntN(len(x))
		at := func(length float64) model.Pattern {
			x[moved] = length
			return decide(t, rule, m, o, x)
		}
		low, high := 0.0, 1.0
		atLow := at(low)
		if slices.Equal(atLow, at(high)) {
			continue
		}
		for range 55 {
			if middle := (low + high) / 2; slices.Equal(atLow, at(middle)) {
				low = middle
			} else {
				high = middle
			}
		}
		flips++
	}
	if flips < 150 {
		t.Errorf("only %d of 300 cases had a lane to flip", flips)
	}
}

func TestThePatternIsTheLiteralOneThroughoutASearch(t *testing.T) {
	for _, c := range []struct {
		cities int
		p      model.Params
	}{{20, variant(t, "improved")}, {8, variant(t, "original")}, {10, variant(t, "improved", "C-2", "C-3")}} {
		m := model.RandomMap(c.cities, 3)
		rule, organism := newRule(t, m, c.p.Rule), newOrganism(t, c.cities, c.p.Organism)
		solved := false
		for step := 0; !solved && step < 3000; step++ {
			organism.Step(decide(t, rule, m, c.p.Rule, organism.X()))
			_, solved = model.ReadTour(organism.X(), 0.99)
		}
		if !solved {
			t.Errorf("no tour of %d cities", c.cities)
		}
	}
}

func TestATourLeavesOnlyItsOwnLanesDark(t *testing.T) {
	tour := model.Tour{2, 0, 4, 1, 3}
	m, o := model.RandomMap(5, 1), model.DefaultRuleOpts()
	got, ok := decide(t, newRule(t, m, o), m, o, occupancyOf(tour)).Tour()
	if !ok || !slices.Equal(got, tour) {
		t.Errorf("the dark lanes spell %v, want %v", got, tour)
	}
}

func TestNuStarIsEquation12(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		m, o := anyMap(random), model.DefaultRuleOpts()
		o.Lambda, o.Mu = random.Float64(), random.Float64()
		longest := 0.0
		for v2, row := range m.Distances {
			for v1 := range row {
				for v3 := range v1 {
					if v1 != v2 && v3 != v2 {
						longest = max(longest, row[v1]+row[v3])
					}
				}
			}
		}
		want := min(o.Lambda, o.Mu) / longest
		if longest == 0 {
			want = 0
		}
		if got := newRule(t, m, o).Nu(); got != want {
			t.Fatalf("ν* of %v is %g, want %g", m.Distances, got, want)
		}
	}
}

func TestNuCanBeGivenOrBlinded(t *testing.T) {
	m, o := model.RandomMap(4, 1), model.DefaultRuleOpts()
	o.Nu = 0.25
	given := newRule(t, m, o).Nu()
	o.Blind = true
	if blind := newRule(t, m, o).Nu(); given != 0.25 || blind != 0 {
		t.Errorf("ν is %g when given as 0.25, and %g when blind", given, blind)
	}
}

func TestTheRuleKeepsItsOwnDistances(t *testing.T) {
	m, o := model.RandomMap(6, 1), model.DefaultRuleOpts()
	rule := newRule(t, m, o)
	for _, row := range m.Distances {
		clear(row)
	}
	random := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		decide(t, rule, model.RandomMap(6, 1), o, anyOccupancy(random, 6))
	}
}

func TestBadRuleOptsAreRefusedByName(t *testing.T) {
	for want, spoil := range map[string]func(*model.RuleOpts){
		"lambda is -1":              func(o *model.RuleOpts) { o.Lambda = -1 },
		"mu is NaN":                 func(o *model.RuleOpts) { o.Mu = math.NaN() },
		"nu is +Inf":                func(o *model.RuleOpts) { o.Nu = math.Inf(1) },
		"inner sigmoid's gain":      func(o *model.RuleOpts) { o.Inner = model.Sigmoid{} },
		"outer sigmoid's threshold": func(o *model.RuleOpts) { o.Outer.Threshold = math.NaN() },
	} {
		o := model.DefaultRuleOpts()
		spoil(&o)
		if _, err := model.NewRule(model.RandomMap(4, 1), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAStepDoesNotAllocate(t *testing.T) {
	for _, p := range []model.Params{variant(t, "improved"), variant(t, "original", "C-3")} {
		rule, organism := newRule(t, model.RandomMap(12, 1), p.Rule), newOrganism(t, 12, p.Organism)
		lit := make(model.Pattern, 12*12)
		allocations := testing.AllocsPerRun(1, func() {
			for range 1500 {
				rule.Decide(organism.X(), lit)
				organism.Step(lit)
			}
		})
		if allocations != 0 {
			t.Errorf("1500 steps allocate %g times", allocations)
		}
	}
}
