package model_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/amoebarig/amoebarig/model"
)

func TestRandomMapsFollowThePapersLaw(t *testing.T) {
	m := model.RandomMap(200, 1)
	if err := m.Validate(); err != nil {
		t.Fatal(err)
	}
	var distances []float64
	for v, row := range m.Distances {
		distances = append(distances, row[:v]...)
	}
	if mean, deviation := stat.MeanStdDev(distances, nil); math.Abs(mean-100) > 0.4 || math.Abs(deviation-17) > 0.3 {
		t.Errorf("distances have mean %.2f and standard deviation %.2f", mean, deviation)
	}
	if !slices.Equal(m.Distances[1], model.RandomMap(200, 1).Distances[1]) || slices.Equal(m.Distances[1], model.RandomMap(200, 2).Distances[1]) {
		t.Error("the seed does not decide the map")
	}
}

func TestTheMeanRouteRatioOfAllToursIsOne(t *testing.T) {
	m := model.RandomMap(6, 1)
	var ratios []float64
	for _, tour := range combin.Permutations(6, 6) {
		ratios = append(ratios, m.RouteRatio(tour))
	}
	if mean := stat.Mean(ratios, nil); math.Abs(mean-1) > 1e-12 || slices.Min(ratios) > 0.99 {
		t.Errorf("route ratios have mean %v and least %v", mean, slices.Min(ratios))
	}
}

func TestBadMapsAreRefusedWithTheirCause(t *testing.T) {
	for want, spoil := range map[string]func(*model.Map){
		"has 2 cities":          func(m *model.Map) { *m = model.RandomMap(2, 1) },
		"city 2 has no name":    func(m *model.Map) { m.Cities[1] = "" },
		`named "A"`:             func(m *model.Map) { m.Cities[2] = "A" },
		"3 rows":                func(m *model.Map) { m.Distances = m.Distances[:3] },
		`1 distances from "D"`:  func(m *model.Map) { m.Distances[3] = []float64{1} },
		"1 points":              func(m *model.Map) { m.Points = make([]model.Point, 1) },
		`"D" lies at (NaN`:      func(m *model.Map) { m.Points = []model.Point{3: {X: math.NaN()}} },
		`"A" to "B" is -1`:      func(m *model.Map) { m.Distances[0][1] = -1 },
		`"C" to "B" is NaN`:     func(m *model.Map) { m.Distances[2][1] = math.NaN() },
		"1e+308: choose a unit": func(m *model.Map) { m.Distances[0][1] = 1e308 },
		"1e-320: choose a unit": func(m *model.Map) { m.Distances[0][1] = 1e-320 },
		`"B" to itself`:         func(m *model.Map) { m.Distances[1][1] = 1 },
		"but 5 the other way":   func(m *model.Map) { m.Distances[3][0] = 5 },
	} {
		m := model.RandomMap(4, 1)
		spoil(&m)
		if _, err := model.NewRule(m, model.DefaultRuleOpts()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
