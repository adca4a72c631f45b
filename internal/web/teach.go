package web

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"

	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/sight"
	"github.com/amoebarig/amoebarig/internal/web/site"
	"github.com/amoebarig/amoebarig/internal/web/teach"
)

// getStill holds the frame of a step, or of the nearest that has one, however the run goes on.
func (s *Server) getStill(w http.ResponseWriter, r *http.Request) {
	number, steps, ok := s.stepAskedFor(w, r)
	if !ok {
		return
	}
	// A snapshot brings the newest frame, which may be the only one.
	if _, err := s.monitor.current(); !site.Succeeded(w, err) {
		return
	}
	still, err := nearest(s.pictures, number, steps, s.still)
	if errors.Is(err, fs.ErrNotExist) {
		err = site.Conflict("this run has kept no picture: set frames.keep above 0 for the next, or teach it while it goes")
	}
	if site.Succeeded(w, err) {
		still.Send(w, r)
	}
}

func (s *Server) still(step int) (teach.Still, error) {
	if still, held := s.stills.Find(int64(step)); held {
		return still, nil
	}
	frame, err := s.pictures.frame(step)
	still := teach.Still{ID: int64(step), Frame: frame}
	if err == nil {
		s.stills.Hold(still)
	}
	return still, err
}

func (s *Server) postMarks(w http.ResponseWriter, r *http.Request) {
	step, _, ok := s.stepAskedFor(w, r)
	if !ok {
		return
	}
	still, err := s.still(step)
	if errors.Is(err, fs.ErrNotExist) {
		err = teach.ErrGone
	}
	cal, calErr := sight.CalibrationAt(s.cal, s.record, step)
	own, settingsErr := settings.OfRun(s.dir)
	if site.Succeeded(w, errors.Join(err, calErr, settingsErr)) {
		still.Preview(w, r, fmt.Sprintf("step %d of %s", step, s.about().Name), cal, own.Measure)
	}
}

func (s *Server) postLesson(w http.ResponseWriter, r *http.Request) {
	if choice, err := site.Read[teach.Choice](w, r); site.Succeeded(w, err) && site.Succeeded(w, choice.Check()) {
		s.obey(w, func(c Controls) error { return c.Teach(choice.Lesson) })
	}
}
