package endtoend

import (
	"fmt"
	"image"
	"maps"
	"net/http"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/test/browsertest"
)

// onScreen returns where the easel shows a point of a picture, which it has fitted in and then magnified about its middle.
func onScreen(p *browsertest.Page, picture image.Rectangle, zoom float64, at calibration.Point) (x, y float64) {
	box := browsertest.Eval[struct{ X, Y, Width, Height float64 }](p, `document.querySelector("#easel canvas").getBoundingClientRect().toJSON()`)
	scale := zoom * min(box.Width/float64(picture.Dx()), box.Height/float64(picture.Dy()))
	middle := picture.Min.Add(picture.Max)
	return box.X + box.Width/2 + scale*(at.X-float64(middle.X)/2), box.Y + box.Height/2 + scale*(at.Y-float64(middle.Y)/2)
}

func drag(p *browsertest.Page, picture image.Rectangle, zoom float64, path ...calibration.Point) {
	x, y := onScreen(p, picture, zoom, path[0])
	p.Do(chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft))
	for _, to := range path[1:] {
		x, y = onScreen(p, picture, zoom, to)
		p.Do(chromedp.MouseEvent(chromedp.MouseMoved, x, y, chromedp.ButtonLeft))
	}
	p.Do(chromedp.MouseEvent(chromedp.MouseReleased, x, y, chromedp.ButtonLeft))
}

// The organism fills all lanes but A1 to A3, and is then driven out: by step 17 they hold only trails. The
// test paints the trail in B2 as organism, so that the lane's occupancy leaps.
func TestALessonIsPaintedUsedAndKept(t *testing.T) {
	const trailsOnly, b2, counted = 18, 4, 0.2
	l := benchLab(t, "AMOEBARIG_FRAMES_KEEP=all")
	must(t, os.WriteFile(l.path("light.csv"), []byte("from,to,lanes,level\n0s,99h,A*,1\n1m,99h,*,1\n"), 0o600))
	must(t, os.WriteFile(l.path("rig.yaml"), []byte(`chip: {cities: 3}
emulator: {delta_in: 1, delta_out: 0.2, trail: 0.55}
light: {rule: protocol, protocol: light.csv, safe: lit}
`), 0o600))
	s := l.serve("--dry")
	s.work("calibrate", "")
	run := l.start("run", "--dry", "--seed=1", "--speed=15", "--out=runs/trails")
	p := browsertest.Open(t, s.url+"?view=home")
	s.untilBench("only trails were left", func(b benchState) bool { return b.Run.Steps >= trailsOnly })
	p.Do(chromedp.Navigate(s.url + "?view=watch"))
	p.ExpectCutOff()
	p.Follow("#teach")
	p.WaitForText("#verdicts", "without your marks")

	cal, err := calibration.Load(l.path("runs/trails/calibration.json"))
	must(t, err)
	along := func(lane int, share float64) calibration.Point {
		return cal.Camera.Project(cal.Lanes[lane].Root.Lerp(cal.Lanes[lane].Tip, share))
	}
	drag(p, cal.Crop(), 1, along(b2, 0.4), along(b2, 0.8))
	p.WaitForText("#missing", "Now paint some trail or agar")
	p.Click(`#tools [value="trail"]`)
	p.Do(chromedp.TapXY(onScreen(p, cal.Crop(), 1, along(5, 0.5))))
	p.WaitForText("#missing", "No agar is marked")
	p.Click(`#tools [value="agar"]`)
	p.Click("#undo")
	drag(p, cal.Crop(), 1, along(0, 0.4), along(0, 0.8))
	p.WaitForText("#missing", "No trail is marked")
	p.WaitForText("#verdicts", "Organism against agar")
	p.Look("teach")
	p.Do(chromedp.Reload())
	p.WaitForText("#verdicts", "Organism against agar")
	taught := func(step feedback.Step) bool { return step.Lesson != nil }
	if slices.ContainsFunc(l.history("runs/trails").steps, taught) {
		t.Error("painting alone has taught the run")
	}

	before := l.count("runs/trails")
	p.Click("#now .choose")
	p.WaitForText("#now .verdict", "from its next step")
	after := l.count("runs/trails")
	s.until("two more steps were taken", func() bool { return l.count("runs/trails") >= after+2 })
	p.Click("#now .forget")
	p.Click("#confirm .danger")
	p.WaitForText("#now .verdict", "untaught")
	forgot := l.count("runs/trails")
	s.until("two more steps were taken", func() bool { return l.count("runs/trails") >= forgot+2 })
	s.want(http.StatusNoContent, "POST api/stop", "")
	run.wait(3)
	steps := l.history("runs/trails").steps
	// A step that was under way at the click may have been measured already.
	first := slices.IndexFunc(steps, taught)
	if first < before || first > after+1 {
		t.Fatalf("a click between the steps %d and %d has taught step %d", before, after, first+1)
	}
	if x := [3]float64{steps[first-1].X[b2], steps[first].X[b2], steps[len(steps)-1].X[b2]}; x[0] > 0.01 || x[1] < counted || x[2] > 0.01 {
		t.Errorf("before the lesson, with it and after it, B2 reads %v", x)
	}
	l.run(0, "replay", "runs/trails")

	// The picture and its marks outlast the run.
	p.Wait(`document.querySelector("#now").hidden`)
	finished := contents(t, l.path("runs/trails"))
	p.Click("#later .choose")
	p.WaitForText("#kept", "has a lesson, from step")
	s.want(http.StatusConflict, "POST api/lesson", `{"forget": true}`)
	s.want(http.StatusBadRequest, "POST api/calibration/lesson", "")
	s.want(http.StatusBadRequest, "POST api/calibration/lesson", `{"lesson": {"threshold": -1}}`)
	l.run(0, "run", "--dry", "--seed=1", "--out=next", fmt.Sprintf("--limit=%ds", 6*trailsOnly))
	if steps := l.history("next").steps; steps[len(steps)-1].X[b2] < counted {
		t.Errorf("with the kept lesson, the next run reads %v", steps[len(steps)-1].X)
	}

	p.Click("#take")
	p.WaitForText("#caption", "The camera at")
	p.WaitForText("#verdicts", "without your marks")
	p.Click("#later .forget")
	p.Click("#confirm .danger")
	p.WaitForText("#kept", "has no lesson")
	if !maps.Equal(finished, contents(t, l.path("runs/trails"))) {
		t.Error("the finished run's folder has changed")
	}

	must(t, s.Process.Signal(syscall.SIGTERM))
	s.wait(0)
	if answer := l.serve().want(http.StatusConflict, "POST api/calibration/lesson?run=next", `{"forget": true}`); !strings.Contains(answer, "emulated") {
		t.Errorf("a real rig's bench, given a dry run's lesson: %s", answer)
	}
}
