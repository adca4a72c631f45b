package teach

import (
	"image"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/geom"
)

const (
	// A brush's radius is in camera pixels.
	leastRadius, mostRadius = 0.5, 40
	mostStrokes             = 1000
	// mostPaint bounds the pixels that the brush may pass over, with repeats. A lesson reads 1000 of a class.
	mostPaint = 4 << 20
)

var classes = []string{"organism", "trail", "agar"}

// stroke is a path of a round brush, in the pixels of the camera's whole picture.
type stroke struct {
	Class  string       `json:"class"`
	Radius float64      `json:"radius"`
	Points [][2]float64 `json:"points"`
}

// marksOf returns the pixels within bounds that the strokes cover. Each belongs to the last stroke over it.
func marksOf(strokes []stroke, bounds image.Rectangle) (marks calibration.Marks, err error) {
	tooMuch := usage.Errorf("that is too much paint: undo some, since a few short strokes of each kind are enough")
	if len(strokes) > mostStrokes {
		return marks, tooMuch
	}
	labels, paint := image.NewGray(bounds), 0.0
	for _, s := range strokes {
		label := slices.Index(classes, s.Class) + 1
		if label == 0 || s.Radius < leastRadius || s.Radius > mostRadius {
			return marks, usage.Errorf("a stroke needs the class organism, trail or agar, and a radius of %v to %v pixels", leastRadius, mostRadius)
		}
		for i, xy := range s.Points {
			last := s.Points[max(i-1, 0)]
			from, to := calibration.Point{X: last[0], Y: last[1]}, calibration.Point{X: xy[0], Y: xy[1]}
			dabs := max(math.Ceil(2*to.Sub(from).Length()/s.Radius), 1)
			if paint += dabs * (2*s.Radius + 1) * (2*s.Radius + 1); paint > mostPaint {
				return marks, tooMuch
			}
			for k := 1.0; k <= dabs; k++ {
				dab(labels, from.Lerp(to, k/dabs), s.Radius, uint8(label))
			}
		}
	}
	lists := []*[]image.Point{&marks.Organism, &marks.Trail, &marks.Agar}
	for i, label := range labels.Pix {
		if label > 0 {
			*lists[label-1] = append(*lists[label-1], bounds.Min.Add(image.Pt(i%labels.Stride, i/labels.Stride)))
		}
	}
	return marks, nil
}

// dab labels the pixels whose centres lie in a disc. Even the finest holds one.
func dab(labels *image.Gray, centre calibration.Point, radius float64, label uint8) {
	if !geom.Inside(labels.Rect.Inset(-mostRadius), centre, 0) {
		return
	}
	under := image.Pt(int(math.Floor(centre.X)), int(math.Floor(centre.Y)))
	box := image.Rectangle{under, under.Add(image.Pt(1, 1))}.Inset(-int(math.Ceil(radius))).Intersect(labels.Rect)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			if p := image.Pt(x, y); p == under || geom.PixelCentre(p).Sub(centre).Length() <= radius {
				labels.Pix[labels.PixOffset(x, y)] = label
			}
		}
	}
}
