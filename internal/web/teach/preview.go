package teach

import (
	"bytes"
	"image"
	"image/draw"
	"image/png"
	"net/http"
	"strings"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/sight"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

type previewJSON struct {
	// Missing names the classes without a mark. With more than one there is no lesson yet.
	Missing     []string               `json:"missing"`
	Lesson      *calibration.Lesson    `json:"lesson"`
	Separations []occupancy.Separation `json:"separations"`
	Warnings    []string               `json:"warnings"`
	// Problem says why there is no overlay.
	Problem string `json:"problem"`
	// Overlay is a PNG to lay over the still.
	Overlay []byte `json:"overlay"`
}

// Preview answers a request's strokes with what the meter would then count in the still. Until
// they make a lesson, that is what it counts with cal. The lesson calls the still by name.
func (s Still) Preview(w http.ResponseWriter, r *http.Request, name string, cal *calibration.Calibration, measure settings.Measure) {
	order, err := site.Read[struct{ Strokes []stroke }](w, r)
	if !site.Succeeded(w, err) {
		return
	}
	p := previewJSON{Missing: []string{}, Separations: []occupancy.Separation{}, Warnings: []string{}}
	err = inTurn(r, func() error {
		marks, err := marksOf(order.Strokes, s.Frame.Bounds())
		if err != nil {
			return err
		}
		for i, pixels := range [][]image.Point{marks.Organism, marks.Trail, marks.Agar} {
			if len(pixels) == 0 {
				p.Missing = append(p.Missing, classes[i])
			}
		}
		if marks.Picture = name; len(p.Missing) > 1 {
			marks = calibration.Marks{}
		}
		taught, problem := sight.Teach(cal, sight.Opts{Mode: occupancy.Mode(measure.Mode), Track: measure.Track}, s.Frame, marks)
		if problem == nil {
			p.Lesson, p.Separations, p.Warnings = taught.Lesson, append(p.Separations, taught.Separations...), append(p.Warnings, taught.Warnings...)
			p.Overlay, err = difference(taught.Overlay, s.Frame)
		} else {
			p.Problem = problem.Error()
		}
		return err
	})
	if site.Succeeded(w, err) {
		site.Reply(w, p)
	}
}

// difference clears the overlay where it shows only the frame, which leaves a small PNG.
func difference(overlay *image.RGBA, frame image.Image) ([]byte, error) {
	bare := image.NewRGBA(overlay.Rect)
	draw.Draw(bare, bare.Rect, frame, bare.Rect.Min, draw.Src)
	for i := 0; i < len(bare.Pix); i += 4 {
		if pixel := overlay.Pix[i : i+4]; bytes.Equal(pixel, bare.Pix[i:i+4]) {
			clear(pixel)
		}
	}
	var out bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, overlay)
	return out.Bytes(), err
}

// Choice is what the user has decided: a lesson that a preview gave, or to forget.
type Choice struct {
	Lesson *calibration.Lesson
	Forget bool
}

// Check keeps an empty request from being taken for the wish to forget.
func (c Choice) Check() error {
	const longestWords = 1000 // bytes, which go into the record
	if (c.Lesson == nil) != c.Forget || c.Lesson != nil && len(c.Lesson.Picture+strings.Join(c.Lesson.Classes, ", ")) > longestWords {
		return usage.Errorf(`send either {"lesson": …}, as a preview gave it, or {"forget": true}`)
	}
	return nil
}
