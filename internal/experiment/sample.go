package experiment

import (
	"fmt"
	"math"

	"github.com/amoebarig/amoebarig/model"
)

type town struct {
	name string
	x, y float64
}

func sampleTowns() []town {
	return []town{
		{"Alder", 10, 52}, {"Birch", 78, 14}, {"Cedar", 48, 88}, {"Dogwood", 22, 12},
		{"Elm", 96, 46}, {"Fir", 18, 80}, {"Ginkgo", 52, 30}, {"Hazel", 82, 78},
	}
}

// SampleCSV returns the sample map as a file.
func SampleCSV() []byte {
	csv := []byte("city,x,y\n")
	for _, t := range sampleTowns() {
		csv = fmt.Appendf(csv, "%s,%g,%g\n", t.name, t.x, t.y)
	}
	return csv
}

// sampleMap returns the first n towns of the sample map or, where it has too
// few, one of the paper's random maps.
func sampleMap(n int, seed uint64) model.Map {
	towns := sampleTowns()
	if n > len(towns) {
		return model.RandomMap(n, seed)
	}
	var m model.Map
	for _, from := range towns[:n] {
		row := make([]float64, n)
		for i, to := range towns[:n] {
			row[i] = math.Hypot(to.x-from.x, to.y-from.y)
		}
		m.Cities = append(m.Cities, from.name)
		m.Points = append(m.Points, model.Point{X: from.x, Y: from.y})
		m.Distances = append(m.Distances, row)
	}
	return m
}
