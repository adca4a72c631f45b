package feedback_test

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/model"
)

func TestStepsKeepToTheGridAndWaitForTheDelay(t *testing.T) {
	b := &bench{}
	b.onRecord = func(int) error { b.pass(time.Second); return nil }
	result := b.mustRun(t, options(3, 100))

	if result.Status != feedback.Timeout || result.Steps != 100 {
		t.Fatalf("got %+v, want a timeout after 100 steps", result)
	}
	for i, s := range b.steps {
		tick := time.Duration(i) * period
		if s.Number != i+1 || s.Elapsed != tick || !s.Time.Equal(epoch.Add(tick)) {
			t.Fatalf("step %d is number %d at %v, %v", i+1, s.Number, s.Elapsed, s.Time)
		}
		if want := delay + 30*time.Millisecond; b.asked[i] != delay || s.Timing.Dark != want {
			t.Fatalf("step %d asked for a frame after %v and was dark for %v", i+1, b.asked[i], s.Timing.Dark)
		}
	}
}

func TestATourMustHoldForItsSteps(t *testing.T) {
	one, other := model.Tour{2, 0, 3, 1}, model.Tour{0, 1, 2, 3}
	extra := spelling(one, 4, 0.95, 0)
	extra[0] = 0.96
	sights := []model.Occupancy{
		spelling(one, 4, 0.94, 0), spelling(other, 4, 1, 0), spelling(other, 4, 1, 0),
		spelling(one, 4, 1, 0), spelling(one, 4, 1, 0), extra,
		spelling(one, 4, 1, 0), spelling(one, 4, 1, 0), nil,
		spelling(one, 4, 0.95, 0.9), spelling(one, 4, 0.95, 0.9), spelling(one, 4, 0.95, 0.9),
	}
	b := &bench{onMeasure: func(step int) (model.Occupancy, error) { return sights[step-1], nil }}
	o := options(4, len(sights))
	got := b.mustRun(t, o)

	d := o.Map.Distances
	if length := d[2][0] + d[0][3] + d[3][1] + d[1][2]; got.Status != feedback.Solved || got.Steps != 12 ||
		!slices.Equal(got.Tour, one) || got.Length < length-1e-9 || got.Length > length+1e-9 {
		t.Errorf("got %+v, want %v of length %v at step 12", got, one, length)
	}
}

func TestADeadEndIsAnnouncedOnce(t *testing.T) {
	full := func(lanes ...int) model.Occupancy {
		x := slices.Repeat(model.Occupancy{0.01}, 16)
		for _, lane := range lanes {
			x[lane] = 1
		}
		return x
	}
	growing := full(1, 7, 9, 15)
	growing[0] = 0.7
	retreating := full(1, 7, 9)
	retreating[15] = 0.2
	for name, c := range map[string]struct {
		x      model.Occupancy
		script func(int) (model.Pattern, bool)
		want   []moment
	}{
		"two cities in each of two places": {x: full(1, 7, 9, 15), want: []moment{{50, feedback.EventAlarm}}},
		"one city is left out":             {x: full(1, 7, 9), want: []moment{{50, feedback.EventAlarm}}},
		"its branch still retreats":        {x: retreating},
		"a dark lane still grows":          {x: growing},
		"too few lanes are full":           {x: full(1, 7)},
		"a tour that has yet to hold":      {x: full(0, 5, 10, 15)},
		"a dark control has filled the chip": {
			x:      slices.Repeat(model.Occupancy{1}, 16),
			script: func(int) (model.Pattern, bool) { return make(model.Pattern, 16), true },
		},
	} {
		b, o := &bench{onMeasure: func(int) (model.Occupancy, error) { return c.x, nil }}, options(4, 200)
		o.FullSteps, o.Script = 1000, c.script
		if got := b.mustRun(t, o); got.Steps != 200 || !slices.Equal(b.moments(), c.want) {
			t.Errorf("%s: %d steps and the events %v, want 200 and %v", name, got.Steps, b.moments(), c.want)
		}
	}
}

func TestSteadyLightEndsARun(t *testing.T) {
	tour := model.Tour{1, 2, 0}
	sight := func(int) (model.Occupancy, error) { return spelling(tour, 3, 0.7, 0.2), nil }
	o := options(3, 20)
	if got := (&bench{onMeasure: sight}).mustRun(t, o); got.Status != feedback.Timeout {
		t.Errorf("without Steady: %+v", got)
	}
	o.Steady = time.Minute
	if got := (&bench{onMeasure: sight}).mustRun(t, o); got.Steps != 11 || !slices.Equal(got.Tour, tour) {
		t.Errorf("with Steady: %+v, want %v at step 11", got, tour)
	}
}

func TestSpareLanesStayLitAndDoNotCount(t *testing.T) {
	x := spelling(model.Tour{2, 1, 0}, 4, 1, 0)
	x[3], x[15], x[4] = 1, 1, 0.25
	b := &bench{onMeasure: func(int) (model.Occupancy, error) { return x, nil }}
	o := options(3, 10)
	o.ChipCities = 4
	got := b.mustRun(t, o)

	if !slices.Equal(got.Tour, model.Tour{2, 1, 0}) {
		t.Errorf("got %+v", got)
	}
	if diff := cmp.Diff(model.Occupancy{0, 0, 1, 0.25, 1, 0, 1, 0, 0}, b.decided[0]); diff != "" {
		t.Errorf("the rule saw:\n%s", diff)
	}
	const y, n = true, false
	if diff := cmp.Diff(model.Pattern{y, n, n, y, y, n, n, y, n, n, n, y, y, y, y, y}, b.steps[0].Lit); diff != "" {
		t.Errorf("the chip was lit:\n%s", diff)
	}
}

func TestAScriptReplacesTheRule(t *testing.T) {
	b := &bench{}
	o := options(3, 10)
	o.Steady = period
	played := model.Pattern{false, true, true, true, false, true, true, true, false}
	o.Script = func(step int) (model.Pattern, bool) { return played, step <= 4 }
	got := b.mustRun(t, o)

	if got.Status != feedback.Timeout || got.Steps != 4 || len(b.decided) != 0 || !slices.Equal(b.steps[3].Lit, played) {
		t.Errorf("got %+v after %d decisions", got, len(b.decided))
	}
}

func TestEveryEndingLeavesTheLightOff(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	stopped := &bench{}
	stopped.onRecord = func(step int) error {
		if step == 2 {
			stopped.loop.Stop("enough")
		}
		return nil
	}
	cases := []struct {
		bench  *bench
		status feedback.Status
		reason string
	}{
		{stopped, feedback.Stopped, "enough"},
		{&bench{onFrame: during(3, 3, io.EOF)}, feedback.Stopped, "used up"},
		{&bench{onRecord: during(3, 3, errors.New("disk gone"))}, feedback.Failed, "disk gone"},
		{&bench{onRecord: func(step int) error { return []error{nil, nil, nil}[step] }}, feedback.Failed, "panic"},
		{&bench{onFrame: func(step int) error {
			if step == 3 {
				interrupt()
			}
			return nil
		}}, feedback.Stopped, "interrupted"},
	}
	for _, c := range cases {
		got, err := c.bench.run(ctx, t, options(3, 10))
		if got.Status != c.status || got.Steps != 2 || !strings.Contains(got.Reason, c.reason) || (err != nil) != (c.status == feedback.Failed) {
			t.Errorf("got %+v, %v; want %s after 2 steps, for %q", got, err, c.status, c.reason)
		}
	}
}

func TestResumingKeepsTheGridAndLeavesTheGapOutOfTheLimit(t *testing.T) {
	for _, c := range []struct{ gap, first time.Duration }{
		{time.Second, 5 * period},
		{time.Hour + time.Second, time.Hour + 5*period},
		{-time.Hour, 5 * period},
	} {
		b := &bench{now: epoch.Add(c.gap)}
		o := options(3, 8)
		o.Last = &feedback.Step{Number: 5, Time: epoch, Elapsed: 4 * period}
		got := b.mustRun(t, o)

		if got.Steps != 8 || b.steps[0].Number != 6 || b.steps[0].Elapsed != c.first {
			t.Errorf("after %v: %d steps, going on with step %d at %v", c.gap, got.Steps, b.steps[0].Number, b.steps[0].Elapsed)
		}
		if diff := cmp.Diff([]moment{{5, feedback.EventGap}}, b.moments()); diff != "" {
			t.Error(diff)
		}
	}
}

func TestNewRefusesWhatCannotRun(t *testing.T) {
	b := &bench{}
	rig := feedback.Rig{Camera: b, Meter: b, Rule: b, Projector: b, Recorder: b}
	for want, spoil := range map[string]func(*feedback.Rig, *feedback.Opts){
		"does not fit":      func(_ *feedback.Rig, o *feedback.Opts) { o.ChipCities = 3 },
		"no time for light": func(_ *feedback.Rig, o *feedback.Opts) { o.Period = delay },
		"Full":              func(_ *feedback.Rig, o *feedback.Opts) { o.Full = 95 },
		"needs a camera":    func(r *feedback.Rig, _ *feedback.Opts) { r.Camera = nil },
		"needs a rule":      func(r *feedback.Rig, _ *feedback.Opts) { r.Rule = nil },
	} {
		r, o := rig, options(4, 1)
		spoil(&r, &o)
		if _, err := feedback.New(r, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestThicknessIsRecordedOnlyWhereItIsSound(t *testing.T) {
	nine := func(v float64) []float64 { return slices.Repeat([]float64{v}, 9) }
	for _, c := range []struct {
		read, want []float64
		state      feedback.State
	}{
		{nil, nil, feedback.Measured},
		{nine(1.5), nine(1.5), feedback.Measured},
		{nine(1)[:8], nil, feedback.Missed},
		{nine(math.NaN()), nil, feedback.Missed},
		{nine(math.Inf(1)), nil, feedback.Missed},
	} {
		b := &bench{thickness: c.read}
		b.mustRun(t, options(3, 1))
		clear(c.read) // a meter may use its slice again
		if s := b.steps[0]; s.State != c.state || !slices.Equal(s.Thickness, c.want) {
			t.Errorf("got %s with %v, want %s with %v", s.State, s.Thickness, c.state, c.want)
		}
	}
}

func TestARunUntilItsLimitTellsOfEachTour(t *testing.T) {
	first, second := model.Tour{0, 1, 2}, model.Tour{2, 0, 1}
	b, o := &bench{}, options(3, 20)
	o.UntilLimit = true
	b.onMeasure = func(step int) (model.Occupancy, error) {
		switch {
		case step == 6, step >= 10 && step < 14: // a dip of one step dissolves nothing
			return spelling(first, 3, 0.9, 0), nil
		case step < 10:
			return spelling(first, 3, 1, 0), nil
		}
		return spelling(second, 3, 1, 0), nil
	}
	result := b.mustRun(t, o)
	want := []moment{{3, feedback.EventTour}, {12, feedback.EventDissolved}, {16, feedback.EventTour}}
	if result.Status != feedback.Completed || result.Steps != 20 || !slices.Equal(result.Tour, second) || !slices.Equal(b.moments(), want) {
		t.Errorf("got %+v, with the events %v", result, b.moments())
	}
}

func TestALessonNeitherCompletesNorDissolvesATour(t *testing.T) {
	onMeasure := func(step int) (model.Occupancy, error) {
		if step < 8 {
			return spelling(model.Tour{0, 1, 2}, 3, 1, 0), nil
		}
		return make(model.Occupancy, 9), nil
	}
	b, o := &bench{onMeasure: onMeasure, taughtAt: 3}, options(3, 12)
	if result := b.mustRun(t, o); result.Status != feedback.Solved || result.Steps != 5 {
		t.Errorf("got %+v, want a tour from three readings of the taught meter", result)
	}
	o.UntilLimit = true
	for taughtAt, want := range map[int]string{5: "has dissolved", 8: "since the meter was taught"} {
		b = &bench{onMeasure: onMeasure, taughtAt: taughtAt}
		if b.mustRun(t, o); len(b.events) != 2 || !strings.Contains(b.events[1].Text, want) {
			t.Errorf("taught at step %d: got %v, want %q", taughtAt, b.events, want)
		}
	}
}
