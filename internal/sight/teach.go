package sight

import (
	"encoding/json"
	"errors"
	"fmt"
	"image"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/feedback/record"
)

// wellParted is the share of marked pixels that a lesson must get right to pass without a warning.
const wellParted = 0.9

// Taught is what came of some marks.
type Taught struct {
	Lesson      *calibration.Lesson
	Separations []occupancy.Separation
	Warnings    []string
	// Overlay shows what counts, and has the picture's bounds.
	Overlay *image.RGBA
}

// Teach finds the chip in a picture and learns from the marks on it, both in the coordinates of the camera's
// whole picture. It changes and stores nothing. Without marks it gives only the overlay, of what counts now.
// The error wraps [occupancy.ErrAlike] if the organism looks just like the agar.
func Teach(cal *calibration.Calibration, opts Opts, picture image.Image, marks calibration.Marks) (t Taught, err error) {
	classes := min(len(marks.Organism), 1) + min(len(marks.Trail), 1) + min(len(marks.Agar), 1)
	if classes == 1 {
		return t, errors.New("there is nothing to tell apart: mark at least two of organism, trail and agar")
	}
	e, err := New(cal, opts)
	if err != nil {
		return t, err
	}
	var pose calibration.Pose
	if classes == 0 {
		pose, err = e.find(picture)
	} else if t.Lesson, t.Separations, pose, err = e.Teach(picture, marks); err == nil {
		taught := *cal
		taught.Lesson = t.Lesson
		e.meter, err = occupancy.NewMeter(&taught, occupancy.Opts{Mode: opts.Mode})
	}
	if err != nil {
		return Taught{}, err
	}
	for _, s := range t.Separations {
		if s.Correct < wellParted {
			t.Warnings = append(t.Warnings, fmt.Sprintf("organism and %s cannot be told apart well: %.0f%% of their marked pixels come out wrong. "+
				"Keep each mark well inside its class, or change the lamp", s.From, 100*(1-s.Correct)))
		}
	}
	if t.Overlay, err = e.Overlay(picture, pose); err != nil {
		return Taught{}, err
	}
	return t, nil
}

// Teach finds the chip in a photo, and learns from the marks on it.
func (e *Eye) Teach(photo image.Image, marks calibration.Marks) (*calibration.Lesson, []occupancy.Separation, calibration.Pose, error) {
	pose, err := e.find(photo)
	if err != nil {
		return nil, nil, pose, err
	}
	lesson, separations, err := e.meter.Teach(photo, pose, marks)
	return lesson, separations, pose, err
}

func (e *Eye) find(photo image.Image) (calibration.Pose, error) {
	if err := e.cal.SuitsPicture(photo.Bounds()); err != nil || !e.track {
		return calibration.Pose{}, err
	}
	return e.tracker.Track(photo, calibration.Pose{})
}

// CalibrationAt returns the calibration with which a run started, with the lesson that was in force at a step.
func CalibrationAt(start *calibration.Calibration, run *record.Reader, step int) (*calibration.Calibration, error) {
	lessons, err := run.Lessons()
	if err != nil {
		return nil, err
	}
	latest := 0
	for first := range lessons {
		if first <= step {
			latest = max(latest, first)
		}
	}
	if latest == 0 {
		return start, nil
	}
	return WithLesson(start, lessons[latest])
}

// WithLesson returns a copy of a calibration with a lesson as a step holds it: in JSON, and null for none.
func WithLesson(cal *calibration.Calibration, lesson []byte) (*calibration.Calibration, error) {
	taught := *cal
	taught.Lesson = nil
	err := json.Unmarshal(lesson, &taught.Lesson)
	if err == nil {
		_, err = taught.Encode() // which validates it
	}
	if err != nil {
		return nil, fmt.Errorf("the lesson cannot be used: %w", err)
	}
	return &taught, nil
}
