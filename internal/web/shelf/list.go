package shelf

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web/link"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

const (
	// A list is used for restRatio times as long as it took to make, so that a large folder cannot keep a core busy.
	restRatio = 5
	// setUpTime is how long a new run may take from making its record to answering.
	setUpTime = 5 * time.Second
)

// Run is a run as `list` gives it, with Dir starting from the shelf.
type Run struct {
	runlist.Run
	// Live says that a program is driving it now.
	Live   bool `json:"live"`
	Paused bool `json:"paused"`
	// Resumable says that it is an experiment which has come to no end of its own.
	Resumable bool `json:"resumable"`

	written time.Time
}

// Runs returns the runs, oldest first, as they were a moment ago.
func (s *Shelf) Runs() []Run {
	s.mu.Lock()
	defer s.mu.Unlock()
	if began := time.Now(); began.After(s.staleAt) {
		s.runs = s.list()
		s.staleAt = time.Now().Add(restRatio * time.Since(began))
	}
	return s.runs
}

// Expire makes the next call of Runs look again.
func (s *Shelf) Expire() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.staleAt = time.Time{}
}

func (s *Shelf) getRuns(w http.ResponseWriter, _ *http.Request) {
	s.Expire()
	site.Reply(w, map[string][]Run{"runs": s.Runs()})
}

func (s *Shelf) list() []Run {
	found, _ := runlist.Find(s.opts.Dir, func(error) {}) // A folder that cannot be read shows no runs.
	runs := []Run{}
	for _, each := range found {
		name, _ := filepath.Rel(s.opts.Dir, each.Dir) // Find has joined the two.
		if dir, err := s.Find(name); err == nil {
			run := Run{Run: each, written: lastWritten(dir)}
			if s.opts.Live {
				run.ask(dir)
			}
			run.Dir, run.Resumable = name, run.resumable()
			runs = append(runs, run)
		}
	}
	return runs
}

func (r *Run) resumable() bool {
	cutShort := []feedback.Status{runlist.Unfinished, feedback.Stopped, feedback.Failed, feedback.Timeout}
	// An assay has the rule assay, and an analysed recording has none.
	return !r.Live && slices.Contains(cutShort, r.Status) && (r.Condition != "assay" && r.Condition != "none" || r.Meta[settings.MetaCondition] != "")
}

// ask finds out whether the run is going.
func (r *Run) ask(dir string) {
	place := link.At(link.Run, dir)
	switch {
	case place.Taken():
		var state struct{ Status string }
		answer, _ := place.Ask("/api/state") // Without one, the run has just ended.
		r.Paused = json.Unmarshal(answer, &state) == nil && state.Status == "paused"
	case r.Status != runlist.Unfinished:
		return
	case r.Steps > 0 || time.Since(r.written).Abs() > setUpTime:
		// It may have ended since it was read.
		if r.Run = runlist.Read(dir); r.Status == runlist.Unfinished {
			r.Outcome = "unfinished: cut off"
		}
		return
	}
	// A resumed run has its old result until it has taken a step.
	r.Live, r.Status, r.Outcome = true, runlist.Unfinished, "unfinished: still going"
}

func lastWritten(dir string) (last time.Time) {
	for _, name := range []string{"run.db", "run.db-wal"} {
		if file, err := os.Stat(filepath.Join(dir, name)); err == nil && file.Size() > 0 && file.ModTime().After(last) {
			last = file.ModTime()
		}
	}
	return last
}

// Current returns the run that is going, a real one before a dry one, or else the one
// that was going last. It is nil if there is no run.
func Current(runs []Run) *Run {
	if len(runs) == 0 {
		return nil
	}
	rank := func(r Run) int {
		switch {
		case !r.Live:
			return 0
		case r.Dry:
			return 1
		}
		return 2
	}
	return new(slices.MaxFunc(runs, func(a, b Run) int {
		if rank(a) != rank(b) {
			return rank(a) - rank(b)
		}
		return a.written.Compare(b.written)
	}))
}
