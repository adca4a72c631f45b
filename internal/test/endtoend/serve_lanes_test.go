package endtoend

import (
	"image"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/test/browsertest"
)

func TestLanesAreDrawnSavedAndCalibrated(t *testing.T) {
	l := benchLab(t)
	s := l.serve("--dry")
	s.want(http.StatusNoContent, "POST api/init", "")
	p := browsertest.Open(t, s.url+"?view=calibrate")
	p.ExpectCutOff()
	p.Follow("#draw")
	p.WaitForText("#caption", "The camera at")
	p.WaitForText("#steps [aria-current]", "Calibrate")
	p.Do(chromedp.SetValue(chromedp.CSS("#cities"), "3"))

	picture := image.Rect(0, 0, 480, 400)
	at := func(lane int, right, y float64) calibration.Point {
		return calibration.Point{X: 80 + 40*float64(lane) + right, Y: y}
	}
	const root, tip = 270, 130
	for lane := range 9 {
		drag(p, picture, 1, at(lane, 0, root), at(lane, 0, tip+float64(lane%8)*5))
	}
	p.WaitForText("#verdict.good", "a whole grid for 3 cities")
	p.Follow(`#steps [href$="calibrate"]`)
	p.Follow("#draw")
	p.WaitForText("#verdict.good", "a whole grid for 3 cities") // Unsaved lanes are still there.
	p.Do(chromedp.SetValue(chromedp.CSS("#cities"), "3"))
	p.Click(`#lanes [title="Delete B2"]`)
	p.WaitForText("#verdict", "8 lanes")
	p.Click("#closer")
	p.Click(`#tools [value="outline"]`)
	drag(p, picture, 2, at(4, -8, root), at(4, 8, tip), at(4, -8, tip), at(4, 8, root))
	p.WaitForText("#verdict.bad", `"B2" has an outline that crosses itself`)
	p.Click("#undo")
	drag(p, picture, 2, at(4, -8, root), at(4, -8, tip), at(4, 8, tip), at(4, 8, root))
	p.WaitForText("#verdict.good", "a whole grid for 3 cities")
	p.Click("#fit")
	p.Look("lanes")

	p.Follow("#save")
	p.Click("#whole button")
	p.WaitForText("#standing.good", "9 lanes")
	cal, err := calibration.Load(l.path("dry-calibration.json"))
	must(t, err)
	for lane, want := range map[int]string{0: "A1", 4: "B2", 8: "C3"} {
		got := cal.Lanes[lane]
		from, to := cal.Camera.Project(got.Root), cal.Camera.Project(got.Tip)
		if got.Name != want || from.Sub(at(lane, 0, root)).Length() > 1 || to.Sub(at(lane, 0, tip)).Length() > 1 {
			t.Errorf("%s was calibrated as %s, from %v to %v", want, got.Name, from, to)
		}
	}

	first := contents(t, l.path("lanes"))
	p.Follow("#draw")
	p.WaitForText("#verdict.good", "a whole grid for 3 cities")
	p.Click("#lanes input")
	p.Do(chromedp.SendKeys(chromedp.CSS("#lanes input"), kb.End+"<b>"+kb.Enter))
	p.WaitForText("#verdict", "9 lanes: enough for a light protocol")
	p.Look("lanes-again")
	p.Follow("#save")
	p.WaitForText("#standing:not(.good)", "other lanes")
	for name, text := range first {
		if contents(t, name)[name] != text {
			t.Errorf("%s has been written over", name)
		}
	}
	lanes := fetch[struct{ Lanes []struct{ Name string } }](s, "lanes").Lanes
	if len(lanes) != 9 || lanes[0].Name != "A1<b>" {
		t.Errorf("the second drawing has %v", lanes)
	}

	p.Follow("#draw")
	p.WaitForText("#caption", "The camera at")
	p.Follow("#radial")
	file, err := os.ReadFile(l.path("rig.yaml"))
	must(t, err)
	if lanes := fetch[struct{ Lanes []struct{} }](s, "lanes").Lanes; len(lanes) > 0 || !strings.Contains(string(file), "cities: 3") {
		t.Errorf("back at the radial chip, there are %d drawn lanes and the settings\n%s", len(lanes), file)
	}
}
