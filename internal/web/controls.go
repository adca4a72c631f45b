package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/amoebarig/amoebarig/internal/web/site"
)

// longestNote is in characters.
const longestNote = 2000

const errNotLive = site.Conflict("the run is not going on in this program, so it can only be viewed")

// desk passes orders to the run, one at a time, for as long as it is open.
type desk struct {
	mu       sync.Mutex
	controls Controls // nil if the run is only viewed, or over
	paused   bool
}

func (d *desk) state() (live, paused bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.controls != nil, d.paused
}

func (d *desk) close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.controls = nil
}

// pass calls order with the desk locked.
func (d *desk) pass(order func(Controls) error) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.controls == nil {
		return errNotLive
	}
	return order(d.controls)
}

func (s *Server) postPause(w http.ResponseWriter, _ *http.Request) {
	s.obey(w, func(c Controls) error {
		c.Pause()
		s.desk.paused = true
		return nil
	})
}

func (s *Server) postContinue(w http.ResponseWriter, _ *http.Request) {
	s.obey(w, func(c Controls) error {
		c.Continue()
		s.desk.paused = false
		return nil
	})
}

func (s *Server) postStop(w http.ResponseWriter, _ *http.Request) {
	s.obey(w, func(c Controls) error {
		c.Stop()
		return nil
	})
}

func (s *Server) postNote(w http.ResponseWriter, r *http.Request) {
	var note struct {
		Text string `json:"text"`
	}
	const longestEscape = len(`\ud83e\udda0`)
	err := json.NewDecoder(http.MaxBytesReader(w, r.Body, int64(2*longestNote*longestEscape))).Decode(&note)
	text := strings.TrimSpace(note.Text)
	if err != nil || text == "" || utf8.RuneCountInString(text) > longestNote {
		site.Refuse(w, http.StatusBadRequest, fmt.Sprintf(`send a note of 1 to %d characters, as {"text": "…"}`, longestNote))
		return
	}
	s.obey(w, func(c Controls) error { return c.Note(text) })
}

func (s *Server) obey(w http.ResponseWriter, order func(Controls) error) {
	err := s.desk.pass(order)
	s.monitor.expire()
	if site.Succeeded(w, err) {
		w.WriteHeader(http.StatusNoContent)
	}
}
