package experiment

import (
	"net/url"
	"path/filepath"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web"
	"github.com/amoebarig/amoebarig/internal/web/link"
)

// servePage offers the run to a bench, now or later, and starts the live page if
// it is wanted and can be had. It returns what stops both.
func (run *session) servePage(loop *feedback.Loop, rec *recorder) (stop func()) {
	server, err := web.Open(web.Opts{Dir: run.dir, Controls: controls{loop, run}, Latest: rec.latestFrame})
	if err != nil {
		run.report(feedback.EventWarning, "the run goes on without its live page: "+err.Error())
		return func() {}
	}
	offer, err := link.At(link.Run, run.dir).Serve(server)
	if err != nil {
		run.report(feedback.EventWarning, "`amoebarig serve` will take this run for one that was cut off: "+err.Error())
	}
	run.listen(server)
	return func() {
		if offer != nil {
			offer.Withdraw()
			defer offer.Close()
		}
		if err := server.Close(); err != nil {
			run.terminal.say("warning: closing the live page: " + err.Error())
		}
	}
}

func (run *session) listen(server *web.Server) {
	s := run.settings.Web
	if s.Listen == settings.WebOff {
		return
	}
	if err := server.Listen(s.Listen, s.Token); err == nil {
		run.terminal.say("watch it at " + server.URL())
	} else if address := addressOnBench(run.dir); address != "" {
		run.terminal.say("watch it at " + address)
	} else {
		run.report(feedback.EventWarning, "the run goes on without its live page: "+err.Error())
	}
}

// addressOnBench returns where a bench in a folder above shows the run, or "".
func addressOnBench(dir string) string {
	name := ""
	for dir = wholefile.RealPath(dir); dir != filepath.Dir(dir); {
		dir, name = filepath.Dir(dir), filepath.Join(filepath.Base(dir), name)
		if bench := link.BenchURL(dir); bench != "" {
			return bench + "?view=watch&run=" + url.QueryEscape(name)
		}
	}
	return ""
}

// controls are the page's buttons.
type controls struct {
	*feedback.Loop
	run *session
}

func (c controls) Teach(lesson *calibration.Lesson) error { return c.run.teach(lesson) }

func (c controls) Stop() { c.Loop.Stop("stopped from the live page") }
