package endtoend

import (
	"image"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/test/browsertest"
	"github.com/amoebarig/amoebarig/internal/test/devicetest/xvfb"
)

// This test runs alone, since the stand-in keeps real time. Its organism all but
// stands still, so that only a click or a signal ends a run. The environment names the
// stream and the display, which no request may.
func TestFromAnEmptyFolderToAReportByClicks(t *testing.T) {
	rig := &standIn{screen: xvfb.Start(t, image.Pt(800, 600)), lab: newLab(t)}
	rig.emulate("--cities=5", "--seed=2", "--camera=640x480", "--fps=10", "--speed=0.01")
	l := newLab(t, append(rig.env, "AMOEBARIG_PROJECTOR_DRIVER=x11")...)
	s := l.serve()
	p := browsertest.Open(t, s.url)
	p.ExpectCutOff()
	isNext := func(step string) {
		t.Helper()
		p.WaitForText("#steps .next", step)
	}

	isNext("Settings")
	p.Look("home-empty")
	p.Follow("#next")
	p.Wait(`!document.querySelector("#empty").hidden`)
	p.Look("settings-empty")
	p.Click("#begin")
	p.WaitForText("#cities", "Log, Stump, Moss, Fern, Pond")
	isNext("Devices")
	p.Look("settings")

	p.Follow("#onward")
	p.Click("#check button")
	p.WaitForText("#checks", "all 25 lanes are in view")
	isNext("Focus")
	p.Look("devices")

	// A step that comes too soon names its cure in the page's words.
	p.WaitForText("#checks", "go to Calibrate before the first run")
	p.Follow(`#steps [href$="start"]`)
	p.Click("#start button")
	p.WaitForText("#job.failed", "go to Calibrate first")
	if log := p.Texts("#log")[0]; strings.Contains(log, "amoebarig ") {
		t.Errorf("the page sends its user to a shell: %s", log)
	}

	p.Follow(`#steps .next`)
	p.WaitForText("#lanes.good", "25 lanes found")
	p.Click(`#patterns [value="full"]`)
	s.until("the pattern was on", func() bool { return rig.lit() > 0.5 })
	p.Click(`#patterns [value="off"]`)
	p.WaitForText("#lanes.good", "25 lanes found")
	p.Look("focus")

	p.Follow("#focused")
	p.Click("#whole button")
	isNext("Assay")
	p.Wait(`document.querySelector("#overlay img").naturalWidth > 0`)
	p.Look("calibrate")

	stop := func() {
		t.Helper()
		p.Click("#stop")
		p.Click("#confirm .danger")
		p.WaitForText("#status", "Stopped")
		s.untilBench("the program had ended", func(b benchState) bool { return b.Busy == "" })
	}
	p.Follow("#onward")
	p.Follow("#assay button")
	p.WaitForText("#camera-caption", "stimulus off")
	s.until("the stand-in's organism grew", func() bool { return strings.Contains(rig.server.log(), "the organism is growing") })
	stop()
	p.Follow(`#steps [href$="assay"]`)
	p.WaitForText("#standing", "a longer “Wait at most”")
	p.Look("assay")

	p.Follow(`#steps [href$="start"]`)
	p.Click("#fresh button")
	p.WaitForText("#job .verdict.good", "Done")
	p.Look("start")
	p.Follow("#start button")
	p.WaitForText("#camera-caption", "stimulus off")
	p.Look("watch")

	// The page outlives its server, and tells a crash from the end of a run.
	must(t, s.Process.Signal(syscall.SIGTERM))
	s.wait(0)
	p.WaitForText("#status", "No contact")
	s = l.serve("--listen=" + s.host())
	p.WaitForText("#status", "Running")
	l.signalRuns(syscall.SIGKILL)
	p.WaitForText("#status", "Cut off")
	rig.goesBlack("the crash")
	p.Follow(`#steps [href$="home"]`)
	p.WaitForText("#run-status", "Cut off")
	p.Look("home-cut-off")
	dir := p.Texts("#run-name")[0]
	steps := l.count(dir)
	p.Follow("#next")
	p.Follow("#resume button")
	s.until("the run went on", func() bool { return l.count(dir) > steps })
	stop()

	p.Follow(`#steps [href$="runs"]`)
	p.WaitForText("#runs li:first-child", dir)
	p.Look("runs")
	p.Follow("#runs li:first-child .report")
	p.WaitForText("main", "stopped from the live page")
	p.Look("report")
	if h := l.history(dir); h.info.Dry || h.steps[0].State != feedback.Measured || len(h.eventsOf(feedback.EventGap)) != 1 {
		t.Errorf("the run's record: %+v\n%s", h.steps[0], h.log())
	}
	if _, err := os.Stat(l.path("calibration-previous.json")); err != nil {
		t.Error("the fresh chip was not looked at: ", err)
	}
}

func TestARehearsalsFormsWork(t *testing.T) {
	l := benchLab(t, "AMOEBARIG_EMULATOR_DELTA_IN=0.05")
	s := l.serve("--dry")
	s.want(http.StatusNoContent, "POST api/init", "")
	settingsHold := func(text string) {
		t.Helper()
		if file := contents(t, l.path("rig.yaml"))[l.path("rig.yaml")]; !strings.Contains(file, text) {
			t.Errorf("want %q in\n%s", text, file)
		}
	}
	p := browsertest.Open(t, s.url+"?view=settings")
	p.ExpectCutOff()
	p.WaitForText("#cities", "Log")
	const towns = "city,x,y\n<b>Ash</b>,0,0\nBox,9,7\nElm,9,0\nYew,0,7\nFir,4,11\n"
	file := filepath.Join(t.TempDir(), "towns.csv")
	must(t, os.WriteFile(file, []byte(towns), 0o600))
	p.Do(chromedp.SetUploadFiles(chromedp.CSS("#upload"), []string{file}))
	p.WaitForText("#cities", "<b>Ash</b>, Box")
	p.Type(`[name="run.limit"]`, "2d")
	p.Click("#save")
	p.WaitForText("#saved", "Saved")
	settingsHold("limit: 2d")
	if answer := s.want(http.StatusBadRequest, "POST api/settings", `{"values": {"light.level": "50%"}}`); !strings.Contains(answer, "as the hint") {
		t.Errorf("a mistyped value: %s", answer)
	}

	// The form comes back once a broken file is mended.
	sound := contents(t, l.path("rig.yaml"))[l.path("rig.yaml")]
	must(t, os.WriteFile(l.path("rig.yaml"), []byte("step: [6s"), 0o600))
	p.WaitForText("#standing", "cannot be read as YAML")
	p.Wait(`document.querySelector("#values").hidden`)
	p.ConsoleErrors(1) // the refusal
	if state := s.want(http.StatusOK, "GET api/bench", ""); !strings.Contains(state, "mend them first") {
		t.Errorf("the calibration is judged by settings that cannot be read: %s", state)
	}
	must(t, os.WriteFile(l.path("rig.yaml"), []byte(sound), 0o600))
	p.Wait(`!document.querySelector("#values").hidden`)
	p.ConsoleErrors(0)

	p.Follow(`#steps [href$="focus"]`)
	p.WaitForText("#brightness.good", "The highlights reach")
	p.Type(`#knobs [aria-label="exposure"]`, "400\t")
	p.WaitForText("#brightness.bad", "Too bright")
	p.Look("focus-too-bright")
	p.Type(`#knobs [aria-label="exposure"]`, "90\t")
	p.WaitForText("#brightness.good", "The highlights reach")
	p.Follow("#focused")
	settingsHold("\n  exposure: 90 ")
	settingsHold("#exposure: auto") // the real camera's

	p.Follow(`#steps [href$="start"]`)
	p.Type(`#plan [name="name"]`, "trial")
	p.Type(`#plan [name="runs"]`, "2")
	p.Type(`#plan [name="seed"]`, "1")
	p.Click("#plan button")
	p.WaitForText("#series", "0 of 4 runs are done")
	p.Wait(`!document.querySelector("#series button").disabled`)
	p.Look("start-series")
	p.Type(`#advance [name="speed"]`, "as")
	p.Follow("#series button")
	p.WaitForText("#status", "Tour found")
	p.Follow(`#steps [href$="home"]`)
	p.WaitForText("#run-status", "Tour found")
	p.Look("home-tour")

	// view shows the same folder, and can do nothing to it.
	s.untilBench("the program had ended", func(b benchState) bool { return b.Busy == "" })
	viewer := l.start("view", "runs")
	viewer.untilLogged("Open that address")
	only := served{viewer, strings.TrimSpace(viewer.out())}
	only.want(http.StatusNotFound, "POST api/start", "")
	only.want(http.StatusConflict, "POST api/stop", "")
	p.Do(chromedp.Navigate(only.url))
	p.WaitForText("#runs", "trial/dry/001-")
	p.Follow("#runs .watch")
	p.WaitForText("#outcome", "<b>Ash</b>")
}

// The form to resume a run stands above the others, so they must wait until it is known whether there is one.
func TestTheStartFormsComeTogetherEvenAfterALostAnswer(t *testing.T) {
	s := benchLab(t).serve("--dry")
	s.want(http.StatusNoContent, "POST api/init", "")
	server, err := url.Parse(s.url)
	must(t, err)
	var mended atomic.Bool
	proxy := httputil.NewSingleHostReverseProxy(server)
	network := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/api/runs" && !mended.Load() {
			panic(http.ErrAbortHandler)
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(network.Close)
	p := browsertest.Open(t, network.URL)
	p.ExpectCutOff()
	p.Follow(`#steps [href$="start"]`)
	p.WaitForText("#contact", "does not answer")
	const shown = `document.querySelector("#start").checkVisibility()`
	if browsertest.Eval[bool](p, shown) {
		t.Error("a form is shown before the runs are known")
	}
	mended.Store(true)
	p.Wait(shown)
}
