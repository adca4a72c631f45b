package mapfile

import (
	"cmp"
	"math"

	"github.com/amoebarig/amoebarig/model"
)

// entry is a cell that gives the distance between two cities.
type entry struct {
	from, to int
	cell
}

// ledger gathers distances in any order, and holds them to what a map needs:
// each pair given, the same both ways, and none negative.
type ledger struct {
	cities    []string
	distances [][]float64
	lines     [][]int // where each pair was first given, or 0
}

func newLedger(cities []string) ledger {
	return ledger{cities, square[float64](len(cities)), square[int](len(cities))}
}

func square[T int | float64](n int) [][]T {
	rows := make([][]T, n)
	for i := range rows {
		rows[i] = make([]T, n)
	}
	return rows
}

func (l ledger) add(e entry, d float64) error {
	from, to := l.cities[e.from], l.cities[e.to]
	known, line := l.distances[e.from][e.to], l.lines[e.from][e.to]
	switch {
	case d < 0:
		return e.errorf("the distance from %s to %s is negative (%s)", quote(from), quote(to), e.text)
	case e.from == e.to && d != 0:
		return e.errorf("the distance from %s to itself is %s: it must be 0, a dash or blank", quote(from), e.text)
	case line == 0:
		l.distances[e.from][e.to], l.distances[e.to][e.from] = d, d
		l.lines[e.from][e.to], l.lines[e.to][e.from] = e.line, e.line
	case math.Abs(d-known) > 1e-9*known: // more than a spreadsheet's rounding
		return e.errorf("the distance from %s to %s is %s, but line %d has %g for that pair: "+
			"the model needs symmetric distances, so an asymmetric map cannot be used", quote(from), quote(to), e.text, line, known)
	}
	return nil
}

// close returns the map once every pair has its distance.
func (l ledger) close(lineOf func(city int) int) (model.Map, error) {
	for i, lines := range l.lines {
		for j, line := range lines[:i] {
			if line == 0 {
				return model.Map{}, lineErrorf(lineOf(i), "the distance between %s and %s is missing: every pair of cities needs one",
					quote(l.cities[i]), quote(l.cities[j]))
			}
		}
	}
	return model.Map{Cities: l.cities, Distances: l.distances}, nil
}

// tally makes a map from the entries of a table, of which the blank ones say nothing.
func (s sheet) tally(cities []string, entries []entry) (model.Map, error) {
	end := s.rows[len(s.rows)-1].line
	if err := checkCount(end, len(cities)); err != nil {
		return model.Map{}, err
	}
	firstLines := make([]int, len(cities))
	given := entries[:0]
	var cells []cell
	for _, e := range entries {
		if firstLines[e.from] == 0 {
			firstLines[e.from] = e.line
		}
		if !isNothing(e.text) {
			given, cells = append(given, e), append(cells, e.cell)
		}
	}
	values, err := s.numbers(cells)
	if err != nil {
		return model.Map{}, err
	}
	l := newLedger(cities)
	for i, e := range given {
		if err := l.add(e, values[i]); err != nil {
			return model.Map{}, err
		}
	}
	return l.close(func(city int) int { return cmp.Or(firstLines[city], end) })
}
