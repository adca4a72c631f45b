package feedback_test

import (
	"context"
	"fmt"
	"image"
	"log"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/model"
)

// equations stands in for camera, meter and projector at once: the model's
// organism, seen and lit with no optics.
type equations struct{ organism *model.Organism }

func (equations) Frame(_ context.Context, after time.Time) (image.Image, time.Time, error) {
	return image.Black, after, nil
}

func (e equations) Measure(image.Image) (feedback.Reading, error) {
	return feedback.Reading{X: e.organism.X()}, nil
}

func (e equations) Show(lit model.Pattern) error { e.organism.Step(lit); return nil }
func (equations) Off() error                     { return nil }
func (equations) Step(feedback.Step) error       { return nil }
func (equations) Event(feedback.Event) error     { return nil }

func Example() {
	cities := model.RandomMap(5, 1)
	params, err := model.Variant("improved")
	if err != nil {
		log.Fatal(err)
	}
	params.Organism.OnChip, params.Organism.DeltaIn = true, 0.01
	organism, err := model.NewOrganism(5, params.Organism, 1)
	if err != nil {
		log.Fatal(err)
	}
	rule, err := model.NewRule(cities, params.Rule)
	if err != nil {
		log.Fatal(err)
	}

	bench := equations{organism}
	opts := feedback.DefaultOpts(cities)
	opts.Period = 2 * time.Millisecond
	loop, err := feedback.New(feedback.Rig{Camera: bench, Meter: bench, Rule: rule, Projector: bench, Recorder: bench}, opts)
	if err != nil {
		log.Fatal(err)
	}
	result, err := loop.Run(context.Background())
	fmt.Println(result.Status, len(result.Tour), err)
	// Output: solved 5 <nil>
}
