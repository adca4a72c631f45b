package projector

import (
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
)

// mask is a black picture with lit polygons. It remembers what it has painted,
// so that a new pattern costs only as much as its lanes have pixels.
//
// Pixels are lit or black, never between: a projector's gamma would make a
// part-lit pixel darker than meant, by an amount that nobody has measured.
type mask struct {
	picture      *image.RGBA
	light, black []byte // one row of each
	painted      [][]byte
	lit          image.Rectangle // holds all that is painted
}

func newMask(size image.Point, stimulus color.RGBA) *mask {
	row := image.Pt(size.X, 1)
	return &mask{
		picture: solid(size, color.RGBA{A: 255}),
		light:   solid(row, stimulus).Pix,
		black:   solid(row, color.RGBA{A: 255}).Pix,
	}
}

func (m *mask) clear() {
	for _, run := range m.painted {
		copy(run, m.black)
	}
	m.painted, m.lit = m.painted[:0], image.Rectangle{}
}

// fill lights the pixels whose centres lie inside the outline.
func (m *mask) fill(outline calibration.Polygon) {
	box := outline.Bounds().Intersect(m.picture.Rect)
	m.lit = m.lit.Union(box)
	crossings := make([]float64, 0, 8)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		crossings = appendCrossings(crossings[:0], outline, float64(y)+0.5)
		for i := 0; i+1 < len(crossings); i += 2 {
			left := max(int(math.Ceil(crossings[i]-0.5)), box.Min.X)
			right := min(int(math.Ceil(crossings[i+1]-0.5)), box.Max.X)
			if left < right {
				run := m.picture.Pix[m.picture.PixOffset(left, y):m.picture.PixOffset(right, y)]
				copy(run, m.light)
				m.painted = append(m.painted, run)
			}
		}
	}
}

// appendCrossings appends the x at which the outline meets the height y, in order.
func appendCrossings(xs []float64, outline calibration.Polygon, y float64) []float64 {
	a := outline[len(outline)-1]
	for _, b := range outline {
		if (a.Y > y) != (b.Y > y) {
			xs = append(xs, a.X+(y-a.Y)*(b.X-a.X)/(b.Y-a.Y))
		}
		a = b
	}
	slices.Sort(xs)
	return xs
}
