package chipfile

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
)

func TestMarksLieWholeInTheMarginOfAClosedSolid(t *testing.T) {
	for cities := 3; cities <= 26; cities++ {
		p := Plate{Chip: calibration.DefaultChip(), Margin: 5 * mm, Thickness: mm}
		p.Chip.Cities, p.Chip.LaneWidth = cities, 24*mm/physic.Distance(cities*cities)
		if cities%2 == 1 {
			p.Margin = physic.Distance(p.MarginForMarks() * float64(mm))
		}
		marks := p.marks()
		if len(marks) != 4 {
			t.Fatalf("%d cities: %d marks", cities, len(marks))
		}
		if point := marks[0][0]; point.X != 0 || point.Y > p.Chip.Lanes()[0].Tip.Y {
			t.Errorf("%d cities: the arrow points at %v", cities, point)
		}
		open := p.opening().Area()
		for _, mark := range marks {
			open += mark.Area()
			for _, corner := range mark {
				if r := corner.Length(); r < p.reach()+0.5 || r > p.radius()-0.25 {
					t.Errorf("%d cities: a mark comes to %.2f mm, between lanes of %.2f and an edge of %.2f", cities, r, p.reach(), p.radius())
				}
			}
		}

		edges, volume := map[[2]r3.Vec]int{}, 0.0
		for _, f := range p.mesh() {
			volume += r3.Dot(f[0], r3.Cross(f[1], f[2])) / 6
			for i := range f {
				edges[[2]r3.Vec{f[i], f[(i+1)%3]}]++
			}
		}
		for edge, n := range edges {
			if n != 1 || edges[[2]r3.Vec{edge[1], edge[0]}] != 1 {
				t.Fatalf("%d cities: the edge %v does not join two faces", cities, edge)
			}
		}
		// Chords for the plate's edge lose up to 0.06 mm², and one dot is 0.07 mm².
		near(t, "the volume", volume, math.Pi*p.radius()*p.radius()-open-0.03, 0.03)
	}
}
