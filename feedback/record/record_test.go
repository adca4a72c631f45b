package record_test

import (
	"database/sql"
	"errors"
	"image"
	"image/draw"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/model"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var epoch = time.Date(2026, 1, 2, 3, 4, 5, 678_000, time.UTC)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s:\n%s", what, diff)
	}
}

func sampleInfo() record.Info {
	m := model.RandomMap(3, 1)
	m.Cities = []string{"'); DROP TABLE run; --", "<b>", "東京"}
	return record.Info{Program: "test", Started: epoch, Seed: 1<<64 - 1, Period: time.Second, ChipCities: 3, Map: m, Nu: 0.1, Full: 0.95, Meter: 2}
}

func sampleStep(number int) feedback.Step {
	s := feedback.Step{
		Number: number, Time: epoch.Add(time.Duration(number) * time.Second), Elapsed: time.Duration(number-1) * time.Second,
		State: feedback.Missed, Cause: "a hand", Lit: make(model.Pattern, 9), Meter: 2,
		Drift: feedback.Drift{X: 0.1, Y: -0.2, Turn: 1e-7, Stretch: 1.0 / 3}, Timing: feedback.Timing{Late: 1, Frame: 2, Compute: 3, Dark: 5},
	}
	s.Lit[number%9] = true
	if number%5 != 0 {
		s.State, s.Cause, s.Climate = feedback.Measured, "", &feedback.Climate{Celsius: 24.5, Humidity: 91}
		s.X = model.Occupancy{0, 1, 1e-9, 1 / float64(number), 0.1, 0.2, 0.3, 0.4, 0.5}
		s.Thickness = []float64{0, 2.5, 1e-7, 0.1 * float64(number), 0.9, 0.8, 0.7, 0.6, 0.25}
	}
	return s
}

// create begins a run in a folder whose name would upset a URI.
func create(t *testing.T, opts record.Opts) (string, *record.Writer) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "run #1?mode=memory 100%")
	w, err := record.Create(dir, sampleInfo(), map[string][]byte{"note.txt": []byte("kept")}, opts)
	must(t, err)
	return dir, w
}

func open(t *testing.T, dir string) *record.Reader {
	t.Helper()
	r, err := record.Open(dir)
	must(t, err)
	t.Cleanup(func() { must(t, r.Close()) })
	return r
}

func TestWhatIsWrittenIsReadBackAtOnce(t *testing.T) {
	dir, w := create(t, record.Opts{Checkpoint: func() ([]byte, error) { return []byte{1, 0, 2}, nil }})
	defer func() { must(t, w.Close()) }()
	r := open(t, dir)
	same(t, "info", sampleInfo(), r.Info)

	for number := 1; number <= 5; number++ {
		must(t, w.Step(sampleStep(number)))
		got, err := r.Step(number)
		must(t, err)
		same(t, "step", sampleStep(number), got)
	}
	notes := []feedback.Event{{Step: 1, Time: epoch, Kind: feedback.EventNote, Text: "one"}, {Step: 5, Time: epoch, Kind: feedback.EventNote, Text: "'; --\n"}}
	must(t, errors.Join(w.Event(notes[0]), w.Event(notes[1])))
	events, err := r.Events(1)
	must(t, err)
	same(t, "events", notes[1:], events)
	state, err := r.Checkpoint()
	must(t, err)
	same(t, "checkpoint", []byte{1, 0, 2}, state)

	result, err := r.Result()
	must(t, err)
	same(t, "result of a live run", nil, result)
	want := feedback.Result{Status: feedback.Solved, Reason: "so", Steps: 5, Elapsed: 4, Tour: model.Tour{2, 0, 1}, Length: 3, RouteRatio: 1}
	must(t, w.Finish(want))
	result, err = r.Result()
	must(t, err)
	same(t, "result", &want, result)
}

func TestStepsCrossPagesWithAnyStride(t *testing.T) {
	dir, w := create(t, record.Opts{})
	for number := 1; number <= 2001; number++ {
		must(t, w.Step(sampleStep(number)))
	}
	must(t, w.Close())
	r := open(t, dir)
	for _, c := range [][3]int{{1, 1 << 30, 1}, {1, 2000, 1}, {1, 2001, 2}, {2, 5000, 2}, {7, 1999, 500}, {9, 8, 1}, {2002, 3000, 1}} {
		var want, got []int
		for number := c[0]; number <= min(c[1], 2001); number += c[2] {
			want = append(want, number)
		}
		for s, err := range r.Steps(c[0], c[1], c[2]) {
			must(t, err)
			got = append(got, s.Number)
		}
		same(t, "steps", want, got)
	}
}

func TestARunIsNeverOverwrittenOrWrittenTwice(t *testing.T) {
	dir, w := create(t, record.Opts{})
	must(t, w.Step(sampleStep(1)))
	refused := func(want string, _ *record.Writer, err error) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	other, err := record.Reopen(dir, record.Opts{})
	refused("another program", other, err)
	must(t, errors.Join(w.Finish(feedback.Result{Status: feedback.Stopped}), w.Close()))
	other, err = record.Create(dir, sampleInfo(), nil, record.Opts{})
	refused("already holds a run", other, err)
	other, err = record.Create(filepath.Dir(dir), sampleInfo(), nil, record.Opts{})
	refused("not empty", other, err)

	w, err = record.Reopen(dir, record.Opts{})
	must(t, err)
	if w.Step(sampleStep(1)) == nil {
		t.Error("a step was written over")
	}
	must(t, errors.Join(w.Step(sampleStep(2)), w.Close()))
	r := open(t, dir)
	count, err := r.Count()
	must(t, err)
	result, err := r.Result()
	if count != 2 || result != nil || err != nil {
		t.Errorf("the reopened run has %d steps and the result %v, %v", count, result, err)
	}
}

func TestAFolderThatWasCutOffInTheMakingCanBeUsed(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"run.db.new", "note.txt.part"} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("half"), 0o644))
	}
	w, err := record.Create(dir, sampleInfo(), map[string][]byte{"note.txt": nil}, record.Opts{})
	must(t, err)
	must(t, w.Close())
	same(t, "info", sampleInfo(), open(t, dir).Info)
}

func TestFramesAreLosslessAndKeepTheirPlace(t *testing.T) {
	whole, crop := image.Rect(0, 0, 40, 30), image.Rect(7, 5, 33, 22)
	random := rand.NewChaCha8([32]byte{})
	noise := image.NewRGBA64(whole)
	_, _ = random.Read(noise.Pix)
	for i := 0; i < len(noise.Pix); i += 8 {
		noise.Pix[i+6], noise.Pix[i+7] = 255, 255
	}
	type picture interface {
		draw.Image
		SubImage(image.Rectangle) image.Image
	}
	pictures := []picture{image.NewRGBA(whole), image.NewRGBA64(whole), image.NewGray(whole), image.NewGray16(whole)}

	dir, w := create(t, record.Opts{Frames: record.AllFrames})
	for i, p := range pictures {
		draw.Draw(p, whole, noise, image.Point{}, draw.Src)
		s := sampleStep(i + 1)
		s.Frame = p.SubImage(crop)
		must(t, w.Step(s))
	}
	must(t, w.Close())

	r := open(t, dir)
	for i, p := range pictures {
		got, err := r.Frame(i + 1)
		must(t, err)
		same(t, "bounds", crop, got.Bounds())
		for y := crop.Min.Y; y < crop.Max.Y; y++ {
			for x := crop.Min.X; x < crop.Max.X; x++ {
				if got.At(x, y) != p.At(x, y) {
					t.Fatalf("%T at %d,%d is %v, want %v", p, x, y, got.At(x, y), p.At(x, y))
				}
			}
		}
	}
	if _, err := r.Frame(9); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a frame that was not kept gives %v", err)
	}
}

func TestFramesAreThinnedEvenly(t *testing.T) {
	for keep, want := range map[int][]int{0: nil, 1: {65}, 2: {1, 65}, 5: {1, 17, 33, 49, 65}} {
		dir, w := create(t, record.Opts{Frames: keep})
		for number := 1; number <= 65; number++ {
			s := sampleStep(number)
			s.Frame = image.NewGray(image.Rect(0, 0, 1, 1))
			must(t, w.Step(s))
		}
		must(t, w.Close())
		got, err := open(t, dir).Frames()
		must(t, err)
		if len(got) != len(want) {
			t.Fatalf("keeping %d left %v", keep, got)
		}
		for i, step := range got {
			if slack := 8 * min(i, len(got)-1-i, 1); step < want[i]-slack || step > want[i]+slack {
				t.Errorf("keeping %d left %v, want about %v", keep, got, want)
			}
		}
	}
}

func TestAFrameThatCannotBeSavedFailsNoStep(t *testing.T) {
	var told error
	dir, w := create(t, record.Opts{Frames: record.AllFrames, FrameError: func(err error) { told = err }})
	must(t, os.Remove(filepath.Join(dir, "frames")))
	s := sampleStep(1)
	s.Frame = image.NewGray(image.Rect(0, 0, 1, 1))
	must(t, errors.Join(w.Step(s), w.Close()))
	if told == nil || !strings.Contains(told.Error(), "moved or deleted") {
		t.Errorf("the user was told %v", told)
	}
}

func TestOpenExplainsWhatItCannotRead(t *testing.T) {
	newer, w := create(t, record.Opts{})
	must(t, w.Close())
	plain := filepath.Join(t.TempDir(), "newer")
	must(t, os.Rename(newer, plain))
	db, err := sql.Open("sqlite", filepath.Join(plain, "run.db"))
	must(t, err)
	_, err = db.Exec("PRAGMA user_version = 99")
	must(t, errors.Join(err, db.Close()))
	garbage := t.TempDir()
	must(t, os.WriteFile(filepath.Join(garbage, "run.db"), []byte(strings.Repeat("text ", 100)), 0o644))

	for dir, want := range map[string]string{plain: "newer amoebarig", garbage: "not a database", t.TempDir(): "no run folder"} {
		_, readErr := record.Open(dir)
		_, writeErr := record.Reopen(dir, record.Opts{})
		for _, err := range []error{readErr, writeErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}

func TestAnyLostPageOfTheRecordIsToldWithItsCure(t *testing.T) {
	dir, w := create(t, record.Opts{})
	for number := 1; number <= 60; number++ {
		must(t, w.Step(sampleStep(number)))
	}
	must(t, w.Close())
	whole, err := os.ReadFile(filepath.Join(dir, "run.db"))
	must(t, err)
	readAll := func(dir string) (errs []error) {
		r, err := record.Open(dir)
		if err != nil {
			return []error{err}
		}
		defer func() { must(t, r.Close()) }()
		for _, err := range r.All() {
			errs = append(errs, err)
		}
		errs = append(errs, second(r.Count()), second(r.Events(0)), second(r.Checkpoint()), second(r.Doubtful()), second(r.Lessons()))
		return slices.DeleteFunc(errs, func(err error) bool { return err == nil })
	}

	const pageSize = 4096
	refused := 0
	for start := 0; start < len(whole); start += pageSize {
		broken, copied := slices.Clone(whole), t.TempDir()
		clear(broken[start : start+pageSize])
		must(t, os.WriteFile(filepath.Join(copied, "run.db"), broken, 0o644))
		errs := readAll(copied)
		refused += min(len(errs), 1)
		for _, err := range errs {
			if strings.Count(err.Error(), "copy the whole run again") != 1 {
				t.Errorf("without the page at byte %d: %v", start, err)
			}
		}
	}
	// The table of lanes is there for other programs alone.
	same(t, "pages whose loss is noticed", len(whole)/pageSize-1, refused)
}

func second[T any](_ T, err error) error { return err }
