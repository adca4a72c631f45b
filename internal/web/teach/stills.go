// Package teach is behind the page's view for teaching the meter. It holds pictures still, and
// shows what the meter would make of the strokes on one. It stores nothing.
package teach

import (
	"bytes"
	"image"
	"image/jpeg"
	"net/http"
	"slices"
	"sync"

	"github.com/amoebarig/amoebarig/internal/web/site"
)

// heldStills lets each of a few viewers paint on a picture of their own.
const heldStills = 4

// ErrGone is for a picture that is neither held nor stored.
const ErrGone = site.Conflict("the program no longer has this picture: choose or take another")

// Still is a frame that never changes, with the bounds that it has in the camera's picture.
type Still struct {
	ID    int64
	Frame image.Image
}

// Stills holds those that were used last. The zero value is ready.
type Stills struct {
	mu   sync.Mutex
	held []Still // the last used comes last
}

// Hold keeps a still, perhaps in the place of the one that has lain unused the longest.
func (s *Stills) Hold(still Still) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.held = append(slices.DeleteFunc(s.held, func(h Still) bool { return h.ID == still.ID }), still)
	s.held = slices.Delete(s.held, 0, max(len(s.held)-heldStills, 0))
}

// Find returns a still that is held, and counts that as a use.
func (s *Stills) Find(id int64) (Still, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.held, func(h Still) bool { return h.ID == id })
	if i < 0 {
		return Still{}, false
	}
	still := s.held[i]
	s.held = append(slices.Delete(s.held, i, i+1), still)
	return still, true
}

type stillJSON struct {
	ID   int64  `json:"id"`
	Left int    `json:"left"`
	Top  int    `json:"top"`
	JPEG []byte `json:"jpeg"`
}

// Send answers with the still, unshrunk.
func (s Still) Send(w http.ResponseWriter, r *http.Request) {
	var picture bytes.Buffer
	if site.Succeeded(w, inTurn(r, func() error { return jpeg.Encode(&picture, s.Frame, &jpeg.Options{Quality: 92}) })) {
		corner := s.Frame.Bounds().Min
		site.Reply(w, stillJSON{s.ID, corner.X, corner.Y, picture.Bytes()})
	}
}

// turn lets the whole program work on one picture at a time, since it may also be taking a run's steps.
var turn = make(chan struct{}, 1)

// inTurn skips the work if its viewer leaves while it waits.
func inTurn(r *http.Request, work func() error) error {
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
		return work()
	case <-r.Context().Done():
		return r.Context().Err()
	}
}
