package record_test

import (
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/model"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	dir, err := os.MkdirTemp("", "run")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()

	// A loop would call Step; here one step is written directly.
	w, err := record.Create(dir, record.Info{ChipCities: 3, Map: model.RandomMap(3, 1)}, nil, record.Opts{})
	check(err)
	x := model.Occupancy{0.25, 0, 0, 0, 0, 0, 0, 0, 0}
	check(errors.Join(w.Step(feedback.Step{Number: 1, State: feedback.Measured, X: x, Lit: make(model.Pattern, 9)}), w.Close()))

	r, err := record.Open(dir)
	check(err)
	for step, err := range r.All() {
		check(err)
		fmt.Println("step", step.Number, step.State, "with A1 at", step.X[0])
	}
	check(r.Close())
	// Output: step 1 measured with A1 at 0.25
}
