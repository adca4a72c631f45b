package analyze

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
)

var noon = time.Date(2025, 3, 1, 12, 0, 0, 0, time.UTC)

// In place of a photo's second.
const (
	damaged = 1e6 + iota
	undated
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// dish shows agar on which the organism fills so many of a lane's 48 pixels.
func dish(filled int) *image.RGBA {
	picture := image.NewRGBA(image.Rect(0, 0, 96, 48))
	draw.Draw(picture, picture.Rect, image.NewUniform(color.RGBA{200, 197, 184, 255}), image.Point{}, draw.Src)
	draw.Draw(picture, image.Rect(16, 16, 16+filled, 32), image.NewUniform(color.RGBA{170, 150, 50, 255}), image.Point{}, draw.Src)
	return picture
}

// photos writes a half-filled lane for each of so many seconds after noon, and returns their folder.
func photos(t testing.TB, seconds ...int) string {
	var plain bytes.Buffer
	must(t, jpeg.Encode(&plain, dish(24), &jpeg.Options{Quality: 95}))
	dir := t.TempDir()
	for i, second := range seconds {
		data := plain.Bytes()
		if second == damaged {
			data = data[:40]
		} else if second != undated {
			// The first directory points to one that holds DateTimeOriginal alone.
			exif := "Exif\x00\x00MM\x00\x2a\x00\x00\x00\x08" +
				"\x00\x01\x87\x69\x00\x04\x00\x00\x00\x01\x00\x00\x00\x1a\x00\x00\x00\x00" +
				"\x00\x01\x90\x03\x00\x02\x00\x00\x00\x14\x00\x00\x00\x2c\x00\x00\x00\x00" +
				noon.Add(time.Duration(second)*time.Second).Format("2006:01:02 15:04:05\x00")
			data = slices.Concat(data[:2], []byte{0xff, 0xe1, 0, byte(len(exif) + 2)}, []byte(exif), data[2:])
		}
		must(t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("IMG_%d.jpg", i+8)), data, 0o600))
	}
	return dir
}

func calibrated(t testing.TB) *settings.Settings {
	lane := calibration.Lane{
		Name: "arm", Outline: calibration.Polygon{{X: 16, Y: 16}, {X: 64, Y: 16}, {X: 64, Y: 32}, {X: 16, Y: 32}},
		Root: calibration.Point{X: 16, Y: 24}, Tip: calibration.Point{X: 64, Y: 24},
	}
	cal := calibration.Calibration{
		Drawn: true, Lanes: []calibration.Lane{lane}, Empty: dish(0),
		Camera: calibration.Optics{Size: dish(0).Rect.Max, Homography: [9]float64{1, 0, 0, 0, 1, 0, 0, 0, 1}},
	}
	data, err := cal.Encode()
	must(t, err)
	s := settings.Default()
	s.Calibration, s.Measure.Track = filepath.Join(t.TempDir(), "calibration.json"), false
	must(t, os.WriteFile(s.Calibration, data, 0o600))
	return s
}

func TestEachFrameIsAStepAtItsOwnTime(t *testing.T) {
	for name, c := range map[string]struct {
		every         time.Duration
		dated, want   []int // in seconds
		period, start time.Duration
		events        string
	}{
		"a gap":           {0, []int{0, 6, 12, 72, 78}, []int{0, 6, 12, 72, 78}, 6 * time.Second, 0, "3 gap"},
		"a gap at first":  {0, []int{0, 60, 66, 72}, []int{0, 60, 66, 72}, 6 * time.Second, 0, "1 gap"},
		"whole seconds":   {0, []int{0, 1, 3, 4, 6}, []int{0, 1, 3, 4, 6}, 1500 * time.Millisecond, 0, ""},
		"a faster pace":   {0, []int{0, 60, 120, 126}, []int{0, 60, 120, 126}, time.Minute, 0, "4 warning"},
		"winter time":     {0, []int{0, 6, 12, -3582, -3576}, []int{0, 6, 12, 18, 24}, 6 * time.Second, 0, "4 clock"},
		"a copy":          {0, []int{0, 6, 12, 12, 18, 24}, []int{0, 6, 12, 15, 18, 24}, 6 * time.Second, 0, "4 missed"},
		"unreadable ones": {0, []int{damaged, 6, damaged, undated, 24, damaged}, []int{0, 6, 12, 18, 24, 30}, 6 * time.Second, 0, "1 missed 3 missed 6 missed"},
		"--every wins":    {time.Minute, []int{5, 11, damaged, 23}, []int{0, 60, 120, 180}, time.Minute, 5 * time.Second, "2 warning 3 missed"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "run")
			result, err := Run(t.Context(), calibrated(t), []string{photos(t, c.dated...)}, Opts{Dir: dir, Every: c.every, Log: io.Discard})
			must(t, err)
			run, err := record.Open(dir)
			must(t, err)
			defer func() { must(t, run.Close()) }()
			if result.Steps != len(c.want) || run.Info.Period != c.period {
				t.Fatalf("%+v, want %d steps of %v", result, len(c.want), c.period)
			}
			for step, err := range run.All() {
				must(t, err)
				want := time.Duration(c.want[step.Number-1]) * time.Second
				if step.Elapsed != want || !step.Time.Equal(noon.Add(c.start+want)) {
					t.Errorf("step %d is at %v, %v; want %v", step.Number, step.Elapsed, step.Time, want)
				}
				if step.State == feedback.Measured && (math.Abs(step.X[0]-0.5) > 0.05 || step.Thickness[0] <= 0) {
					t.Errorf("step %d reads %v, %v thick, in a half-filled lane", step.Number, step.X, step.Thickness)
				}
			}
			events, err := run.Events(0)
			must(t, err)
			var told []string
			for _, e := range events {
				told = append(told, fmt.Sprint(e.Step, " ", e.Kind))
			}
			if got := strings.Join(told, " "); got != c.events {
				t.Errorf("the events are %q, want %q: %v", got, c.events, events)
			}
			replayed, err := experiment.Replay(t.Context(), dir, settings.Sources{}, experiment.Program{})
			if err != nil || !replayed.Agrees() || replayed.Steps != result.Steps || replayed.Frames != result.Steps-result.Missed {
				t.Errorf("the replay gives %+v, %v", replayed, err)
			}
		})
	}
}

func TestARefusalLeavesNoFolder(t *testing.T) {
	for want, dated := range map[string][]int{
		"do not say how far apart":     {undated, undated},
		"stand still or run backwards": {0, 0, 0, 1},
		"IMG_8.jpg":                    {damaged},
	} {
		dir := filepath.Join(t.TempDir(), "run")
		_, err := Run(t.Context(), calibrated(t), []string{photos(t, dated...)}, Opts{Dir: dir, Log: io.Discard})
		if _, missing := os.Stat(dir); !usage.Is(err) || !strings.Contains(err.Error(), want) || missing == nil {
			t.Errorf("got %v, want %q and no folder", err, want)
		}
	}
}

type writerFunc func()

func (f writerFunc) Write(p []byte) (int, error) { f(); return len(p), nil }

func TestAnInterruptedAnalysisKeepsItsSteps(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir := filepath.Join(t.TempDir(), "run")
	if _, err := Run(ctx, calibrated(t), []string{photos(t, 0, 6, 12)}, Opts{Dir: dir, Log: writerFunc(cancel)}); err == nil {
		t.Fatal("no error")
	}
	run, err := record.Open(dir)
	must(t, err)
	defer func() { must(t, run.Close()) }()
	if end, err := run.Result(); err != nil || end.Status != feedback.Stopped || end.Steps != 1 {
		t.Errorf("the result is %+v, %v", end, err)
	}
}

// BenchmarkTenThousandFrames gives the live heap after the first tenth of the frames, and after all.
func BenchmarkTenThousandFrames(b *testing.B) {
	source, s := photos(b, slices.Repeat([]int{undated}, 10000)...), calibrated(b)
	for b.Loop() {
		var heap []float64
		_, err := Run(b.Context(), s, []string{source}, Opts{Dir: b.TempDir(), Every: time.Second, Log: writerFunc(func() {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heap = append(heap, float64(stats.HeapAlloc)/1e6)
		})})
		must(b, err)
		b.ReportMetric(heap[0], "MB-early")
		b.ReportMetric(heap[len(heap)-1], "MB-last")
	}
}

func TestALowDiskCostsFramesButNoStep(t *testing.T) {
	for minFree, want := range map[uint64]struct{ frames, warnings int }{0: {3, 0}, math.MaxUint64: {0, 1}} {
		s, dir := calibrated(t), filepath.Join(t.TempDir(), "run")
		s.Frames.MinFree = minFree
		var log strings.Builder
		result, err := Run(t.Context(), s, []string{photos(t, 0, 6, 12)}, Opts{Dir: dir, Log: &log})
		must(t, err)
		frames, err := os.ReadDir(filepath.Join(dir, "frames"))
		must(t, err)
		if result.Steps != 3 || result.Missed != 0 || len(frames) != want.frames || strings.Count(log.String(), "frames.min_free") != want.warnings {
			t.Errorf("with %d bytes to stay free: %+v, %d frames and the log\n%s", minFree, result, len(frames), &log)
		}
	}
}
