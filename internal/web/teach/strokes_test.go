package teach

import (
	"image"
	"slices"
	"testing"

	"github.com/amoebarig/amoebarig/internal/command/usage"
)

var crop = image.Rect(100, 50, 200, 150)

func TestTheLastStrokeOverAPixelMarksIt(t *testing.T) {
	marks, err := marksOf([]stroke{
		{"organism", 0.5, [][2]float64{{90, 60.5}, {103.5, 60.5}}},
		{"trail", 0.5, [][2]float64{{101.9, 60.1}}},
		{"agar", 1, [][2]float64{{199.5, 149.5}}},
		{"agar", 1, [][2]float64{{1e300, 0}}},
	}, crop)
	if err != nil || !slices.Equal(marks.Organism, []image.Point{{100, 60}, {102, 60}, {103, 60}}) ||
		!slices.Equal(marks.Trail, []image.Point{{101, 60}}) || !slices.Equal(marks.Agar, []image.Point{{199, 148}, {198, 149}, {199, 149}}) {
		t.Errorf("got %v, %v", marks, err)
	}
}

func TestPaintIsBounded(t *testing.T) {
	dot := [][2]float64{{150, 100}}
	for name, strokes := range map[string][]stroke{
		"no class":    {{"fog", 1, dot}},
		"no radius":   {{"agar", 0, dot}},
		"too broad":   {{"agar", mostRadius + 1, dot}},
		"too long":    {{"agar", 1, [][2]float64{{-1e308, 0}, {1e308, 0}}}},
		"too many":    slices.Repeat([]stroke{{"agar", 1, dot}}, mostStrokes+1),
		"too thickly": {{"agar", mostRadius, slices.Repeat(dot, 1000)}},
	} {
		if _, err := marksOf(strokes, crop); !usage.Is(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
