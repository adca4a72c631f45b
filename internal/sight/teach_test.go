package sight_test

import (
	"errors"
	"image"
	"slices"
	"testing"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/track"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/internal/sight"
	"github.com/amoebarig/amoebarig/internal/test/sketch"
)

func TestALessonIsNoJumpAndHidesNoTurn(t *testing.T) {
	b := small(4)
	cal := b.Calibration(b.Paint(sketch.Shot{Seed: 99}))
	shot := sketch.Shot{X: make([]float64, 16), Reached: slices.Repeat([]float64{1}, 16), Trail: 0.25}
	clear(shot.Reached[10:])
	shot.X[8], shot.X[9] = 0.9, 0.6
	frame := b.Paint(shot)
	middle := func(lane int) []image.Point {
		p := cal.Camera.Project(cal.Lanes[lane].Root.Lerp(cal.Lanes[lane].Tip, 0.5))
		return []image.Point{{int(p.X), int(p.Y)}}
	}
	opts := sight.Opts{Track: true}
	if _, err := sight.Teach(cal, opts, frame, calibration.Marks{Agar: middle(12)}); err == nil {
		t.Error("one class was enough")
	}
	now, err := sight.Teach(cal, opts, frame, calibration.Marks{})
	if err != nil || now.Lesson != nil {
		t.Fatalf("without marks got %+v and %v", now.Lesson, err)
	}
	taught, err := sight.Teach(cal, opts, frame, calibration.Marks{Organism: middle(4), Agar: middle(12)})
	if err != nil || cal.Lesson != nil {
		t.Fatalf("got %v, and the calibration has %+v", err, cal.Lesson)
	}
	if p := middle(4)[0]; taught.Overlay.RGBAAt(p.X, p.Y).G > now.Overlay.RGBAAt(p.X, p.Y).G-40 {
		t.Error("the trail that was marked as organism is not tinted")
	}

	eye, counting := open(t, cal), *cal
	r, err := eye.Look(frame)
	wantX(t, "untaught", r, err, shot.X)
	counting.Lesson = taught.Lesson
	meter, err := occupancy.NewMeter(&counting, occupancy.Opts{})
	if err != nil {
		t.Fatal(err)
	}
	eye.Use(meter)
	shot.Pose = turned(b, 1)
	if _, err := eye.Look(b.Paint(shot)); !errors.Is(err, track.ErrAmbiguous) {
		t.Errorf("turned by a lane: got %v, want ErrAmbiguous", err)
	}
	r, err = eye.Look(frame)
	wantX(t, "taught", r, err, shot.Reached)
}
