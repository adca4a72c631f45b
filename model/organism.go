package model

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Noise is the law of the fluctuations ξ.
type Noise string

// The laws that the paper tries.
const (
	UniformNoise Noise = "uniform" // within ±δ
	NormalNoise  Noise = "normal"  // of standard deviation δ
	NoNoise      Noise = "none"    // ξ = 0
)

// OrganismOpts are the parameters of the organism. Start from [Variant]. The
// modifications have fields of their own, so that setting a rate never undoes one.
type OrganismOpts struct {
	// DeltaIn is what leaks from the hub into the lanes at each step.
	DeltaIn float64 `json:"delta_in"`
	// DeltaOut is half of what a long branch gives up in a lit step.
	DeltaOut float64 `json:"delta_out"`
	// Delta is the size of the fluctuations, and Noise their law.
	Delta float64 `json:"delta"`
	Noise Noise   `json:"noise"`
	// Contraction makes short branches give up less than long ones (equation 7).
	Contraction Sigmoid `json:"contraction"`
	// SteadyContraction puts 1 in place of Contraction (C-1).
	SteadyContraction bool `json:"steady_contraction,omitempty"`
	// Elongation multiplies I in equation 6. It is 1 but for B-1 and B-2.
	Elongation float64 `json:"elongation"`
	// NoLeak puts 0 in place of DeltaIn (B-3).
	NoLeak bool `json:"no_leak,omitempty"`
	// ShareByCities divides by n in equation 8, not by the number of dark lanes (B-4).
	ShareByCities bool `json:"share_by_cities,omitempty"`
	// OnChip keeps X within [0, 1], as the ends of real lanes do.
	OnChip bool `json:"on_chip,omitempty"`
	// Start is the first X of every lane. Nil stands for 0 on a chip, and for
	// [InferredStart] otherwise.
	Start *float64 `json:"start,omitempty"`
}

// originalOrganism returns the parameters of the paper's table I.
func originalOrganism() OrganismOpts {
	return OrganismOpts{
		DeltaIn:     0.001,
		DeltaOut:    0.001,
		Delta:       0.003,
		Noise:       UniformNoise,
		Contraction: Sigmoid{Gain: 20, Threshold: 0.6},
		Elongation:  1,
	}
}

// Validate reports the parameters that are out of range.
func (o OrganismOpts) Validate() error {
	errs := []error{
		notNegative("delta-in", o.DeltaIn), notNegative("delta-out", o.DeltaOut), notNegative("delta", o.Delta),
		notNegative("the elongation factor", o.Elongation), o.Contraction.validate("contraction"),
	}
	if o.Noise != UniformNoise && o.Noise != NormalNoise && o.Noise != NoNoise {
		errs = append(errs, fmt.Errorf("unknown noise %q: choose uniform, normal or none", o.Noise))
	}
	switch {
	case o.Start == nil:
	case !finite(*o.Start):
		errs = append(errs, fmt.Errorf("the start is %g: it must be a finite number", *o.Start))
	case o.OnChip && (*o.Start < 0 || *o.Start > 1):
		errs = append(errs, fmt.Errorf("the start is %g: on a chip it must lie between 0 and 1", *o.Start))
	}
	return errors.Join(errs...)
}

// InferredStart returns the X₀ at which σ₃₅,₀.₆(X₀) = 1/n². The paper gives no
// start for its simulations; this one reproduces its table of the improved model.
func InferredStart(cities int) float64 {
	inner := DefaultRuleOpts().Inner
	return inner.Threshold - math.Log(float64(cities*cities-1))/inner.Gain
}

// Organism is the paper's model of the slime mould. It is not safe for
// concurrent use.
type Organism struct {
	opts   OrganismOpts
	cities int
	x      Occupancy
	stock  float64 // S
	source *rand.PCG
	random *rand.Rand
}

// NewOrganism returns an organism in a chip for so many cities. The seed fixes
// its fluctuations.
func NewOrganism(cities int, o OrganismOpts, seed uint64) (*Organism, error) {
	if cities < minCities {
		return nil, fmt.Errorf("an organism for %d cities: it needs at least %d", cities, minCities)
	}
	if err := o.Validate(); err != nil {
		return nil, err
	}
	start := InferredStart(cities)
	switch {
	case o.Start != nil:
		start = *o.Start
	case o.OnChip:
		start = 0
	}
	if o.NoLeak {
		o.DeltaIn = 0
	}
	source := rand.NewPCG(seed, 1)
	return &Organism{opts: o, cities: cities, x: slices.Repeat(Occupancy{start}, cities*cities),
		source: source, random: rand.New(source)}, nil
}

// X returns the lengths of the branches. The slice is the organism's own, and
// the next Step changes it: clone it to keep it.
func (o *Organism) X() Occupancy { return o.x }

// Step moves every branch once under the pattern (equation 6). It panics unless
// lit has n² lanes.
func (o *Organism) Step(lit Pattern) {
	mustHaveLanes(len(lit), o.cities)
	supply, dark := o.opts.DeltaIn+o.stock, 0
	for i, on := range lit {
		if !on {
			dark++
			continue
		}
		out := 2 * o.opts.DeltaOut
		if !o.opts.SteadyContraction {
			out *= o.opts.Contraction.At(o.x[i])
		}
		o.x[i] -= out
		supply += out
	}
	o.stock = 0
	if dark == 0 {
		o.stock = supply
	}
	if o.opts.ShareByCities {
		dark = o.cities
	}
	for i, on := range lit {
		if !on {
			o.x[i] += o.opts.Elongation * supply / float64(dark)
		}
		switch o.opts.Noise {
		case UniformNoise:
			o.x[i] += o.opts.Delta * (2*o.random.Float64() - 1)
		case NormalNoise:
			o.x[i] += o.opts.Delta * o.random.NormFloat64()
		}
		if o.opts.OnChip {
			o.x[i] = min(max(o.x[i], 0), 1)
		}
	}
}

// MarshalBinary returns the organism's whole state, with its random stream.
func (o *Organism) MarshalBinary() ([]byte, error) {
	data, _ := binary.Append(nil, binary.LittleEndian, append([]float64{o.stock}, o.x...))
	return o.source.AppendBinary(data)
}

// UnmarshalBinary restores a state into an organism made for as many cities.
func (o *Organism) UnmarshalBinary(data []byte) error {
	values := make([]float64, 1+len(o.x))
	n, err := binary.Decode(data, binary.LittleEndian, values)
	if err != nil {
		return err
	}
	o.stock = values[0]
	copy(o.x, values[1:])
	return o.source.UnmarshalBinary(data[n:])
}
