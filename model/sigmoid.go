package model

import (
	"fmt"
	"math"
)

// Sigmoid is the paper's σ with γ = Gain and θ = Threshold (equation 5).
type Sigmoid struct {
	Gain      float64 `json:"gain"`
	Threshold float64 `json:"threshold"`
	// Step replaces the curve by a step from 0 to 1 at Threshold.
	Step bool `json:"step,omitempty"`
}

// At returns σ(x).
func (s Sigmoid) At(x float64) float64 {
	switch {
	case !s.Step:
		return 1 / (1 + math.Exp(-s.Gain*(x-s.Threshold)))
	case x >= s.Threshold:
		return 1
	default:
		return 0
	}
}

func (s Sigmoid) validate(name string) error {
	if !finite(s.Threshold) {
		return fmt.Errorf("the %s sigmoid's threshold is %g: it must be a finite number", name, s.Threshold)
	}
	if !s.Step && (!finite(s.Gain) || s.Gain <= 0) {
		return fmt.Errorf("the %s sigmoid's gain is %g: it must be a finite number above 0", name, s.Gain)
	}
	return nil
}
