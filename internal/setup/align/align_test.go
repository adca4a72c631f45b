package align

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
	"periph.io/x/conn/v3/display/displaytest"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/fit"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/test/browsertest"
	"github.com/amoebarig/amoebarig/internal/web/page"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t *testing.T, adjust func(*emulator.Scene)) *emulator.Rig {
	t.Helper()
	opts, scene := emulator.DefaultOpts(), emulator.TypicalScene(1)
	adjust(&scene)
	opts.Scene = &scene
	rig, err := emulator.New(opts)
	must(t, err)
	return rig
}

func findDefaultChip(frame image.Image) (*calibration.Calibration, error) {
	return fit.FromImage(frame, fit.Opts{Chip: calibration.DefaultChip()})
}

func serve(t *testing.T, d devices) (s *Server, url string) {
	t.Helper()
	d.find, d.knobs, d.halt = findDefaultChip, &knobs{Knobs: rig.KnobsOf(nil)}, func() error { return nil }
	s = newServer(d)
	server, err := site.Start(site.Opts{Listen: "127.0.0.1:0", Page: page.With("focus"), API: s})
	must(t, err)
	t.Cleanup(func() { must(t, server.Close()) })
	return s, server.URL()
}

func TestPageShowsTheBenchAndDrivesTheProjector(t *testing.T) {
	rig := newRig(t, func(*emulator.Scene) {})
	s, url := serve(t, devices{camera: rig, clock: rig, display: rig, color: color.RGBA{255, 255, 255, 255}})
	t.Cleanup(func() {
		must(t, s.Close())
		if light := slices.Max(rig.Truth().Light); light > 0.01 {
			t.Errorf("a lane is left with %g of the light", light)
		}
	})
	p := browsertest.Open(t, url)
	p.WaitForText("#lanes.good", "64 lanes found")
	p.WaitForText("#brightness.good", "The highlights reach")
	p.WaitForText("#edges", "px wide")
	p.Screenshot("align")

	for i, corners := range browsertest.Eval[[]calibration.Polygon](p,
		`[...document.querySelectorAll("#outlines polygon")].map(g => [...g.points].map(({x, y}) => ({x, y})))`) {
		if miss := corners.Centroid().Sub(rig.Truth().CameraOutline(i).Centroid()).Length(); miss > 1 {
			t.Errorf("lane %d is drawn %.1f pixels from where it is", i, miss)
		}
	}

	p.Click(`#patterns [value="target"]`)
	p.WaitForText(`#patterns [aria-pressed="true"]`, "target")
	p.Screenshot("align-target")
	p.Click(`#patterns [value="full"]`)
	p.WaitForText(`#patterns [aria-pressed="true"]`, "full")
	if light := slices.Min(rig.Truth().Light); light < 0.9 {
		t.Errorf("the full pattern leaves a lane with %g of the light", light)
	}
}

// flakyCamera gives a black frame until it is unplugged.
type flakyCamera struct{ unplugged atomic.Bool }

func (c *flakyCamera) Frame(_ context.Context, after time.Time) (image.Image, time.Time, error) {
	if c.unplugged.Load() {
		return nil, after, errors.New("the camera is <lost>")
	}
	return image.NewGray(image.Rect(0, 0, 320, 240)), after, nil
}

func TestPageSaysWhatIsWrong(t *testing.T) {
	camera := &flakyCamera{}
	s, url := serve(t, devices{camera: camera, clock: feedback.SystemClock{}})
	t.Cleanup(func() { must(t, s.Close()) })
	p := browsertest.Open(t, url)
	p.WaitForText("#lanes.bad", "No lanes found")
	p.WaitForText("#brightness.bad", "Too dark")
	p.WaitForText("#edges", "No edges")
	p.WaitForText("#purpose", "No projector")
	camera.unplugged.Store(true)
	p.WaitForText("#problem", "the camera is <lost>")

	response, err := http.Post(url+"api/pattern/full", "", nil)
	must(t, err)
	must(t, response.Body.Close())
	if response.StatusCode != http.StatusNotFound {
		t.Errorf("a pattern without a projector: status %d", response.StatusCode)
	}
}

// disc is a bright disc whose edge has a Gaussian blur.
func disc(sigma, brightness float64) *image.RGBA {
	picture := image.NewGray(image.Rect(10, 20, 310, 320))
	for y := 20; y < 320; y++ {
		for x := 10; x < 310; x++ {
			inside := 100 - math.Hypot(float64(x-160), float64(y-170))
			picture.SetGray(x, y, color.Gray{uint8(math.Round(10 + brightness*math.Erfc(-inside/sigma/math.Sqrt2)/2))})
		}
	}
	return pixelsOf(picture, picture.Rect)
}

func TestEdgeWidthMeasuresBlurAndNotBrightness(t *testing.T) {
	for _, sigma := range []float64{1, 2, 4} {
		for _, brightness := range []float64{90, 230} {
			// A Gaussian edge of height 1 has a steepest slope of 1/(σ√2π).
			got, want := edgeWidth(disc(sigma, brightness)), sigma*math.Sqrt(2*math.Pi)
			if math.Abs(got/want-1) > 0.15 {
				t.Errorf("blur %g at brightness %g: edges of %.2f pixels, want %.2f", sigma, brightness, got, want)
			}
		}
	}
}

func TestMetersFollowTheEmulatedBench(t *testing.T) {
	see := func(adjust func(*emulator.Scene)) *image.RGBA {
		rig := newRig(t, adjust)
		frame, _, err := rig.Frame(t.Context(), rig.Now())
		must(t, err)
		return pixelsOf(frame, frame.Bounds())
	}
	var widths []float64
	for _, blur := range []float64{0.5, 1, 2, 4} {
		widths = append(widths, edgeWidth(see(func(s *emulator.Scene) { s.Camera.Blur = blur })))
	}
	if !slices.IsSorted(widths) || widths[3] < 2*widths[0] {
		t.Errorf("edge widths %.1f do not grow with the blur", widths)
	}
	for agar, want := range map[float64]string{0.05: "dark", 0.55: "good", 1.5: "bright"} {
		if got := meterExposure(see(func(s *emulator.Scene) { s.Agar = agar })); got.Verdict != want {
			t.Errorf("a lamp of %g: %s, highlight %.2f, clipped %.3f; want %s", agar, got.Verdict, got.Highlight, got.Clipped, want)
		}
	}
}

func TestPatternsUseOnlyTheStimulusColour(t *testing.T) {
	blue, size := color.RGBA{B: 128, A: 255}, image.Pt(320, 200)
	for name, want := range map[string][2]float64{
		patternOff: {0, 0}, patternFull: {1, 1}, patternChequer: {0.49, 0.51}, patternGrid: {0.25, 0.35}, patternTarget: {0.15, 0.22},
	} {
		picture, lit := drawPattern(name, size, blue), 0.0
		for i := range size.X * size.Y {
			switch c := color.RGBAModel.Convert(picture.At(i%size.X, i/size.X)); c {
			case blue:
				lit++
			case color.RGBA{A: 255}:
			default:
				t.Fatalf("%s has the colour %v", name, c)
			}
		}
		if share := lit / float64(size.X*size.Y); share < want[0] || share > want[1] {
			t.Errorf("%s lights %.2f of the display, want %v", name, share, want)
		}
	}
}

func TestAPatternThatNobodyWatchesGoesOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		screen := &displaytest.Drawer{Img: image.NewNRGBA(image.Rect(0, 0, 4, 4))}
		l := newLamp(screen, color.RGBA{G: 200, A: 255}, feedback.SystemClock{})
		var seen []string
		after := func(d time.Duration) {
			time.Sleep(d)
			pattern, _ := l.showing()
			seen = append(seen, fmt.Sprint(pattern, " ", screen.Img.NRGBAAt(1, 1).G))
		}
		must(t, l.show(patternFull))
		after(50 * time.Second)
		l.watched()
		after(50 * time.Second)
		after(11 * time.Second)
		if got := strings.Join(seen, ", "); got != "full 200, full 200, off 0" {
			t.Errorf("the display went through: %s", got)
		}
		must(t, l.close())
		if l.show(patternFull) == nil {
			t.Error("a pattern is shown after close")
		}
	})
}
