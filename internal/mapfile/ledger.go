package mapfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/model"
)

// entry is a cell that gives the distance between two cities.
type entry struct {
	from, to int
	cell
}

// side is -1 above the diagonal, 0 on it and 1 below.
func (e entry) side() int { return cmp.Compare(e.from, e.to) }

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

// checkBlanks refuses a cell that says nothing where a distance belongs: in
// the half of the table that has numbers or, failing that, anywhere.
func (l ledger) checkBlanks(blanks, given []entry) error {
	filled := map[int]bool{}
	for _, e := range given {
		filled[e.side()] = true
	}
	for _, anywhere := range []bool{false, true} {
		for _, e := range blanks {
			missing, expected := l.lines[e.from][e.to] == 0, filled[e.side()]
			switch {
			case e.from == e.to && missing && expected && l.hasTwin(e.from):
				return e.errorf("the 0 of the diagonal stands in another column: the row has a cell too few or too many")
			case e.from == e.to:
			case (expected || missing && anywhere) && !isDash(e.text):
				return e.errorf("%s is not a number", quote(e.text))
			case missing && (expected || anywhere):
				return e.errorf("%w", l.errMissing(e.from, e.to))
			}
		}
	}
	return nil
}

// hasTwin reports whether another city is said to lie at no distance from this one.
func (l ledger) hasTwin(city int) bool {
	for other, d := range l.distances[city] {
		if other != city && d == 0 && l.lines[city][other] != 0 {
			return true
		}
	}
	return false
}

// checkPairs refuses a pair of cities that no cell speaks of, at the line on
// which the later of them first appears.
func (l ledger) checkPairs() error {
	for i, lines := range l.lines {
		if j := slices.Index(lines[:i], 0); j >= 0 {
			known := slices.DeleteFunc(slices.Clone(lines), func(line int) bool { return line == 0 })
			if len(known) == 0 {
				return l.errMissing(i, j)
			}
			return lineErrorf(slices.Min(known), "%w", l.errMissing(i, j))
		}
	}
	return nil
}

func (l ledger) errMissing(from, to int) error {
	return fmt.Errorf("the distance between %s and %s is missing: every pair of cities needs one, under names that are spelt the same throughout",
		quote(l.cities[from]), quote(l.cities[to]))
}

// tally makes a map from the entries of a table.
func (s sheet) tally(cities []string, entries []entry) (model.Map, error) {
	if err := checkCount(s.rows[len(s.rows)-1].line, len(cities)); err != nil {
		return model.Map{}, err
	}
	given, cells := entries[:0], make([]cell, 0, len(entries))
	var blanks []entry
	for _, e := range entries {
		if isNothing(e.text) {
			blanks = append(blanks, e)
		} else {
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
	return model.Map{Cities: cities, Distances: l.distances}, cmp.Or(l.checkBlanks(blanks, given), l.checkPairs())
}
