package web

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"image"
	"image/color"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/model"
)

// liveRun is a real loop over a rig that always sees testStep(10), until it is told to ripen.
type liveRun struct {
	*feedback.Loop
	testRun
	ripe atomic.Bool
}

func (r *liveRun) Stop() { r.Loop.Stop("stopped from the page") }

func (r *liveRun) Note(text string) error {
	r.Report(feedback.EventNote, text)
	return nil
}

func (*liveRun) Teach(*calibration.Lesson) error { return nil }

func (*liveRun) Frame(_ context.Context, after time.Time) (image.Image, time.Time, error) {
	return greyFrame(10), after, nil
}

func (r *liveRun) Measure(image.Image) (feedback.Reading, error) {
	if r.ripe.Load() {
		return feedback.Reading{X: testStep(20).X}, nil
	}
	return feedback.Reading{X: testStep(10).X}, nil
}

func (*liveRun) Show(model.Pattern) error { return nil }
func (*liveRun) Off() error               { return nil }

// startLive serves and ends a run as the program does. The channel closes once all is over.
func startLive(t *testing.T) (*liveRun, *Server, <-chan struct{}) {
	t.Helper()
	r := &liveRun{testRun: newRun(t)}
	rule, err := model.NewRule(testMap(), model.DefaultRuleOpts())
	must(t, err)
	opts := feedback.DefaultOpts(testMap())
	opts.ChipCities, opts.Period = chipCities, 200*time.Millisecond
	r.Loop, err = feedback.New(feedback.Rig{Camera: r, Meter: r, Rule: rule, Projector: r, Recorder: r.Writer}, opts)
	must(t, err)
	s := serve(t, Opts{Dir: r.dir, Controls: r})
	over := make(chan struct{})
	go func() {
		defer close(over)
		result, err := r.Run(t.Context())
		if err := errors.Join(err, r.Finish(result), s.Close()); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() { <-over })
	return r, s, over
}

type briefState struct {
	Status string
	Steps  int
	Tour   []string
}

type viewer struct {
	status int
	lines  *bufio.Scanner
	hangUp func() error
}

func follow(t testing.TB, s *Server) viewer {
	t.Helper()
	response, err := http.Get(s.URL() + "api/stream")
	must(t, err)
	t.Cleanup(func() { _ = response.Body.Close() })
	return viewer{response.StatusCode, bufio.NewScanner(response.Body), response.Body.Close}
}

// next returns the name and the state of the next event.
func (v viewer) next(t testing.TB) (name string, state briefState) {
	t.Helper()
	for v.lines.Scan() {
		switch field, value, _ := strings.Cut(v.lines.Text(), ": "); field {
		case "event":
			name = value
		case "data":
			must(t, json.Unmarshal([]byte(value), &state))
		case "":
			return name, state
		}
	}
	t.Fatal("the stream broke off: ", v.lines.Err())
	return name, state
}

func TestTheStreamEndsWithTheResult(t *testing.T) {
	r, s, over := startLive(t)
	v := follow(t, s)
	name, state := v.next(t)
	same(t, "the first event", name+" "+state.Status, "state running")
	r.ripe.Store(true)
	var last briefState
	for ; name != "end"; name, state = v.next(t) {
		last = state
	}
	same(t, "the last state", last, briefState{"solved", last.Steps, []string{tagCity, "Zürich", sumCity, "東京"}})
	must(t, v.hangUp())
	<-over
}

func TestStuckViewersHoldUpNeitherTheRunNorItsEnd(t *testing.T) {
	r, s, over := startLive(t)
	for range maxStreams {
		same(t, "status", follow(t, s).status, http.StatusOK) // and they never read, nor hang up
	}
	same(t, "the status for one too many", follow(t, s).status, http.StatusServiceUnavailable)
	s.farewell = 10 * time.Millisecond
	r.ripe.Store(true)
	<-over
	same(t, "status", get[briefState](t, serve(t, Opts{Dir: r.dir}), "state").Status, "solved")
}

func TestAResumedRunDoesNotShowItsOldResult(t *testing.T) {
	r := newRun(t)
	r.addSteps(t, 1, 2)
	same(t, "a run that was cut off", get[briefState](t, serve(t, Opts{Dir: r.dir}), "state").Status, "unfinished")
	must(t, r.Finish(feedback.Result{Status: feedback.Stopped, Steps: 2}))
	same(t, "viewed", get[briefState](t, serve(t, Opts{Dir: r.dir}), "state").Status, "stopped")
	same(t, "resumed", get[briefState](t, serve(t, Opts{Dir: r.dir, Controls: &liveRun{}}), "state").Status, "running")
}

func TestAFaultsPauseIsToldFromTheUsers(t *testing.T) {
	r := newRun(t)
	s := serve(t, Opts{Dir: r.dir, Controls: &liveRun{}})
	step := testStep(1)
	step.State, step.Cause = feedback.Paused, "the projector is lost"
	must(t, r.Step(step))
	state := get[map[string]json.RawMessage](t, s, "state")
	same(t, "state", []string{string(state["status"]), string(state["reason"]), string(state["paused_by_user"])},
		[]string{`"paused"`, `"the projector is lost"`, "false"})
	same(t, "its event is a fault", describeEvent(feedback.Event{Kind: feedback.EventPause, Text: step.Cause}).Fault, true)
}

// watchedFrame counts how often its first pixel is read.
type watchedFrame struct {
	image.Image
	reads atomic.Int32
}

func (f *watchedFrame) At(x, y int) color.Color {
	if image.Pt(x, y) == f.Bounds().Min {
		f.reads.Add(1)
	}
	return f.Image.At(x, y)
}

func TestViewersShareOneEncodingOfTheLatestFrame(t *testing.T) {
	r := newRun(t)
	r.addSteps(t, 1, 3)
	frame := &watchedFrame{Image: greyFrame(3)}
	s := serve(t, Opts{Dir: r.dir, Latest: func() (image.Image, int) { return frame, 3 }})
	var viewers sync.WaitGroup
	for range 5 {
		viewers.Go(func() {
			same(t, "the frame's step", call(t, s, http.MethodGet, "steps/3/frame", "").header.Get("Frame-Step"), "3")
		})
	}
	viewers.Wait()
	same(t, "encodings", frame.reads.Load(), 1)
}
