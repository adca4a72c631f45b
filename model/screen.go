package model

import (
	"math"
	"slices"
)

// screen settles nearly all lanes without the sum of equation 4.
//
// L is above 0.5 exactly when that sum is below the outer sigmoid's threshold.
// With s = σ(X), the sum for lane Vk is minus this cost:
//
//	λ (row V's s − s[Vk]) + μ (column k's s − s[Vk]) + ν Σ d(V, U) (s[U, k−1] + s[U, k+1])
//
// Only the last term takes more than constant time, and it lies between the
// values that it would have if every city were as near to V as the nearest, or
// as far as the farthest. These bounds settle about 99 lanes in 100, and the
// term is added up for the rest.
//
// The screen takes s from a table, and so leaves undecided a lane whose cost is
// within the table's error of the limit.
type screen struct {
	weights
	curve *curve
	// A lane is surely dark at a cost below dark, and surely lit above lit.
	dark, lit float64
	// nearest and farthest are ν times each city's extreme distances.
	nearest, farthest []float64

	// The rest is scratch space.
	s             []float64
	rows, columns []float64 // sums of s
	beside        []float64 // columns[k−1] + columns[k+1]
	undecided     []int
}

func newScreen(w weights, inner, outer Sigmoid) *screen {
	n := len(w.d)
	c := &screen{
		weights: w, curve: newCurve(inner),
		nearest: make([]float64, n), farthest: make([]float64, n),
		s: make([]float64, n*n), rows: make([]float64, n), columns: make([]float64, n), beside: make([]float64, n),
		undecided: make([]int, 0, n*n),
	}
	for v, row := range w.d {
		others := slices.Concat(row[:v], row[v+1:])
		c.nearest[v], c.farthest[v] = w.nu*slices.Min(others), w.nu*slices.Max(others)
	}
	limit := -outer.Threshold
	allWeights := float64(n) * (w.lambda + w.mu + 2*slices.Max(c.farthest))
	margin := 2 * (curveRelativeError*math.Abs(limit) + curveAbsoluteError*allWeights)
	c.dark, c.lit = limit-margin, limit+margin
	return c
}

// decide fills lit, but for the lanes that it returns as undecided.
func (c *screen) decide(x Occupancy, lit Pattern) []int {
	n := len(c.d)
	c.weigh(x)
	c.undecided = c.undecided[:0]
	fullestColumn, fullestBeside := slices.Max(c.columns), slices.Max(c.beside)
	for v := range n {
		row := lit[v*n : (v+1)*n]
		if c.lambda*c.rows[v]+c.mu*fullestColumn+c.farthest[v]*fullestBeside < c.dark {
			clear(row) // Most of a search passes with whole rows dark.
		} else {
			c.decideRow(v, row)
		}
	}
	return c.undecided
}

// weigh finds s and its sums.
func (c *screen) weigh(x Occupancy) {
	n := len(c.d)
	clear(c.columns)
	for v := range n {
		c.rows[v] = c.curve.fill(c.s[v*n:], c.columns, x[v*n:(v+1)*n])
	}
	for k := range n {
		c.beside[k] = c.columns[before(k, n)] + c.columns[after(k, n)]
	}
}

func (c *screen) decideRow(v int, lit []bool) {
	n := len(lit)
	row, columns, beside := c.s[v*n:][:n], c.columns[:n], c.beside[:n]
	rowSum, nearest, farthest := c.rows[v], c.nearest[v], c.farthest[v]
	for k, s := range row {
		clashes := c.lambda*(rowSum-s) + c.mu*(columns[k]-s)
		neighbours := beside[k] - row[before(k, n)] - row[after(k, n)]
		switch {
		case clashes+nearest*neighbours > c.lit:
			lit[k] = true
		case clashes+farthest*neighbours < c.dark:
			lit[k] = false
		default:
			cost := clashes + c.nu*c.legs(v, k)
			lit[k] = cost > c.lit
			if !lit[k] && !(cost < c.dark) {
				c.undecided = append(c.undecided, v*n+k)
			}
		}
	}
}

// legs returns Σ d(V, U) (s[U, k−1] + s[U, k+1]).
func (c *screen) legs(v, k int) float64 {
	n := len(c.d)
	earlier, later, total := c.s[before(k, n):], c.s[after(k, n):], 0.0
	for u, d := range c.d[v] {
		total += d * (earlier[u*n] + later[u*n])
	}
	return total
}
