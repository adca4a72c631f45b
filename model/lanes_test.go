package model_test

import (
	"math"
	"slices"
	"testing"

	"github.com/amoebarig/amoebarig/model"
)

func occupancyOf(tour model.Tour) model.Occupancy {
	n := len(tour)
	x := make(model.Occupancy, n*n)
	for k, v := range tour {
		x[v*n+k] = 1
	}
	return x
}

func TestLaneNames(t *testing.T) {
	for _, c := range []struct {
		lane, cities int
		want         string
	}{{0, 4, "A1"}, {3, 4, "A4"}, {4, 4, "B1"}, {675, 26, "Z26"}, {26 * 30, 30, "AA1"}, {702*1000 + 9, 1000, "AAA10"}} {
		if got := model.LaneName(c.lane, c.cities); got != c.want {
			t.Errorf("lane %d for %d cities is %s, want %s", c.lane, c.cities, got, c.want)
		}
	}
}

func TestOnlyTheSixPermutationsOfThreeCitiesAreTours(t *testing.T) {
	tours := 0
	for full := range 1 << 9 {
		x, lit := make(model.Occupancy, 9), make(model.Pattern, 9)
		for i := range x {
			x[i], lit[i] = float64(full>>i&1), full>>i&1 == 0
		}
		tour, ok := model.ReadTour(x, 1)
		if dark, _ := lit.Tour(); !slices.Equal(dark, tour) {
			t.Errorf("%v: the full lanes spell %v and the dark ones %v", x, tour, dark)
		}
		if ok {
			tours++
			if !slices.Equal(occupancyOf(tour), x) {
				t.Errorf("%v was read as %v", x, tour)
			}
		}
	}
	if tours != 6 {
		t.Errorf("%d states were read as tours", tours)
	}
}

func TestWhatIsNoTour(t *testing.T) {
	for _, x := range []model.Occupancy{nil, {1, 0, 0, 1, 0}, {1, 0, 0, 0.989}, {1, 0, 0, math.NaN()}} {
		if tour, ok := model.ReadTour(x, 0.99); ok {
			t.Errorf("%v was read as %v", x, tour)
		}
	}
}
