package model_test

import (
	"fmt"
	"log"

	"github.com/amoebarig/amoebarig/model"
)

// rectangle is the corners of a 3 × 4 rectangle.
func rectangle() model.Map {
	return model.Map{
		Cities:    []string{"A", "B", "C", "D"},
		Distances: [][]float64{{0, 3, 5, 4}, {3, 0, 4, 5}, {5, 4, 0, 3}, {4, 5, 3, 0}},
	}
}

// The improved model searches until its branches spell a tour.
func Example() {
	m := rectangle()
	params, err := model.Variant("improved")
	if err != nil {
		log.Fatal(err)
	}
	rule, err := model.NewRule(m, params.Rule)
	if err != nil {
		log.Fatal(err)
	}
	organism, err := model.NewOrganism(len(m.Cities), params.Organism, 1)
	if err != nil {
		log.Fatal(err)
	}
	lit := make(model.Pattern, len(organism.X()))
	for range 3000 {
		rule.Decide(organism.X(), lit)
		organism.Step(lit)
		if tour, ok := model.ReadTour(organism.X(), 0.99); ok {
			fmt.Println(tour, "has length", m.Length(tour))
			break
		}
	}
	// Output: [2 1 0 3] has length 14
}

// A branch in A1 turns the light on city A's other lanes and on the other first visits.
func ExampleRule_Decide() {
	rule, err := model.NewRule(rectangle(), model.DefaultRuleOpts())
	if err != nil {
		log.Fatal(err)
	}
	x, lit := make(model.Occupancy, 16), make(model.Pattern, 16)
	for lane := range x {
		x[lane] = 0.4
	}
	x[0] = 0.9
	rule.Decide(x, lit)
	for lane, on := range lit {
		if on {
			fmt.Print(model.LaneName(lane, 4), " ")
		}
	}
	// Output: A2 A3 A4 B1 C1 D1
}
