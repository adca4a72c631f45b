// Package growthfit estimates the parameters of the organism's equations from
// recorded runs.
//
// Between two observations a branch moves by Δin and Δout, each times a factor that
// the light fixes, plus its fluctuations. Both observations carry the camera's
// error. That error also decided the light, so plain regression would be biased;
// the rates are fitted to the errors of prediction instead.
package growthfit

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/model"
)

// Tolerance is the widest 99% interval, as a share of the value to each side,
// with which a parameter counts as known.
const Tolerance = 0.1

// Strain is what the runs tell of an organism, for each six seconds.
type Strain struct {
	DeltaIn  Estimate `json:"delta_in"`
	DeltaOut Estimate `json:"delta_out"`
	Delta    Estimate `json:"delta"`
	// Moves counts the moves of a branch, clear of its lane's ends, that were seen.
	Moves int `json:"moves"`
}

// Estimate is a parameter with its 99% interval, Value ± Margin. Both are zero
// where the runs say nothing of it.
type Estimate struct {
	Value  float64 `json:"value"`
	Margin float64 `json:"margin"`
	Known  bool    `json:"known"`
	// Doubt says why it is not known.
	Doubt string `json:"doubt,omitempty"`
}

// Evidence gathers runs.
type Evidence struct {
	law    model.OrganismOpts
	series []series
	read   map[string]string // the folder of each run so far, by a digest of its measurements
}

// NewEvidence starts a fit of the equations that have the form of law. Its
// rates are not used.
func NewEvidence(law model.OrganismOpts) *Evidence {
	return &Evidence{law: law, read: map[string]string{}}
}

// Read adds the run in a folder, or nothing of it if it fails.
func (e *Evidence) Read(dir string) error {
	run, err := record.Open(dir)
	if err != nil {
		return err
	}
	defer func() { _ = run.Close() }() // It was only read.
	if run.Info.Lanes != nil {
		return usage.Errorf("the run in %s was made on lanes that are no n×n grid, to which the paper's equations do not apply", dir)
	}
	events, err := run.Events(0)
	if err != nil {
		return err
	}
	gapAfter := map[int]bool{}
	for _, event := range events {
		if event.Kind == feedback.EventGap {
			gapAfter[event.Step] = true
		}
	}
	var all []series
	measured := false
	t, digest := newTally(e.law, run.Info.ChipCities), sha256.New()
	for step, err := range run.All() {
		if err != nil {
			return err
		}
		if step.Levels != nil {
			return usage.Errorf("the run in %s has levels of light, and the paper's equations know only on and off", dir)
		}
		measured = measured || step.X != nil
		_ = binary.Write(digest, binary.LittleEndian, []float64(step.X)) // A hash takes any numbers.
		if step.Lesson != nil && t.x != nil {                            // The readings may leap, though no branch has moved.
			all = append(all, t.observations)
			t = newTally(e.law, run.Info.ChipCities)
		}
		if !step.Doubtful {
			if err := t.add(step); err != nil {
				return fmt.Errorf("%s: %w", dir, err)
			}
		}
		if gapAfter[step.Number] || (step.Doubtful && t.x != nil) { // Nobody knows what light the organism had then.
			all = append(all, t.observations)
			t = newTally(e.law, run.Info.ChipCities)
		}
	}
	key := string(digest.Sum(nil))
	if first, ok := e.read[key]; ok && measured {
		return usage.Errorf("the run in %s has the same measurements as %s, and a run that is named twice or copied would make the fit look surer than it is", dir, first)
	}
	e.read[key], e.series = dir, append(append(e.series, all...), t.observations)
	return nil
}

// Fit estimates the parameters from all that was read.
func (e *Evidence) Fit() Strain {
	// Which moves are free depends on the parameters, so each fit chooses the
	// moves for the next.
	var guess motion
	var rates rateFit
	var spread spreadFit
	for range 3 {
		rates = fitRates(e.series, guess)
		spread = fitSpread(e.series, guess, motion{in: rates.value[0], out: rates.value[1]})
		guess = motion{rates.value[0], rates.value[1], max(spread.variance, 0), spread.camera}
	}
	return e.judge(rates, spread)
}

func (e *Evidence) judge(rates rateFit, spread spreadFit) Strain {
	const fewest = 100
	if rates.moves < fewest {
		none := Estimate{Doubt: "too few branches were seen to move clear of their lanes' ends"}
		return Strain{none, none, none, rates.moves}
	}
	s := Strain{
		DeltaIn:  estimate(rates.value[0], rates.margin[0], "the branches do not grow from the hub in the dark"),
		DeltaOut: estimate(rates.value[1], rates.margin[1], "the branches do not retreat from the light"),
		Delta:    Estimate{Doubt: "the fluctuations are lost in the camera's noise"},
		Moves:    rates.moves,
	}
	if spread.blur < 2*Tolerance*spread.variance {
		delta := math.Sqrt(spread.variance)
		if e.law.Noise == model.UniformNoise {
			delta *= math.Sqrt(3)
		}
		s.Delta = estimate(delta, delta*math.Hypot(spread.margin, spread.blur)/(2*spread.variance), "")
	}
	if e.law.NoLeak {
		s.DeltaIn = Estimate{Doubt: "the modification B-3 has no such parameter"}
	}
	if e.law.Noise == model.NoNoise {
		s.Delta = Estimate{Doubt: "the modification A-1 has no such parameter"}
	}
	if rates.unseen[1] {
		s.DeltaOut = Estimate{Doubt: "no light fell on the organism"}
	}
	return s
}

func estimate(value, margin float64, ifNegative string) Estimate {
	switch {
	case math.IsNaN(value+margin) || margin > 100*math.Abs(value):
		return Estimate{Doubt: "the runs cannot tell it from the other parameters"}
	case value+margin < 0:
		return Estimate{Value: value, Margin: margin, Doubt: ifNegative}
	case margin > Tolerance*value:
		return Estimate{Value: value, Margin: margin, Doubt: "the interval is too wide; add more runs"}
	}
	return Estimate{Value: value, Margin: margin, Known: true}
}
