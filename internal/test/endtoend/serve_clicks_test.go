package endtoend

import (
	"image"
	"os"
	"syscall"
	"testing"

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

	p.Follow("#onward")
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
	stop()
	p.Follow(`#steps [href$="assay"]`)
	p.WaitForText("#standing", "Cannot tell")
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
