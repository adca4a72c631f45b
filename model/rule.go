package model

import (
	"errors"
	"fmt"
	"slices"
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

// validate reports the parameters that are out of range.
func (o RuleOpts) validate() error {
	return errors.Join(
		notNegative("lambda", o.Lambda), notNegative("mu", o.Mu), notNegative("nu", o.Nu),
		o.Inner.validate("inner"), o.Outer.validate("outer"),
	)
}

// Rule decides which lanes to light for one map. Its decision depends on the
// occupancy alone. It is not safe for concurrent use.
type Rule struct {
	weights      weights
	inner, outer Sigmoid
	screen       *screen
}

// NewRule returns the light rule for m. The rule keeps no reference to m.
func NewRule(m Map, o RuleOpts) (*Rule, error) {
	if err := errors.Join(m.Validate(), o.validate()); err != nil {
		return nil, err
	}
	w := newWeights(m, o)
	return &Rule{weights: w, inner: o.Inner, outer: o.Outer, screen: newScreen(w, o.Inner, o.Outer)}, nil
}

// Nu returns the ν in use.
func (r *Rule) Nu() float64 { return r.weights.nu }

// Decide fills lit with the lanes whose L is above 0.5 (equation 4). It usually
// takes time of order n², and never allocates. No X may be NaN. It panics unless
// x and lit both have n² lanes.
func (r *Rule) Decide(x Occupancy, lit Pattern) {
	n := len(r.weights.d)
	mustHaveLanes(len(x), n)
	mustHaveLanes(len(lit), n)
	for _, lane := range r.screen.decide(x, lit) {
		lit[lane] = r.light(x, lane/n, lane%n) > 0.5
	}
}

// light returns L for the lane Vk (equation 4). It adds the terms in the
// paper's order, and leaves out only those in which W is 0.
func (r *Rule) light(x Occupancy, v, k int) float64 {
	n, total := len(r.weights.d), 0.0
	add := func(u, l int) { total += float64(r.weights.at(v, k, u, l) * r.inner.At(x[u*n+l])) }
	near := [...]int{before(k, n), k, after(k, n)}
	slices.Sort(near[:])
	for u := range n {
		if u == v {
			for l := range n {
				add(u, l)
			}
			continue
		}
		for _, l := range near {
			add(u, l)
		}
	}
	return 1 - r.outer.At(total)
}

func mustHaveLanes(lanes, cities int) {
	if lanes != cities*cities {
		panic(fmt.Sprintf("model: %d lanes given for %d cities", lanes, cities))
	}
}
