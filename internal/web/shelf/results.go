package shelf

import (
	"bytes"
	"errors"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/results/export"
	"github.com/amoebarig/amoebarig/internal/results/report"
	"github.com/amoebarig/amoebarig/internal/setup/assay"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// stillPolicy is for a report or a plot, which brings its own style and pictures, and has no script.
const stillPolicy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"

// getReport reports on each run that the parameter run names. It writes no file.
func (s *Shelf) getReport(w http.ResponseWriter, r *http.Request) {
	names := r.URL.Query()["run"]
	first, ok := s.Asked(w, r)
	dirs := []string{first}
	for i := 1; ok && i < len(names); i++ {
		dir, err := s.Find(names[i])
		dirs, ok = append(dirs, dir), site.Succeeded(w, err)
	}
	if !ok {
		return
	}
	var page bytes.Buffer
	s.writing.Lock()
	found, err := report.Build(r.Context(), dirs, report.Opts{Program: s.opts.Program})
	if err == nil {
		err = found.WriteHTML(&page)
	}
	s.writing.Unlock()
	if w = site.Unhurried(w); err != nil && strings.Contains(r.Header.Get("Accept"), "text/html") {
		http.Error(w, "There is no report: "+err.Error(), http.StatusInternalServerError) // for a person, and not a script
	} else if site.Succeeded(w, err) {
		w.Header().Set("Content-Security-Policy", stillPolicy)
		site.Send(w, "text/html; charset=utf-8", page.Bytes())
	}
}

func (s *Shelf) getExport(w http.ResponseWriter, r *http.Request) {
	dir, ok := s.Asked(w, r)
	if !ok {
		return
	}
	run, err := record.Open(dir)
	if !site.Succeeded(w, usage.Wrap(err)) {
		return
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": filepath.Base(dir) + ".csv"}))
	if errors.Join(export.CSV(site.Unhurried(w), run), run.Close()) != nil {
		panic(http.ErrAbortHandler) // so that half a table does not pass for a whole one
	}
}

func (s *Shelf) getAssay(w http.ResponseWriter, r *http.Request) {
	if dir, ok := s.Asked(w, r); ok {
		result, err := assay.Read(dir)
		if site.Succeeded(w, usage.Wrap(err)) {
			site.Reply(w, result)
		}
	}
}

func (s *Shelf) getAssayPlot(w http.ResponseWriter, r *http.Request) {
	dir, ok := s.Asked(w, r)
	if !ok {
		return
	}
	folder, err := os.OpenRoot(dir)
	if !site.Succeeded(w, err) {
		return
	}
	plot, err := folder.ReadFile("assay.svg")
	if site.Succeeded(w, usage.Wrap(errors.Join(err, folder.Close()))) {
		w.Header().Set("Content-Security-Policy", stillPolicy)
		site.Send(w, "image/svg+xml", plot)
	}
}
