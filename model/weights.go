package model

import "math"

// weights is the paper's W, held as its parameters in place of its n⁴ numbers.
type weights struct {
	lambda, mu, nu float64
	d              [][]float64
}

func newWeights(m Map, o RuleOpts) weights {
	w := weights{lambda: o.Lambda, mu: o.Mu, nu: o.Nu, d: square(len(m.Cities))}
	for v, row := range m.Distances {
		copy(w.d[v], row)
	}
	if o.Reduced {
		w.d = reduce(w.d)
	}
	switch {
	case o.Blind:
		w.nu = 0
	case o.Nu == 0:
		w.nu = nuStar(w.d, o.Lambda, o.Mu)
	}
	return w
}

// at returns W between the lanes Vk and Ul (equation 3).
func (w *weights) at(v, k, u, l int) float64 {
	n := len(w.d)
	switch {
	case v == u && k != l:
		return -w.lambda
	case v != u && k == l:
		return -w.mu
	case v != u && (l == before(k, n) || l == after(k, n)):
		return -w.nu * w.d[v][u]
	default:
		return 0
	}
}

// before returns the place that precedes k in a round trip of n cities.
func before(k, n int) int {
	if k == 0 {
		return n - 1
	}
	return k - 1
}

// after returns the place that follows k in a round trip of n cities.
func after(k, n int) int {
	if k == n-1 {
		return 0
	}
	return k + 1
}

// nuStar returns ν* (equation 12): the largest ν at which no path through three
// different cities costs more than a broken constraint. It is 0 where all
// distances are.
func nuStar(d [][]float64, lambda, mu float64) float64 {
	longest := 0.0
	for _, row := range d {
		first, second := 0.0, 0.0
		for _, leg := range row {
			if leg > second {
				first, second = max(first, leg), min(first, leg)
			}
		}
		longest = max(longest, first+second)
	}
	if longest == 0 {
		return 0
	}
	return min(lambda, mu) / longest
}

// reduce returns d(V, U) − a(V) − a(U) − c, with a chosen to give every city
// the same mean distance and c to make the shortest distance 0. Every tour
// enters and leaves each city once, so all tours shrink by the same length.
func reduce(d [][]float64) [][]float64 {
	n := len(d)
	a, scale := make([]float64, n), 0.0
	for v, row := range d {
		a[v] = sum(row) / float64(n-2)
		scale = max(scale, a[v])
	}
	c := math.Inf(1)
	for v := range n {
		for u := range v {
			c = min(c, d[v][u]-a[v]-a[u])
		}
	}
	// Where all tours are equally long only rounding errors are left, which ν*
	// would blow up into preferences.
	roundoff := 1e-12 * scale
	reduced := square(n)
	for v := range n {
		for u := range v {
			if rest := d[v][u] - a[v] - a[u] - c; rest > roundoff {
				reduced[v][u], reduced[u][v] = rest, rest
			}
		}
	}
	return reduced
}
