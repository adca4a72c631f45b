// Package web serves a run, live or finished: the JSON API, and the view of the
// page that stands on it.
//
// The server reads only the run's record, and only when a viewer asks. What it
// reads and encodes is shared among the viewers, so none can delay a step and
// several cost little more than one.
package web

import (
	"errors"
	"image"
	"io/fs"
	"net/http"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/web/page"
	"github.com/amoebarig/amoebarig/internal/web/site"
	"github.com/amoebarig/amoebarig/internal/web/teach"
)

// farewell is how long Close lets open pages fetch the end of the run.
const farewell = 2 * time.Second

// Controls are what the page's buttons do to a run. The run records each.
type Controls interface {
	Pause()
	Continue()
	Stop()
	Note(text string) error
	// Teach has the next frame measured with a lesson, or untaught if it is nil.
	Teach(*calibration.Lesson) error
}

// Opts says which run to serve, and where.
type Opts struct {
	Listen string // host:port; port 0 picks a free one
	Token  string // needed for any host but loopback
	Dir    string // the run's folder
	// Controls is nil where the run is only viewed.
	Controls Controls
	// Latest, if set, gives the newest frame and its step, or nil. The frame must never change.
	Latest func() (image.Image, int)
}

// Server serves one run.
type Server struct {
	http.Handler // the API

	site     *site.Site // nil before Listen
	dir      string
	record   *record.Reader
	cal      *calibration.Calibration
	about    func() runJSON
	monitor  *monitor
	history  *history
	pictures *pictures
	stills   teach.Stills
	rhythms  rhythms
	streams  *streams
	desk     *desk
	farewell time.Duration
	close    func() error
	closed   atomic.Bool // the record is
}

// Start is Open and Listen.
func Start(o Opts) (*Server, error) {
	s, err := Open(o)
	if err != nil {
		return nil, err
	}
	if err := s.Listen(o.Listen, o.Token); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Open makes the run's API, which listens nowhere. A wrong folder is a usage error.
func Open(o Opts) (*Server, error) {
	reader, err := record.Open(o.Dir)
	if err != nil {
		return nil, usage.Wrap(err)
	}
	s, err := newServer(reader, o)
	if err != nil {
		return nil, errors.Join(err, reader.Close())
	}
	s.Handler = s.routes()
	return s, nil
}

// Listen serves the page until Close. A wrong address is a usage error; a port that is taken is not.
func (s *Server) Listen(address, token string) (err error) {
	views := []string{"watch"}
	if live, _ := s.desk.state(); live {
		views = append(views, "teach")
	}
	s.site, err = site.Start(site.Opts{Listen: address, Token: token, Page: page.With(views...), API: s})
	return err
}

func newServer(reader *record.Reader, o Opts) (*Server, error) {
	cal, err := calibration.Load(filepath.Join(o.Dir, "calibration.json"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, usage.Errorf("%s has lost its calibration.json, which says where the lanes were: put the run's own back. Its report needs none", o.Dir)
	}
	if err != nil {
		return nil, usage.Wrap(err)
	}
	if cal.Cities() != reader.Info.ChipCities || len(cal.Lanes) != len(reader.Info.LaneNames()) {
		return nil, usage.Errorf("the calibration in %s is not that of the run's chip: put the run's own calibration.json back", o.Dir)
	}
	s := &Server{dir: o.Dir, record: reader, cal: cal, history: newHistory(reader), streams: newStreams(), farewell: farewell}
	s.about = sync.OnceValue(func() runJSON { return describeRun(reader.Info, cal, o.Dir) })
	s.close = sync.OnceValue(s.shutDown)
	s.desk = &desk{controls: o.Controls}
	s.pictures = &pictures{record: reader, crop: cal.Crop(), latest: o.Latest}
	s.monitor, err = newMonitor(reader, cal, s.desk, s.pictures)
	return s, err
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /api/run", s.getRun)
	mux.HandleFunc("GET /api/state", s.getState)
	mux.HandleFunc("GET /api/stream", s.getStream)
	mux.HandleFunc("GET /api/steps/{step}", s.getStep)
	mux.HandleFunc("GET /api/steps/{step}/frame", s.getFrame)
	mux.HandleFunc("GET /api/steps/{step}/rhythm", s.getRhythm)
	mux.HandleFunc("GET /api/steps/{step}/still", s.getStill)
	mux.HandleFunc("POST /api/steps/{step}/marks", s.postMarks)
	mux.HandleFunc("GET /api/history", s.getHistory)
	mux.HandleFunc("GET /api/events", s.getEvents)
	mux.HandleFunc("POST /api/pause", s.postPause)
	mux.HandleFunc("POST /api/continue", s.postContinue)
	mux.HandleFunc("POST /api/stop", s.postStop)
	mux.HandleFunc("POST /api/note", s.postNote)
	mux.HandleFunc("POST /api/lesson", s.postLesson)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { mux.ServeHTTP(lastAnswer{w, &s.closed}, r) })
}

// lastAnswer hangs up on a request that fails because the record was closed under it. Nothing
// is wrong with the run, and a bench that gets no answer reads the run's folder itself.
type lastAnswer struct {
	http.ResponseWriter
	closed *atomic.Bool
}

func (a lastAnswer) Unwrap() http.ResponseWriter { return a.ResponseWriter }

func (a lastAnswer) WriteHeader(status int) {
	if status == http.StatusInternalServerError && a.closed.Load() {
		panic(http.ErrAbortHandler)
	}
	a.ResponseWriter.WriteHeader(status)
}

// URL returns the address of the page, without the token.
func (s *Server) URL() string { return s.site.URL() }

// Close tells open pages how the run ended, so it belongs after the result is
// recorded. It waits briefly for them, and not at all if there are none.
// No control is used once it has returned.
func (s *Server) Close() error { return s.close() }

func (s *Server) shutDown() (err error) {
	s.desk.close()
	s.monitor.expire()
	s.streams.end(s.farewell)
	if s.site != nil {
		err = s.site.Close()
	}
	s.closed.Store(true)
	return errors.Join(err, s.record.Close())
}
