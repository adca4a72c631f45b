package standin

import (
	"slices"
	"testing"

	"github.com/amoebarig/amoebarig/model"
)

func TestSpelledReadsMapsOfAnySizeOnTheChip(t *testing.T) {
	const a, b, c, d = 0, 4, 8, 12 // the first lane of each city
	for _, tc := range []struct {
		full []int
		want model.Tour
	}{
		{[]int{c, a + 1, d + 2, b + 3}, model.Tour{2, 0, 3, 1}},
		{[]int{b, c + 1, a + 2}, model.Tour{1, 2, 0}},
		{[]int{b, c + 1, d + 2}, nil},
		{[]int{c, a + 1, d + 2, b + 2}, nil},
		{[]int{c, a + 1, d + 2, b + 3, a}, nil},
		{[]int{a, b + 1}, nil},
	} {
		x := slices.Repeat(model.Occupancy{0.6}, 16)
		for _, lane := range tc.full {
			x[lane] = 0.96
		}
		if got := spelled(x, 4); !slices.Equal(got, tc.want) {
			t.Errorf("lanes %v spell %v, want %v", tc.full, got, tc.want)
		}
	}
}
