// Package shelf serves a folder of runs: their list, their reports, and for each
// the API of package web. The parameter run names one, by its path in the folder.
package shelf

import (
	"errors"
	"net/http"
	"path/filepath"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// Opts says which folder to serve.
type Opts struct {
	Dir string
	// Program is the version that reports name.
	Program string
	// Live passes the requests for a run that is going on to its program, which
	// takes orders. Without it, runs are only read.
	Live bool
}

// Shelf serves a folder of runs.
type Shelf struct {
	http.Handler
	opts    Opts
	readers *readers
	// writing is held for each report, which may take a core for a while.
	writing sync.Mutex

	mu      sync.Mutex
	runs    []Run
	staleAt time.Time
}

// Open serves until Close.
func Open(o Opts) *Shelf {
	o.Dir = wholefile.RealPath(o.Dir)
	s := &Shelf{opts: o, readers: newReaders(o.Live)}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /api/runs", s.getRuns)
	mux.HandleFunc("GET /api/report", s.getReport)
	mux.HandleFunc("GET /api/export", s.getExport)
	mux.HandleFunc("GET /api/assay", s.getAssay)
	mux.HandleFunc("GET /api/assay/plot", s.getAssayPlot)
	mux.HandleFunc("/", s.passToRun)
	s.Handler = mux
	return s
}

// Close lets go of every run.
func (s *Shelf) Close() error { return s.readers.close() }

// Inside returns the path of a name in the folder, which need not exist yet. It
// refuses a name that leads out of the folder, also by way of a link.
func (s *Shelf) Inside(name string) (string, error) {
	path := filepath.Join(s.opts.Dir, name)
	if filepath.IsLocal(name) {
		// What exists of the path decides. The name's ".." are gone by now.
		for known := path; ; known = filepath.Dir(known) {
			if target, err := filepath.EvalSymlinks(known); err == nil {
				if within, err := filepath.Rel(s.opts.Dir, target); err == nil && filepath.IsLocal(within) {
					return path, nil
				}
				break
			}
		}
	}
	return "", usage.Errorf("%q is no place in the bench's folder: name one in it, with no link that leads out", name)
}

var errNoRun = errors.New("there is no such run")

// Find returns the folder of the run of that name.
func (s *Shelf) Find(name string) (string, error) {
	dir, err := s.Inside(name)
	if err == nil {
		_, err = s.Inside(filepath.Join(name, "run.db"))
	}
	if err == nil && !runlist.IsRun(dir) {
		err = usage.Errorf("%w as %q in the bench's folder", errNoRun, name)
	}
	return dir, err
}

// Asked returns the folder of the run that a request names, or else of the
// current run. If there is none, it refuses the request.
func (s *Shelf) Asked(w http.ResponseWriter, r *http.Request) (dir string, ok bool) {
	name := r.URL.Query().Get("run")
	if name == "" {
		current := Current(s.Runs())
		if current == nil {
			site.Refuse(w, http.StatusNotFound, "there is no run in the bench's folder yet")
			return "", false
		}
		name = current.Dir
	}
	dir, err := s.Find(name)
	if errors.Is(err, errNoRun) {
		site.Refuse(w, http.StatusNotFound, err.Error())
		return "", false
	}
	return dir, site.Succeeded(w, err)
}
