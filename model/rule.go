package model

import (
	"errors"
	"fmt"
)

// RuleOpts are the parameters of the light rule. Start from [DefaultRuleOpts].
type RuleOpts struct {
	// Lambda is the cost of visiting a city twice, and Mu that of visiting two
	// cities at once.
	Lambda float64 `json:"lambda"`
	Mu     float64 `json:"mu"`
	// Nu is the cost of a unit of distance. Zero stands for ν* (equation 12).
	Nu float64 `json:"nu"`
	// Blind sets ν to 0, whatever Nu is: a control in which the light enforces
	// a valid tour and knows nothing of its length.
	Blind bool `json:"blind,omitempty"`
	// Reduced takes from the distances a constant for each city and one for all.
	// That keeps the order of tours and lets ν* be larger.
	Reduced bool `json:"reduced,omitempty"`
	// Inner weighs each branch and Outer turns the weighted sum into L
	// (equation 4). Only the threshold of Outer has a bearing on the pattern.
	Inner Sigmoid `json:"inner"`
	Outer Sigmoid `json:"outer"`
}

// DefaultRuleOpts returns the paper's parameters.
func DefaultRuleOpts() RuleOpts {
	return RuleOpts{
		Lambda: 0.5,
		Mu:     0.5,
		Inner:  Sigmoid{Gain: 35, Threshold: 0.6},
		Outer:  Sigmoid{Gain: 1000, Threshold: -0.5},
	}
}

// Validate reports the parameters that are out of range.
func (o RuleOpts) Validate() error {
	return errors.Join(
		notNegative("lambda", o.Lambda), notNegative("mu", o.Mu), notNegative("nu", o.Nu),
		o.Inner.validate("inner"), o.Outer.validate("outer"),
	)
}

// Rule decides which lanes to light for one map. Its decision depends on the
// occupancy alone. It is not safe for concurrent use.
type Rule struct {
	opts RuleOpts
	nu   float64
	d    [][]float64

	s, rows, columns []float64
}

// NewRule returns the light rule for m.
func NewRule(m Map, o RuleOpts) (*Rule, error) {
	if err := errors.Join(m.Validate(), o.Validate()); err != nil {
		return nil, err
	}
	n := len(m.Cities)
	r := &Rule{opts: o, nu: o.Nu, d: m.Distances,
		s: make([]float64, n*n), rows: make([]float64, n), columns: make([]float64, n)}
	if o.Reduced {
		r.d = reduce(m.Distances)
	}
	switch {
	case o.Blind:
		r.nu = 0
	case o.Nu == 0:
		r.nu = nuStar(r.d, o.Lambda, o.Mu)
	}
	return r, nil
}

// Nu returns the ν in use.
func (r *Rule) Nu() float64 { return r.nu }

// Decide fills lit with the lanes whose L is above 0.5 (equation 4). It panics
// unless x and lit both have n² lanes.
func (r *Rule) Decide(x Occupancy, lit Pattern) {
	n := len(r.d)
	mustHaveLanes(len(x), n)
	mustHaveLanes(len(lit), n)
	clear(r.rows)
	clear(r.columns)
	for i := range x {
		r.s[i] = r.opts.Inner.At(x[i])
		r.rows[i/n] += r.s[i]
		r.columns[i%n] += r.s[i]
	}
	for i := range x {
		v, k := i/n, i%n
		legs := 0.0
		for u, d := range r.d[v] {
			legs += d * (r.s[u*n+(k+1)%n] + r.s[u*n+(k+n-1)%n])
		}
		cost := r.opts.Lambda*(r.rows[v]-r.s[i]) + r.opts.Mu*(r.columns[k]-r.s[i]) + r.nu*legs
		lit[i] = -cost < r.opts.Outer.Threshold
	}
}

func mustHaveLanes(lanes, cities int) {
	if lanes != cities*cities {
		panic(fmt.Sprintf("model: %d lanes given for %d cities", lanes, cities))
	}
}
