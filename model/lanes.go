package model

import (
	"math"
	"slices"
	"strconv"
)

// Occupancy is the paper's X: the length of the branch in each of the n² lanes.
// On a chip it is the share of the lane that the organism covers, from 0 to 1.
type Occupancy []float64

// Pattern says for each of the n² lanes whether it is lit.
type Pattern []bool

// Tour lists the cities, by their index in the map, in the order of visit.
type Tour []int

// LaneName names a lane of a chip for so many cities: A1, A2 … B1 … The letter
// is the city and the number its place in the tour. After Z come AA, AB …
func LaneName(lane, cities int) string {
	return cityLetters(lane/cities) + strconv.Itoa(lane%cities+1)
}

func cityLetters(v int) string {
	const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	last := string(letters[v%len(letters)])
	if v < len(letters) {
		return last
	}
	return cityLetters(v/len(letters)-1) + last
}

// ReadTour returns the tour that x spells, if there is exactly one lane with
// X ≥ full for each city and for each place in the tour (equation 13, where
// full is 0.99). It allocates only when each city has exactly one full lane.
func ReadTour(x Occupancy, full float64) (Tour, bool) {
	return spell(len(x), func(lane int) bool { return x[lane] >= full })
}

// Tour returns the tour that the dark lanes spell, if they spell one.
func (p Pattern) Tour() (Tour, bool) {
	return spell(len(p), func(lane int) bool { return !p[lane] })
}

// countDark returns the paper's L^off.
func (p Pattern) countDark() int {
	lit := 0
	for _, on := range p {
		one := 0
		if on {
			one = 1
		}
		lit += one // This form compiles without a branch.
	}
	return len(p) - lit
}

// spell reads a tour from the chosen lanes, under the constraints of equation 2.
func spell(lanes int, chosen func(lane int) bool) (Tour, bool) {
	n := int(math.Sqrt(float64(lanes)))
	if n == 0 || n*n != lanes {
		return nil, false
	}
	for v := range n {
		if _, ok := onlyPlace(v, n, chosen); !ok {
			return nil, false
		}
	}
	const vacant = -1
	tour := slices.Repeat(Tour{vacant}, n)
	for v := range n {
		k, _ := onlyPlace(v, n, chosen)
		if tour[k] != vacant {
			return nil, false
		}
		tour[k] = v
	}
	return tour, true
}

// onlyPlace returns the place of city v, if exactly one of its lanes is chosen.
func onlyPlace(v, n int, chosen func(lane int) bool) (place int, ok bool) {
	count := 0
	for k := range n {
		if chosen(v*n + k) {
			place = k
			count++
		}
	}
	return place, count == 1
}
