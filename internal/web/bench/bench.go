// Package bench is the API behind `serve`: all that is done in the working folder,
// from its settings to its runs.
//
// It keeps nothing of its own that matters. What has been done is read from the
// folder, and whatever drives the rig, but for focusing, is a command in a process of its own.
package bench

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web/link"
	"github.com/amoebarig/amoebarig/internal/web/shelf"
	"github.com/amoebarig/amoebarig/internal/web/site"
	"github.com/amoebarig/amoebarig/internal/web/teach"
)

// Views are those of the page that a Bench serves.
var Views = []string{"home", "settings", "devices", "focus", "calibrate", "lanes", "assay", "teach", "start", "watch", "runs"}

// scratch is the folder for the commands' logs and the ticks on the page. It may be deleted.
const scratch = ".serve"

// Opts describes the bench in the working folder.
type Opts struct {
	// From is read anew for each request, so that the file may be edited meanwhile.
	From settings.Sources
	// Dry lets nothing but an emulated rig be driven.
	Dry    bool
	Camera rig.OwnCamera
	// Program is the version that reports name.
	Program string
	Warn    func(message string)
}

// Bench serves the API.
type Bench struct {
	http.Handler
	opts        Opts
	shelf       *shelf.Shelf
	offer       *link.Server
	url         atomic.Value // a string
	calibration storedCalibration
	focus       focus
	stills      teach.Stills
	job         atomic.Pointer[job] // the last

	// turn is held while the rig is taken or the settings change.
	turn   sync.Mutex
	closed bool
}

// Open serves until Close. A folder has one bench at a time.
func Open(o Opts) (*Bench, error) {
	b := &Bench{opts: o}
	b.url.Store("")
	var err error
	b.offer, err = link.At(link.Bench, ".").Serve(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, b.url.Load().(string)) // Only the asker's leaving can fail it.
	}))
	if err != nil {
		return nil, usage.Errorf("this folder is served already, at %s: use that page, or end its program first", cmp.Or(link.BenchURL("."), "another user's page"))
	}
	b.shelf = shelf.Open(shelf.Opts{Dir: ".", Program: o.Program, Live: true})
	b.Handler = b.routes()
	return b, nil
}

func (b *Bench) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /api/bench", b.getState)

	mux.Handle("POST /api/init", site.Order(b.begin))
	mux.HandleFunc("GET /api/settings", b.getSettings)
	mux.Handle("POST /api/settings", site.Order(b.changeSettings))
	mux.HandleFunc("POST /api/map", b.postMap)
	mux.HandleFunc("GET /api/chip/{file}", b.getChip)

	mux.Handle("POST /api/doctor", site.Order(b.examine))
	mux.HandleFunc("GET /api/doctor", b.getExamination)
	mux.Handle("POST /api/focus/open", site.Order(b.openFocus))
	mux.Handle("POST /api/focus/done", site.Order(b.endFocus))
	for _, route := range []string{"look", "picture", "detail", "pattern/", "controls", "controls/"} {
		mux.Handle("/api/"+route, &b.focus)
	}
	mux.Handle("POST /api/calibrate", site.Order(b.calibrate))
	mux.HandleFunc("GET /api/calibration/overlay", b.getOverlay)

	mux.HandleFunc("POST /api/stills", b.postStill)
	mux.HandleFunc("POST /api/stills/{still}/marks", b.postMarks)
	mux.HandleFunc("GET /api/calibration/lesson", b.getLesson)
	mux.Handle("POST /api/calibration/lesson", site.Order(b.keepLesson))
	mux.HandleFunc("GET /api/lanes", b.getLanes)
	mux.HandleFunc("POST /api/stills/{still}/lanes", b.postLanes)
	mux.Handle("POST /api/stills/{still}/lanes/save", site.Order(b.saveLanes))
	mux.Handle("POST /api/lanes/radial", site.Order(b.chooseRadial))

	mux.Handle("POST /api/assay", site.Order(b.assay))
	mux.Handle("POST /api/start", site.Order(b.start))
	mux.Handle("POST /api/resume", site.Order(b.resume))
	mux.HandleFunc("GET /api/series", b.getSeries)
	mux.Handle("POST /api/series", site.Order(b.planSeries))
	mux.Handle("POST /api/series/next", site.Order(b.advanceSeries))
	mux.Handle("POST /api/cancel", site.Order(b.cancel))

	mux.Handle("/", b.shelf)
	return mux
}

// ServedAt notes the page's address, for the runs that ask.
func (b *Bench) ServedAt(url string) { b.url.Store(url) }

// Close lets go of the devices, and interrupts any command but a run.
func (b *Bench) Close() error {
	b.turn.Lock()
	defer b.turn.Unlock()
	b.closed = true
	if j := b.job.Load(); j != nil && j.run == "" {
		j.interrupt()
		<-j.ended
	}
	defer b.offer.Close()
	return errors.Join(b.focus.close(), b.shelf.Close())
}

// takeRig calls use once nothing else has the rig, and refuses if something keeps it.
func (b *Bench) takeRig(use func() error) error {
	b.turn.Lock()
	defer b.turn.Unlock()
	if b.closed {
		return site.Conflict("the program is ending")
	}
	b.shelf.Expire()
	if busy := b.busy(b.shelf.Runs()); busy != "" {
		return site.Conflict(busy + ": wait for its end, or stop it")
	}
	if err := b.focus.close(); err != nil {
		return err
	}
	return use()
}

// busy says what has the rig, or is "".
func (b *Bench) busy(runs []shelf.Run) string {
	for _, run := range runs {
		if run.Live && run.Dry == b.opts.Dry {
			return "the run " + run.Dir + " is going"
		}
	}
	if j := b.job.Load(); j != nil && j.going() {
		return j.doing()
	}
	return ""
}
