package web

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strconv"

	"github.com/amoebarig/amoebarig/internal/web/site"
)

// eventsPerAnswer bounds one answer. A viewer asks again for more.
const eventsPerAnswer = 1000

func (s *Server) getRun(w http.ResponseWriter, _ *http.Request) { site.Reply(w, s.about()) }

func (s *Server) getState(w http.ResponseWriter, _ *http.Request) {
	if now, err := s.monitor.current(); site.Succeeded(w, err) {
		site.Send(w, "application/json", now.encoded)
	}
}

func (s *Server) getStep(w http.ResponseWriter, r *http.Request) {
	number, _, ok := s.stepAskedFor(w, r)
	if !ok {
		return
	}
	if step, err := s.record.Step(number); site.Succeeded(w, err) {
		site.Reply(w, describeWithLanes(step, s.cal))
	}
}

func (s *Server) getFrame(w http.ResponseWriter, r *http.Request) {
	number, steps, ok := s.stepAskedFor(w, r)
	if !ok {
		return
	}
	found, err := s.pictures.nearest(number, steps)
	if errors.Is(err, fs.ErrNotExist) {
		w.WriteHeader(http.StatusNoContent)
	} else if site.Succeeded(w, err) {
		w.Header().Set("Frame-Step", strconv.Itoa(found.step))
		site.Send(w, "image/jpeg", found.jpeg)
	}
}

func (s *Server) getHistory(w http.ResponseWriter, r *http.Request) {
	after, now, ok := s.newsAskedFor(w, r)
	if !ok {
		return
	}
	if samples, err := s.history.since(after, now.state.Steps, now.state.Doubtful); site.Succeeded(w, err) {
		site.Reply(w, samples)
	}
}

func (s *Server) getEvents(w http.ResponseWriter, r *http.Request) {
	after, now, ok := s.newsAskedFor(w, r)
	if !ok {
		return
	}
	events := now.events[min(after, len(now.events)):]
	site.Reply(w, map[string][]eventJSON{"events": append([]eventJSON{}, events[:min(eventsPerAnswer, len(events))]...)})
}

// stepAskedFor returns the step in the path and the run's length, or refuses the request.
func (s *Server) stepAskedFor(w http.ResponseWriter, r *http.Request) (step, steps int, ok bool) {
	steps, err := s.record.Count()
	if !site.Succeeded(w, err) {
		return 0, 0, false
	}
	step, err = strconv.Atoi(r.PathValue("step"))
	if err != nil || step < 1 || step > steps {
		site.Refuse(w, http.StatusNotFound, fmt.Sprintf("there is no step %q: the run has %d, counted from 1", r.PathValue("step"), steps))
		return 0, 0, false
	}
	return step, steps, true
}

// newsAskedFor returns the parameter after and the run as it is now, or refuses the request.
func (s *Server) newsAskedFor(w http.ResponseWriter, r *http.Request) (after int, now snapshot, ok bool) {
	var err error
	if text := r.URL.Query().Get("after"); text != "" {
		if after, err = strconv.Atoi(text); err != nil || after < 0 {
			site.Refuse(w, http.StatusBadRequest, fmt.Sprintf("after is %q: give a whole number, 0 or more", text))
			return 0, now, false
		}
	}
	now, err = s.monitor.current()
	return after, now, site.Succeeded(w, err)
}
