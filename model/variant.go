package model

import (
	"errors"
	"fmt"
	"strings"
)

// Params are all the parameters of one model.
type Params struct {
	Rule     RuleOpts     `json:"rule"`
	Organism OrganismOpts `json:"organism"`
}

// Validate reports the parameters that are out of range.
func (p Params) Validate() error {
	return errors.Join(p.Rule.validate(), p.Organism.validate())
}

// Variant returns the paper's "original" or "improved" model, changed by any of
// its modifications:
//
//	A-1  no fluctuations
//	A-2  normal fluctuations
//	B-1  0.9 times the elongation
//	B-2  1.1 times the elongation
//	B-3  no leak from the hub
//	B-4  elongation shared by n, not by the number of dark lanes
//	C-1  contraction without its sigmoid
//	C-2  a step for the outer sigmoid of the light rule
//	C-3  a step for the inner sigmoid of the light rule
//
// The improved model is the original with A-2, B-4 and C-1. Case does not
// matter, and the hyphen may be left out.
func Variant(name string, mods ...string) (Params, error) {
	p := Params{Rule: DefaultRuleOpts(), Organism: originalOrganism()}
	switch strings.ToLower(name) {
	case "original":
	case "improved":
		p.Organism.Noise, p.Organism.ShareByCities, p.Organism.SteadyContraction = NormalNoise, true, true
	default:
		return Params{}, fmt.Errorf("unknown model %q: choose original or improved", name)
	}
	asked := map[string]bool{}
	for _, mod := range mods {
		key := strings.ToUpper(strings.Replace(strings.TrimSpace(mod), "-", "", 1))
		if !p.modify(key) {
			return Params{}, fmt.Errorf("unknown modification %q: choose among A-1, A-2, B-1 to B-4 and C-1 to C-3", mod)
		}
		asked[key] = true
	}
	for _, element := range []string{"A", "B"} {
		if asked[element+"1"] && asked[element+"2"] {
			return Params{}, fmt.Errorf("modifications %[1]s-1 and %[1]s-2 contradict each other: choose one", element)
		}
	}
	return p, nil
}

// modify applies one modification, and reports whether the paper has it.
func (p *Params) modify(key string) bool {
	switch key {
	case "A1":
		p.Organism.Noise = NoNoise
	case "A2":
		p.Organism.Noise = NormalNoise
	case "B1":
		p.Organism.Elongation = 0.9
	case "B2":
		p.Organism.Elongation = 1.1
	case "B3":
		p.Organism.NoLeak = true
	case "B4":
		p.Organism.ShareByCities = true
	case "C1":
		p.Organism.SteadyContraction = true
	case "C2":
		p.Rule.Outer.Step = true
	case "C3":
		p.Rule.Inner.Step = true
	default:
		return false
	}
	return true
}

// notNegative checks a parameter that may be any finite number from 0 up.
func notNegative(name string, value float64) error {
	if !finite(value) || value < 0 {
		return fmt.Errorf("%s is %g: it must be a finite number, 0 or more", name, value)
	}
	return nil
}
