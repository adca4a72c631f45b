package bench

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"net/http"
	"path/filepath"
	"strconv"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/setup/calibrate"
	"github.com/amoebarig/amoebarig/internal/web/site"
	"github.com/amoebarig/amoebarig/internal/web/teach"
)

const (
	// stillSettles is longer than the projector's going dark takes to reach a frame on any usable rig.
	stillSettles = time.Second
	stillTimeout = 15 * time.Second
)

// postStill takes one picture as a run would, and lets go of the devices. Its ID is its time.
func (b *Bench) postStill(w http.ResponseWriter, r *http.Request) {
	var still teach.Still
	err := b.takeRig(func() (err error) {
		still.Frame, err = b.photograph(r.Context())
		still.ID = time.Now().UnixMilli()
		return err
	})
	if site.Succeeded(w, err) {
		b.stills.Hold(still)
		still.Send(w, r)
	}
}

func (b *Bench) photograph(ctx context.Context) (frame image.Image, err error) {
	s, err := b.settings()
	if err != nil {
		return nil, err
	}
	// The seed is that of `calibrate --dry`.
	r, err := rig.Open(ctx, s, rig.Opts{Dry: b.opts.Dry, Seed: 1, Camera: b.opts.Camera, Notify: b.opts.Warn})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.Halt()) }()
	if err := r.Illuminate(); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, stillTimeout)
	defer cancel()
	if frame, _, err = r.Camera.Frame(ctx, r.Clock.Now().Add(stillSettles)); err != nil {
		return nil, fmt.Errorf("the camera gave no picture (%w): check the devices", err)
	}
	return frame, nil
}

func (b *Bench) stillAskedFor(r *http.Request) (teach.Still, error) {
	id, _ := strconv.ParseInt(r.PathValue("still"), 10, 64) // None has the ID 0.
	still, held := b.stills.Find(id)
	if !held {
		return still, teach.ErrGone
	}
	return still, nil
}

func (b *Bench) postMarks(w http.ResponseWriter, r *http.Request) {
	still, err := b.stillAskedFor(r)
	if !site.Succeeded(w, err) {
		return
	}
	if s, cal, err := b.calibrated(); site.Succeeded(w, err) {
		still.Preview(w, r, time.UnixMilli(still.ID).Format("the picture of 2006-01-02 15:04"), cal, s.Measure)
	}
}

func (b *Bench) calibrated() (*settings.Settings, *calibration.Calibration, error) {
	s, err := b.settings()
	if err != nil {
		return nil, nil, err
	}
	cal, err := b.calibration.load(b.calibrationFile(s))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, site.Conflict("there is no calibration yet, and a lesson is kept in it: calibrate first")
	}
	return s, cal, usage.Wrap(err)
}

type lessonJSON struct {
	Lesson *calibration.Lesson `json:"lesson"`
	// Problem says why none can be kept.
	Problem string `json:"problem"`
}

func (b *Bench) getLesson(w http.ResponseWriter, _ *http.Request) {
	if _, cal, err := b.calibrated(); err != nil {
		site.Reply(w, lessonJSON{Problem: err.Error()})
	} else {
		site.Reply(w, lessonJSON{Lesson: cal.Lesson})
	}
}

// keepLesson takes the parameter run for the run on whose picture the lesson was painted, if any.
func (b *Bench) keepLesson(r *http.Request, choice teach.Choice) error {
	if name := r.URL.Query().Get("run"); name != "" {
		dir, err := b.shelf.Find(name)
		if err != nil {
			return err
		}
		if runlist.Read(dir).Dry != b.opts.Dry {
			return site.Conflict("an emulated rig and a real one look unlike, so neither keeps the other's lesson: paint on a picture from this bench's rig")
		}
	}
	if err := choice.Check(); err != nil {
		return err
	}
	b.turn.Lock()
	defer b.turn.Unlock()
	s, _, err := b.calibrated()
	if err != nil {
		return err
	}
	file := b.calibrationFile(s)
	if runlist.IsRun(filepath.Dir(wholefile.RealPath(file))) {
		return site.Conflict(file + " is part of a run's record, which never changes: copy it elsewhere, and name the copy in the settings")
	}
	if j := b.job.Load(); j != nil && j.going() && j.run == "" {
		return site.Conflict(j.doing() + ": wait for its end")
	}
	return usage.Wrap(calibrate.Keep(file, choice.Lesson))
}
