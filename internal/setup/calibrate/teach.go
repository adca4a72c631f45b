package calibrate

import (
	"errors"
	"image"
	"image/png"
	"io"
	"path/filepath"
	"strings"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/sight"
)

// Taught is what came of teaching. Nothing is stored if the organism looks just like the agar.
type Taught struct {
	Stored      bool                   `json:"stored"`
	Calibration string                 `json:"file"`
	Overlay     string                 `json:"overlay,omitempty"`
	Separations []occupancy.Separation `json:"separations"`
	Warnings    []string               `json:"warnings"`
}

// Teach learns from the marks in a LabelMe file, and stores the lesson in the calibration. The overlay
// goes beside the calibration unless it is named.
func Teach(s *settings.Settings, marksFile, overlay string) (Taught, error) {
	t := Taught{Calibration: s.Calibration, Separations: []occupancy.Separation{}, Warnings: []string{}}
	cal, err := calibration.Load(s.Calibration)
	if err != nil {
		return t, usage.Wrap(err)
	}
	marks, picture, err := readMarks(marksFile, cal)
	if err != nil {
		return t, err
	}
	if overlay == "" {
		overlay = strings.TrimSuffix(s.Calibration, filepath.Ext(s.Calibration)) + "-taught.png"
	}
	for _, input := range []string{marks.Picture, marksFile, s.Calibration} {
		if wholefile.RealPath(overlay) == wholefile.RealPath(input) {
			return t, usage.Errorf("the overlay would replace %s: give --overlay another name", input)
		}
	}

	learnt, err := sight.Teach(cal, sight.Opts{Mode: occupancy.Mode(s.Measure.Mode), Track: s.Measure.Track}, picture, marks)
	if errors.Is(err, occupancy.ErrAlike) {
		t.Warnings = append(t.Warnings, err.Error()+"; nothing is stored")
		return t, nil
	}
	if err != nil {
		return t, usage.Errorf("%s: %w", marks.Picture, err)
	}
	cal.Lesson, t.Separations, t.Warnings = learnt.Lesson, learnt.Separations, append(t.Warnings, learnt.Warnings...)
	if err := wholefile.Write(overlay, func(w io.Writer) error { return png.Encode(w, learnt.Overlay) }); err != nil {
		return t, err
	}
	t.Overlay, t.Stored = overlay, true
	return t, store(cal, s.Calibration)
}

// readMarks returns the marks and their picture, both in the coordinates of the camera's whole picture.
func readMarks(marksFile string, cal *calibration.Calibration) (calibration.Marks, image.Image, error) {
	marks, err := calibration.ReadMarks(marksFile)
	if err != nil {
		return marks, nil, usage.Wrap(err)
	}
	picture, orientation, err := camera.ReadOriented(marks.Picture)
	if err != nil {
		return marks, nil, usage.Errorf("%w; imagePath in %s names it, relative to that file", err, marksFile)
	}
	if cal.Orientation != 0 && orientation != cal.Orientation {
		return marks, nil, usage.Errorf("%s has the EXIF orientation %d and the calibration's photo had %d, so LabelMe showed the chip turned: mark a photo that has %[3]d",
			marks.Picture, orientation, cal.Orientation)
	}
	if size, err := calibration.LabelMeSize(marksFile); err == nil && size.X > 0 && size != picture.Bounds().Size() {
		return marks, nil, usage.Errorf("%s was drawn on a picture of %v pixels, and %s has %v: mark that picture itself", marksFile, size, marks.Picture, picture.Bounds().Size())
	}
	picture = sight.Placed(picture, cal)
	for _, pixels := range [][]image.Point{marks.Organism, marks.Trail, marks.Agar} {
		for i := range pixels {
			pixels[i] = pixels[i].Add(picture.Bounds().Min)
		}
	}
	return marks, picture, nil
}

// Keep stores a lesson in the calibration file at path. Nil takes its lesson out.
func Keep(path string, lesson *calibration.Lesson) error {
	cal, err := calibration.Load(path)
	if err != nil {
		return usage.Wrap(err)
	}
	cal.Lesson = lesson
	return store(cal, path)
}

func store(cal *calibration.Calibration, path string) error {
	data, err := cal.Encode()
	if err != nil {
		return err
	}
	return wholefile.WriteBytes(path, data)
}
