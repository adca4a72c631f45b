package model_test

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/amoebarig/amoebarig/model"
)

func newOrganism(t *testing.T, cities int, o model.OrganismOpts) *model.Organism {
	t.Helper()
	organism, err := model.NewOrganism(cities, o, 1)
	if err != nil {
		t.Fatal(err)
	}
	return organism
}

// anyPattern is all lit a third of the time, so that the stock S is used.
func anyPattern(random *rand.Rand, lanes int) model.Pattern {
	lit, share := make(model.Pattern, lanes), 1.5*random.Float64()
	for i := range lit {
		lit[i] = random.Float64() < share
	}
	return lit
}

func total(x model.Occupancy) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}

// literalOrganism is equations 6 to 9 without ξ, with the paper's numbers and its
// modifications written out.
type literalOrganism struct {
	mods []string
	x    []float64
	s    float64
}

func (o *literalOrganism) pick(mod string, with, without float64) float64 {
	if slices.Contains(o.mods, mod) {
		return with
	}
	return without
}

func (o *literalOrganism) step(lit model.Pattern) {
	out, off := make([]float64, len(o.x)), 0.0
	for i, x := range o.x {
		if lit[i] {
			out[i] = 2 * 0.001 * o.pick("C-1", 1, 1/(1+math.Exp(-20*(x-0.6))))
		} else {
			off++
		}
	}
	in, deltaIn := 0.0, o.pick("B-3", 0, 0.001)
	if off > 0 {
		in, o.s = (deltaIn+total(out)+o.s)/o.pick("B-4", math.Sqrt(float64(len(o.x))), off), 0
	} else {
		o.s += deltaIn + total(out)
	}
	for i := range o.x {
		if lit[i] {
			o.x[i] -= out[i]
		} else {
			o.x[i] += o.pick("B-1", 0.9, o.pick("B-2", 1.1, 1)) * in
		}
	}
}

func TestTheOrganismFollowsEquations6To9(t *testing.T) {
	for _, mods := range [][]string{{}, {"B-1"}, {"B-2"}, {"B-3"}, {"B-4"}, {"C-1"}, {"B-2", "B-3", "B-4", "C-1"}} {
		organism := newOrganism(t, 5, variant(t, "original", append(mods, "A-1")...).Organism)
		literal := literalOrganism{mods: mods, x: slices.Clone(organism.X())}
		random := rand.New(rand.NewPCG(1, 1))
		for step := range 500 {
			lit := anyPattern(random, 25)
			organism.Step(lit)
			literal.step(lit)
			if !slices.EqualFunc(organism.X(), literal.x, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				t.Fatalf("%v, step %d:\n got %v\nwant %v", mods, step, organism.X(), literal.x)
			}
		}
	}
}

// Equation 10: the branches gain Δin a step, apart from ξ, and what is stocked
// while every lane is lit comes back. A twin that can only fluctuate gives ξ.
func TestTheVolumeLaw(t *testing.T) {
	for _, mods := range [][]string{{}, {"A-1"}, {"A-2"}, {"C-1"}} {
		opts := variant(t, "original", mods...).Organism
		idle := opts
		idle.DeltaIn, idle.DeltaOut = 0, 0
		organism, twin := newOrganism(t, 6, opts), newOrganism(t, 6, idle)
		random, stocked := rand.New(rand.NewPCG(2, 2)), 0
		for step := 1; step <= 2000; step++ {
			lit := anyPattern(random, 36)
			organism.Step(lit)
			twin.Step(lit)
			if !slices.Contains(lit, false) {
				stocked++
			} else if gain := total(organism.X()) - total(twin.X()); math.Abs(gain-0.001*float64(step)) > 1e-10 {
				t.Fatalf("%v: the volume gained %.12f in %d steps", mods, gain, step)
			}
		}
		if stocked == 0 || stocked == 2000 {
			t.Errorf("every lane was lit in %d of 2000 steps", stocked)
		}
	}
}

func TestTheStart(t *testing.T) {
	for _, n := range []int{3, 20, 100} {
		x := newOrganism(t, n, variant(t, "improved").Organism).X()
		if s := model.DefaultRuleOpts().Inner.At(x[0]); math.Abs(s*float64(n*n)-1) > 1e-12 || slices.Min(x) != slices.Max(x) {
			t.Errorf("%d cities start at σ = %g, want 1/n² in every lane", n, s)
		}
	}
	o := variant(t, "improved").Organism
	o.Start = new(0.0)
	if x := newOrganism(t, 4, o).X(); slices.Max(x) != 0 {
		t.Errorf("a start of 0 gives %v", x)
	}
}

func TestOnAChipBranchesStartAtZeroAndStayInTheirLanes(t *testing.T) {
	p := variant(t, "improved")
	p.Organism.OnChip, p.Organism.DeltaIn = true, 0.01
	rule, organism := newRule(t, model.RandomMap(5, 1), p.Rule), newOrganism(t, 5, p.Organism)
	if slices.Max(organism.X()) != 0 {
		t.Errorf("it starts at %v", organism.X())
	}
	lit := make(model.Pattern, 25)
	for range 1500 {
		rule.Decide(organism.X(), lit)
		organism.Step(lit)
		if slices.Min(organism.X()) < 0 || slices.Max(organism.X()) > 1 {
			t.Fatalf("X left [0, 1]: %v", organism.X())
		}
	}
	if _, ok := model.ReadTour(organism.X(), 0.95); !ok {
		t.Errorf("no tour in %v", organism.X())
	}
}

func TestARestoredOrganismCarriesOnExactly(t *testing.T) {
	o, random := variant(t, "improved").Organism, rand.New(rand.NewPCG(3, 3))
	first := newOrganism(t, 4, o)
	for range 100 {
		state, err := first.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		second := newOrganism(t, 4, o)
		if err := second.UnmarshalBinary(state); err != nil {
			t.Fatal(err)
		}
		lit := anyPattern(random, 16)
		first.Step(lit)
		second.Step(lit)
		if !slices.Equal(first.X(), second.X()) {
			t.Fatalf("the restored organism went to %v, not %v", second.X(), first.X())
		}
	}
}

// The sample has three cities, X = 0.1 … 0.9, a stock of 0.25 and the stream at 0,
// from which SplitMix64's first number is 0xe220a8397b1dcdaf.
func TestFormat1StillOpens(t *testing.T) {
	state, err := os.ReadFile("testdata/organism-1.bin")
	if err != nil {
		t.Fatal(err)
	}
	organism := newOrganism(t, 3, variant(t, "original").Organism)
	if err := organism.UnmarshalBinary(state); err != nil {
		t.Fatal(err)
	}
	if want := (model.Occupancy{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}); !slices.Equal(organism.X(), want) {
		t.Errorf("X is %v", organism.X())
	}
	organism.Step(make(model.Pattern, 9))
	const want = 0.1 + (0.001+0.25)/9 + 0.003*(0xe220a8397b1dcdaf-0x1p64)/0x1p63
	if got := organism.X()[0]; math.Abs(got-want) > 1e-15 {
		t.Errorf("A1 went on to %v, want %v", got, want)
	}
}

func TestABadStateIsRefusedAndChangesNothing(t *testing.T) {
	o := variant(t, "improved").Organism
	other := newOrganism(t, 3, o)
	other.Step(make(model.Pattern, 9))
	good, err := other.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	for want, state := range map[string][]byte{
		"has 0 bytes":      nil,
		"has 88 bytes":     good[:len(good)-1],
		"has format 2":     append([]byte{2}, good[1:]...),
		"no finite number": append(slices.Clone(good[:len(good)-2]), 0xff, 0xff),
	} {
		organism := newOrganism(t, 3, o)
		if err := organism.UnmarshalBinary(state); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if !slices.Equal(organism.X(), newOrganism(t, 3, o).X()) {
			t.Errorf("%s: X became %v", want, organism.X())
		}
	}
}

func TestBadOrganismOptsAreRefusedByName(t *testing.T) {
	for want, spoil := range map[string]func(*model.OrganismOpts){
		"delta-in is -1":             func(o *model.OrganismOpts) { o.DeltaIn = -1 },
		"delta-out is NaN":           func(o *model.OrganismOpts) { o.DeltaOut = math.NaN() },
		"delta is +Inf":              func(o *model.OrganismOpts) { o.Delta = math.Inf(1) },
		"elongation factor is -1":    func(o *model.OrganismOpts) { o.Elongation = -1 },
		`unknown noise "pink"`:       func(o *model.OrganismOpts) { o.Noise = "pink" },
		"contraction sigmoid's gain": func(o *model.OrganismOpts) { o.Contraction.Gain = 0 },
		"start is NaN":               func(o *model.OrganismOpts) { o.Start = new(math.NaN()) },
		"between 0 and 1":            func(o *model.OrganismOpts) { o.Start, o.OnChip = new(1.5), true },
	} {
		o := variant(t, "original").Organism
		spoil(&o)
		if _, err := model.NewOrganism(4, o, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
