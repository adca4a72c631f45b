// Package align is behind the page's view for setting up the bench: the camera's
// live picture with its controls, focus and exposure meters and the lanes found in
// it, and test patterns for the projector.
package align

import (
	"errors"
	"image"
	"image/color"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"periph.io/x/conn/v3/display"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// Clock tells the camera's time.
type Clock interface {
	Now() time.Time
}

// devices are those of the bench that is to be set up.
type devices struct {
	camera feedback.Camera
	clock  Clock
	// display is nil on a bench that has no projector yet.
	display display.Drawer
	// color is that of the test patterns.
	color color.RGBA
	// find looks for the lanes in a picture. Its error says what to adjust.
	find  func(image.Image) (*calibration.Calibration, error)
	knobs *knobs
	halt  func() error
}

// Server is the view's API. It uses the camera only while somebody is looking.
type Server struct {
	http.Handler

	lamp       *lamp
	finder     *finder
	viewfinder *viewfinder
	knobs      *knobs
	halt       func() error
}

func newServer(d devices) *Server {
	s := &Server{lamp: newLamp(d.display, d.color, d.clock), finder: &finder{find: d.find}, knobs: d.knobs, halt: d.halt}
	s.viewfinder = &viewfinder{camera: d.camera, lamp: s.lamp, finder: s.finder}

	mux := http.NewServeMux()
	mux.HandleFunc("GET /api/look", s.getLook)
	mux.HandleFunc("GET /api/picture", s.getPicture)
	mux.HandleFunc("GET /api/detail", s.getDetail)
	mux.HandleFunc("POST /api/pattern/{name}", s.postPattern)
	mux.Handle("POST /api/controls/{name}", site.Order(d.knobs.turn))
	mux.Handle("POST /api/controls", site.Order(d.knobs.save))
	s.Handler = mux
	return s
}

// Close leaves the display black, and lets go of the devices.
func (s *Server) Close() error {
	err := s.lamp.close()
	s.viewfinder.close()
	s.finder.searching.Wait()
	return errors.Join(err, s.halt())
}

// lookJSON is all that the page shows beside the pictures.
type lookJSON struct {
	frameStats
	Chip     finding    `json:"chip"`
	Pattern  string     `json:"pattern"`
	Patterns []string   `json:"patterns"`
	Controls []rig.Knob `json:"controls"`
	Unsaved  bool       `json:"unsaved"`
}

func (s *Server) getLook(w http.ResponseWriter, r *http.Request) {
	s.lamp.watched()
	look := lookJSON{frameStats: s.viewfinder.look(r.Context()), Chip: s.finder.last(), Patterns: s.lamp.choices()}
	look.Pattern, _ = s.lamp.showing()
	look.Controls, look.Unsaved = s.knobs.list()
	site.Reply(w, look)
}

func (s *Server) getPicture(w http.ResponseWriter, _ *http.Request) {
	jpeg, err := s.viewfinder.picture()
	sendPicture(w, jpeg, err)
}

func (s *Server) getDetail(w http.ResponseWriter, r *http.Request) {
	x, errX := strconv.Atoi(r.FormValue("x"))
	y, errY := strconv.Atoi(r.FormValue("y"))
	if errX != nil || errY != nil {
		site.Refuse(w, http.StatusBadRequest, "give x and y, in whole pixels")
		return
	}
	jpeg, err := s.viewfinder.detail(image.Pt(x, y))
	sendPicture(w, jpeg, err)
}

func sendPicture(w http.ResponseWriter, jpeg []byte, err error) {
	if err != nil {
		site.Refuse(w, http.StatusServiceUnavailable, err.Error())
		return
	}
	site.Send(w, "image/jpeg", jpeg)
}

func (s *Server) postPattern(w http.ResponseWriter, r *http.Request) {
	name, choices := r.PathValue("name"), s.lamp.choices()
	if !slices.Contains(choices, name) {
		site.Refuse(w, http.StatusNotFound, "this bench has the patterns ["+strings.Join(choices, ", ")+"]")
		return
	}
	if err := s.lamp.show(name); err != nil {
		site.Refuse(w, http.StatusServiceUnavailable, err.Error())
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
