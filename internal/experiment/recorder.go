package experiment

import (
	"errors"
	"fmt"
	"image"
	"sync/atomic"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/web/webhook"
)

// recorder commits steps and events, and passes them on to the terminal, the
// page and the webhook.
type recorder struct {
	run    *session
	disk   diskWatch
	latest atomic.Pointer[feedback.Step] // the last that has a frame
}

func (r *recorder) Step(s feedback.Step) error {
	s.Meter = meterVersion
	kept := s
	if r.disk.isLow() {
		kept.Frame = nil
	}
	if err := r.run.writer.Step(kept); err != nil {
		return err
	}
	if s.Lesson != nil {
		r.run.report(feedback.EventNote, describeLesson(r.run.meter.lesson)+"; from this step on the occupancy may differ although the organism has not moved")
	}
	if s.Frame != nil {
		r.latest.Store(&s)
	}
	r.run.terminal.step(s)
	return nil
}

func (r *recorder) Event(e feedback.Event) error {
	r.run.terminal.say(fmt.Sprintf("step %d: %s: %s", e.Step, e.Kind, e.Text))
	if e.Kind == feedback.EventPause || e.Kind == feedback.EventContinue || e.Kind == feedback.EventAlarm || e.Kind == feedback.EventTour {
		r.run.tell(webhook.Message{Event: string(e.Kind), Text: e.Text, Step: e.Step, Time: e.Time})
	}
	return r.run.writer.Event(e)
}

func (r *recorder) latestFrame() (image.Image, int) {
	if s := r.latest.Load(); s != nil {
		return s.Frame, s.Number
	}
	return nil, 0
}

// supervisor looks after a run that nobody attends. It looks at a step's light, and
// once the step is committed, shows it to each watch in turn.
type supervisor struct {
	feedback.Recorder
	light    *lightWatch // nil where the light is not looked at
	organism organismWatch
	course   course
	watches  []watch
}

func (v *supervisor) Step(s feedback.Step) error {
	if v.light != nil {
		v.light.inspect(&s)
	}
	if err := v.Recorder.Step(s); err != nil {
		return err
	}
	v.organism.check(s)
	v.course.check(s)
	for _, w := range v.watches {
		w.check(s)
	}
	return nil
}

// recall shows the steps of a resumed run to the watches that have a memory, and to also. Their alarms are on record already.
func (v *supervisor) recall(dir string, also func(feedback.Step) error) (err error) {
	r, err := record.Open(dir)
	if err != nil {
		return err
	}
	report := v.organism.report
	defer func() { v.organism.report, err = report, errors.Join(err, r.Close()) }()
	v.organism.report = func(feedback.EventKind, string) {}
	for s, err := range r.All() {
		if err == nil {
			err = also(s)
		}
		if err != nil {
			return err
		}
		if v.light != nil {
			v.light.recall(s)
		}
		v.organism.check(s)
		v.course.check(s)
	}
	return nil
}
