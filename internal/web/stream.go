package web

import (
	"bytes"
	"fmt"
	"net/http"
	"time"

	"github.com/amoebarig/amoebarig/internal/web/site"
)

const (
	maxStreams = 32
	// keepAlive is the longest silence, so that either side learns when the other has gone.
	keepAlive = 15 * time.Second
)

// streams counts the viewers that follow the run, and tells them when the server is about to go.
type streams struct {
	places chan struct{}
	ending chan struct{}
}

func newStreams() *streams {
	return &streams{places: make(chan struct{}, maxStreams), ending: make(chan struct{})}
}

// end returns once every viewer has hung up, or after the time given.
func (s *streams) end(patience time.Duration) {
	close(s.ending)
	timeout := time.After(patience)
	for range maxStreams {
		select {
		case s.places <- struct{}{}:
		case <-timeout:
			return
		}
	}
}

// getStream sends the state whenever it has changed. Nothing is queued for a
// slow viewer, which just gets the newest state when it is ready for one.
func (s *Server) getStream(w http.ResponseWriter, r *http.Request) {
	select {
	case s.streams.places <- struct{}{}:
		defer func() { <-s.streams.places }()
	default:
		site.Refuse(w, http.StatusServiceUnavailable, fmt.Sprintf("%d viewers follow the run already: close one", maxStreams))
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	out := eventWriter{w: w}
	tick := time.NewTicker(pollPeriod)
	defer tick.Stop()
	for out.update(s.monitor) == nil {
		select {
		case <-tick.C:
		case <-r.Context().Done():
			return
		case <-s.streams.ending:
			if out.update(s.monitor) == nil && out.send("event: end\ndata: {}\n\n") == nil {
				<-r.Context().Done() // the viewer hangs up when it has all that it wants
			}
			return
		}
	}
}

// eventWriter writes server-sent events to one viewer.
type eventWriter struct {
	w     http.ResponseWriter
	state []byte
	sent  time.Time
}

func (e *eventWriter) update(m *monitor) error {
	now, err := m.current()
	switch {
	case err != nil:
		return err
	case !bytes.Equal(now.encoded, e.state):
		e.state = now.encoded
		return e.send("event: state\ndata: " + string(now.encoded) + "\n\n")
	case time.Since(e.sent) > keepAlive:
		return e.send("event: alive\ndata: {}\n\n")
	}
	return nil
}

func (e *eventWriter) send(event string) error {
	e.sent = time.Now()
	conn := http.NewResponseController(e.w)
	if err := conn.SetWriteDeadline(e.sent.Add(site.Patience)); err != nil {
		return err
	}
	if _, err := fmt.Fprint(e.w, event); err != nil {
		return err
	}
	return conn.Flush()
}
