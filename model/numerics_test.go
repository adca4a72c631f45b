package model

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"
)

// The screen is exact only if the table keeps to its stated error.
func TestTheCurveKeepsToItsErrorBound(t *testing.T) {
	sigmoid := DefaultRuleOpts().Inner
	x := []float64{math.Inf(-1), -1e300, 1e18, 1e300, math.Inf(1)}
	for v := -0.5; v < 1.7; v += 1e-5 {
		x = append(x, v)
	}
	s := make([]float64, len(x))
	newCurve(sigmoid).fill(s, make([]float64, len(x)), x)
	for i, got := range s {
		if want := sigmoid.At(x[i]); !(math.Abs(got-want) <= curveRelativeError*want+curveAbsoluteError) {
			t.Fatalf("at %v the table gives %v for %v", x[i], got, want)
		}
	}
}

func TestTheZigguratsTopLayerHasTheAreaOfTheOthers(t *testing.T) {
	z := newZiggurat()
	top, bottom := z.edge[layers-1]*(1-z.height[layers-1]), z.edge[0]*z.height[1]
	if math.Abs(top/bottom-1) > 1e-8 {
		t.Errorf("the top layer has area %g, and the bottom one %g", top, bottom)
	}
}

// checkLaw makes a χ² test, at the 0.1% level, in bins that end at the cuts.
func checkLaw(t *testing.T, draws []float64, cdf func(float64) float64, cuts []float64) {
	t.Helper()
	counts := make([]float64, len(cuts)+1)
	for _, v := range draws {
		bin, _ := slices.BinarySearch(cuts, v)
		counts[bin]++
	}
	expected, below := make([]float64, len(counts)), 0.0
	for i, cut := range append(cuts, math.Inf(1)) {
		expected[i], below = float64(len(draws))*(cdf(cut)-below), cdf(cut)
	}
	if got, limit := stat.ChiSquare(counts, expected), (distuv.ChiSquared{K: float64(len(cuts))}).Quantile(0.999); got > limit {
		t.Errorf("χ² is %.1f, over %.1f", got, limit)
	}
	if r := stat.Correlation(draws[1:], draws[:len(draws)-1], nil); math.Abs(r) > 4/math.Sqrt(float64(len(draws))) {
		t.Errorf("successive draws have correlation %g", r)
	}
}

func cutsWithin(reach float64, bins int) (cuts []float64) {
	for i := range bins + 1 {
		cuts = append(cuts, reach*(2*float64(i)/float64(bins)-1))
	}
	return cuts
}

func TestNormalNoiseFollowsItsLaw(t *testing.T) {
	draws := make([]float64, 5_000_000)
	newZiggurat().addNormal(draws, 0.003, newStream(1))
	checkLaw(t, draws, distuv.Normal{Sigma: 0.003}.CDF, cutsWithin(4.5*0.003, 60))
}

func TestTheTailFollowsItsLaw(t *testing.T) {
	draws, s := make([]float64, 200_000), newStream(1)
	for i := range draws {
		draws[i] = tail(&s)
	}
	beyond := distuv.UnitNormal.Survival
	checkLaw(t, draws, func(x float64) float64 { return 1 - beyond(x)/beyond(tailStart) }, []float64{4.1, 4.2, 4.4, 4.7, 5, 5.5})
}

func TestUniformNoiseFollowsItsLaw(t *testing.T) {
	draws := make([]float64, 500_000)
	addUniform(draws, 0.003, newStream(1))
	checkLaw(t, draws, distuv.Uniform{Min: -0.003, Max: 0.003}.CDF, cutsWithin(0.0029, 40))
	if low, high := slices.Min(draws), slices.Max(draws); low < -0.003 || high > 0.003 {
		t.Errorf("ξ runs from %g to %g", low, high)
	}
}

func TestReductionShortensAllToursAlikeAndRaisesNu(t *testing.T) {
	o := DefaultRuleOpts()
	o.Reduced = true
	for seed := range uint64(20) {
		m := RandomMap(6, seed)
		w := newWeights(m, o)
		reduced := Map{Cities: m.Cities, Distances: w.d}
		if err := reduced.Validate(); err != nil {
			t.Fatal(err)
		}
		var savings []float64
		for _, tour := range combin.Permutations(6, 6) {
			savings = append(savings, m.Length(tour)-reduced.Length(tour))
		}
		if spread := slices.Max(savings) - slices.Min(savings); spread > 1e-9 {
			t.Errorf("seed %d: tours shrink by amounts that differ by %g", seed, spread)
		}
		if paper := newWeights(m, DefaultRuleOpts()).nu; w.nu <= paper {
			t.Errorf("seed %d: ν went from %g to %g", seed, paper, w.nu)
		}
	}
}

// Three cities have only one tour, so there is nothing to prefer.
func TestReductionMakesNoPreferenceOutOfRounding(t *testing.T) {
	o := DefaultRuleOpts()
	o.Reduced = true
	for seed := range uint64(50) {
		if nu := newWeights(RandomMap(3, seed), o).nu; nu != 0 {
			t.Errorf("seed %d: ν is %g", seed, nu)
		}
	}
}
