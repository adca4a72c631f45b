package experiment

import (
	"database/sql"
	"image"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/results/report"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/sight"
)

// trailSettings let the organism fill all lanes but A1 to A3, and then drive it out: by step 17 they hold only trails.
func trailSettings(t *testing.T, more ...string) *settings.Settings {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("light.csv", []byte("from,to,lanes,level\n0s,1h,A*,1\n1m,1h,*,1\n"), 0o600))
	s, err := settings.Load(settings.Sources{NoFile: true, Set: append([]string{
		"chip.cities=3", "emulator.width=480", "emulator.height=400", "emulator.delta_in=1", "emulator.delta_out=0.2", "emulator.trail=0.55",
		"light.rule=protocol", "light.protocol=light.csv", "light.safe=lit", "web.listen=off", "camera.timeout=5m", "frames.keep=all",
	}, more...)})
	must(t, err)
	return s
}

// trailCounted is far above the noise. A trail is patchy, and fills only part of its lane.
const trailCounted = 0.2

// countTrails teaches that the trail in a frame's lane B2 is organism, so that the occupancy leaps.
func countTrails(t *testing.T, cal *calibration.Calibration, frame image.Image) *calibration.Lesson {
	along := func(lane calibration.Lane) (pixels []image.Point) {
		for share := 0.4; share < 0.8; share += 0.02 {
			p := cal.Camera.Project(lane.Root.Lerp(lane.Tip, share))
			pixels = append(pixels, image.Pt(int(p.X), int(p.Y)))
		}
		return pixels
	}
	taught, err := sight.Teach(cal, sight.Opts{Track: true}, frame, calibration.Marks{Picture: "trails.png", Organism: along(cal.Lanes[4]), Agar: along(cal.Lanes[0])})
	must(t, err)
	return taught.Lesson
}

func TestLessonsDuringARunAreUsedRecordedAndReplayed(t *testing.T) {
	s := trailSettings(t, "run.limit=168s", "emulator.faults=[camera-lost@22+2,black@28+1]")
	p, info, _, err := planRun(s, Opts{Dry: true, Seed: 1}, func(string) {})
	must(t, err)
	run := newSession(p, "run", info, io.Discard)
	teach := func(lesson *calibration.Lesson) error {
		done := make(chan error)
		go func() { done <- run.teach(lesson) }()
		return <-done
	}
	var lesson *calibration.Lesson
	var frame image.Image
	director := p.director
	p.director = DirectorFunc(func(s feedback.Step) (feedback.Direction, error) {
		frame = s.Frame
		return director.Direct(t.Context(), s)
	})
	afterMeasuring := map[int]func(){
		2:  func() { must(t, teach(nil)) }, // changes nothing
		18: func() { lesson = countTrails(t, run.cal, frame); must(t, teach(lesson)) },
		20: func() {
			if teach(&calibration.Lesson{}) == nil || teach(&calibration.Lesson{Threshold: math.NaN()}) == nil {
				t.Error("a senseless lesson was taken")
			}
		},
		21: func() { must(t, teach(nil)); run.loop.Pause() }, // waits for the camera
		25: func() { run.loop.Continue() },
		27: func() { must(t, teach(lesson)) }, // meets a black frame, which is the sitting's last
	}
	_, err = run.conduct(t.Context(), rig.Opts{Dry: true, Seed: 1}, func() error {
		must(t, run.calibrate(t.Context()))
		step, free := 0, run.rig.FreeSpace
		run.rig.FreeSpace = func(dir string) (uint64, error) { // is asked before each step is committed
			if step++; afterMeasuring[step] != nil {
				afterMeasuring[step]()
			}
			return free(dir)
		}
		return run.createRecord("test")
	})
	must(t, err)
	if run.teach(lesson) == nil {
		t.Error("a run that has ended took a lesson")
	}
	_, err = Resume(t.Context(), "run", settings.Sources{Set: []string{"run.limit=186s"}}, Program{Version: "test", Log: io.Discard})
	must(t, err)

	r, err := record.Open("run")
	must(t, err)
	defer func() { must(t, r.Close()) }()
	start, err := calibration.Load(filepath.Join("run", settings.StoredCalibration))
	must(t, err)
	var story string // of B2, from step 18
	for step, err := range r.Steps(18, 99, 1) {
		must(t, err)
		cal, err := sight.CalibrationAt(start, r, step.Number)
		must(t, err)
		if taught := step.Number >= 19 && step.Number < 24 || step.Number >= 28; taught != reflect.DeepEqual(cal.Lesson, lesson) || taught == (cal.Lesson == nil) {
			t.Errorf("step %d has the lesson %+v", step.Number, cal.Lesson)
		}
		switch {
		case step.X == nil:
			story += "?"
		case step.X[4] < 0.01:
			story += "."
		case step.X[4] > trailCounted:
			story += "#"
		}
	}
	if want := ".###??....?###"; story != want {
		t.Errorf("the lane reads %s, want %s", story, want)
	}
	testLessonsAreTold(t, r)
	testLessonsReplay(t)
	start.Lesson = lesson
	testDryLesson(t, start)
}

func testLessonsAreTold(t *testing.T, r *record.Reader) {
	events, err := r.Events(0)
	must(t, err)
	notes := map[int]string{}
	for _, e := range events {
		switch e.Kind {
		case feedback.EventNote:
			notes[e.Step] = e.Text
		case feedback.EventAlarm, feedback.EventDrift:
			t.Errorf("got the event %+v", e)
		}
	}
	if !slices.Equal(slices.Sorted(maps.Keys(notes)), []int{19, 24, 28}) || !strings.Contains(notes[19], "organism, agar on trails.png") || !strings.Contains(notes[24], "forgot") {
		t.Errorf("the notes are %v", notes)
	}
	var page strings.Builder
	built, err := report.Build(t.Context(), []string{"run"}, report.Opts{})
	must(t, err)
	if must(t, built.WriteHTML(&page)); strings.Count(page.String(), "Meter, from step") != 3 || !strings.Contains(page.String(), "Meter, from step 19") {
		t.Error("the report does not name the lessons' steps")
	}
}

func testLessonsReplay(t *testing.T) {
	must(t, os.Link(filepath.Join("run", settings.StoredCalibration), "untaught.json"))
	other, err := Replay(t.Context(), "run", settings.Sources{Set: []string{"calibration=untaught.json"}}, Program{})
	if must(t, err); len(other.Differences) == 0 || other.Differences[0].Step != 19 {
		t.Errorf("with an untaught calibration the replay is %+v", other)
	}
	replay := func(without ...string) Replayed {
		for _, name := range without {
			must(t, os.Remove(filepath.Join("run", "frames", "0000"+name+".png")))
		}
		replayed, err := Replay(t.Context(), "run", settings.Sources{}, Program{})
		must(t, err)
		return replayed
	}
	for _, without := range [][]string{nil, {"01", "02", "03", "04", "05", "06", "07", "08", "09", "10", "11", "12", "13", "14", "15", "16", "19", "21", "28"}, {"18", "24", "27", "29"}} {
		if replayed := replay(without...); !replayed.Agrees() || replayed.Steps != 31 {
			t.Errorf("without the frames %v the replay is %+v", without, replayed)
		}
	}
	db, err := sql.Open("sqlite", filepath.Join("run", "run.db"))
	must(t, err)
	_, err = db.Exec("DROP TABLE lessons")
	must(t, err)
	if must(t, db.Close()); replay().Agrees() {
		t.Error("the replay agrees even without the lessons")
	}
}

func testDryLesson(t *testing.T, cal *calibration.Calibration) {
	s := trailSettings(t, "run.limit=108s", "frames.keep=0")
	data, err := cal.Encode()
	must(t, err)
	must(t, os.WriteFile(DryCalibration, data, 0o600))
	_, err = Start(t.Context(), s, Opts{Dry: true, Seed: 1, Dir: "run", Program: Program{Log: io.Discard}})
	must(t, err)
	r, err := record.Open("run")
	must(t, err)
	defer func() { must(t, r.Close()) }()
	step, err := r.Step(18)
	must(t, err)
	events, err := r.Events(0)
	must(t, err)
	if step.X[4] < trailCounted || !slices.ContainsFunc(events, func(e feedback.Event) bool { return strings.Contains(e.Text, "trails.png, as "+DryCalibration) }) {
		t.Errorf("the trail reads %v, with the events %v", step.X[4], events)
	}

	must(t, os.WriteFile(DryCalibration, data[:99], 0o600))
	if _, err := Start(t.Context(), s, Opts{Dry: true}); err == nil || !strings.Contains(err.Error(), "or delete the file") {
		t.Errorf("with a damaged file got %v", err)
	}
}

func TestAnAssayTakesNoLesson(t *testing.T) {
	run := &session{plan: &plan{lightOnTrial: true}}
	if err := run.teach(nil); err == nil || !strings.Contains(err.Error(), "start the assay again") {
		t.Errorf("got %v", err)
	}
}

// Lit branches that lie still seem to grow at each lesson.
func TestALessonIsNoDefianceOfTheLight(t *testing.T) {
	for lesson, want := range map[string]int{"": 1, "{}": 0} {
		alarms := 0
		w := organismWatch{period: 6 * time.Second, report: func(feedback.EventKind, string) { alarms++ }}
		for n := range 200 {
			s := feedback.Step{X: slices.Repeat([]float64{0.2 + 0.4*float64(n/100)}, 16), Lit: slices.Repeat([]bool{true}, 16)}
			if n == 100 && lesson != "" {
				s.Lesson = []byte(lesson)
			}
			w.check(s)
		}
		if alarms != want {
			t.Errorf("with the lesson %q got %d alarms, want %d", lesson, alarms, want)
		}
	}
}
