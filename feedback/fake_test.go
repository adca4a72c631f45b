package feedback_test

import (
	"context"
	"image"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/model"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	period = 6 * time.Second
	delay  = 200 * time.Millisecond
)

// bench is every device of a rig at once, on a virtual clock. Its hooks are
// given the number of the step under way.
type bench struct {
	onFrame   func(step int) error
	onMeasure func(step int) (model.Occupancy, error)
	onLight   func(step int) error
	onRecord  func(step int) error
	staleAt   int
	blind     bool // the camera cannot see the mask
	thickness []float64
	taughtAt  int

	loop    *feedback.Loop
	lanes   int
	light   model.Pattern // nil while off
	offAt   time.Time
	asked   []time.Duration // for each frame, how long after the mask went off
	decided []model.Occupancy
	steps   []feedback.Step
	first   int

	mu     sync.Mutex
	now    time.Time
	skew   time.Duration
	events []feedback.Event
}

var epoch = time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)

func options(cities, steps int) feedback.Opts {
	o := feedback.DefaultOpts(model.RandomMap(cities, 1))
	o.ChipCities, o.Delay, o.Limit = cities, delay, time.Duration(steps)*period
	return o
}

func (b *bench) run(ctx context.Context, t *testing.T, o feedback.Opts) (feedback.Result, error) {
	t.Helper()
	b.lanes, b.first = o.ChipCities*o.ChipCities, 1
	if o.Last != nil {
		b.first = o.Last.Number + 1
	}
	if b.now.IsZero() {
		b.now = epoch
	}
	var err error
	b.loop, err = feedback.New(feedback.Rig{Camera: b, Meter: b, Rule: b, Projector: b, Recorder: b, Clock: b}, o)
	if err != nil {
		t.Fatal(err)
	}
	result, err := b.loop.Run(ctx)
	if b.light != nil {
		t.Error("the run ended with the light on")
	}
	return result, err
}

func (b *bench) mustRun(t *testing.T, o feedback.Opts) feedback.Result {
	t.Helper()
	result, err := b.run(t.Context(), t, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func (b *bench) hook(f func(int) error) error {
	if f == nil {
		return nil
	}
	return f(b.first + len(b.steps))
}

func (b *bench) pass(d time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.now = b.now.Add(max(d, 0))
}

func (b *bench) Now() time.Time {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.now
}

func (b *bench) Wall() time.Time { return b.Now().Add(b.skew) }

func (b *bench) SleepUntil(ctx context.Context, t time.Time) error {
	b.pass(t.Sub(b.Now()))
	return ctx.Err()
}

func (b *bench) Frame(_ context.Context, after time.Time) (image.Image, time.Time, error) {
	if b.light != nil && !b.blind {
		panic("a frame was taken with the mask on")
	}
	b.asked = append(b.asked, after.Sub(b.offAt))
	b.pass(after.Sub(b.Now()) + 30*time.Millisecond)
	arrived := b.Now()
	if b.first+len(b.steps) == b.staleAt {
		arrived = after.Add(-time.Millisecond)
	}
	return image.NewGray(image.Rect(0, 0, 1, 1)), arrived, b.hook(b.onFrame)
}

func (b *bench) Measure(image.Image) (feedback.Reading, error) {
	if b.onMeasure == nil {
		return feedback.Reading{X: make(model.Occupancy, b.lanes), Thickness: b.thickness}, nil
	}
	x, err := b.onMeasure(b.first + len(b.steps))
	if b.first+len(b.steps) == b.taughtAt {
		return feedback.Reading{X: x, Lesson: []byte("{}")}, err
	}
	return feedback.Reading{X: x}, err
}

// Decide lights the first lane and every lane that is half full or less but not
// empty.
func (b *bench) Decide(x model.Occupancy, lit model.Pattern) {
	b.decided = append(b.decided, x)
	for i := range lit {
		lit[i] = (i == 0 && x[i] == 0) || (x[i] > 0 && x[i] <= 0.5)
	}
}

func (b *bench) Show(p model.Pattern) error {
	err := b.hook(b.onLight)
	if err == nil {
		b.light = p
	}
	return err
}

func (b *bench) Off() error {
	b.light, b.offAt = nil, b.Now()
	return b.hook(b.onLight)
}

func (b *bench) Step(s feedback.Step) error {
	err := b.hook(b.onRecord)
	if err == nil {
		b.steps = append(b.steps, s)
	}
	return err
}

func (b *bench) Event(e feedback.Event) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.events = append(b.events, e)
	return nil
}

// story gives a letter for each step: M, P or ? for measured, paused or missed;
// then after a space, for each step, . for dark, # for all lit and + for some.
func (b *bench) story() string {
	var states, light strings.Builder
	for _, s := range b.steps {
		states.WriteString(map[feedback.State]string{feedback.Measured: "M", feedback.Paused: "P", feedback.Missed: "?"}[s.State])
		switch {
		case !slices.Contains(s.Lit, true):
			light.WriteByte('.')
		case !slices.Contains(s.Lit, false):
			light.WriteByte('#')
		default:
			light.WriteByte('+')
		}
	}
	return states.String() + " " + light.String()
}

type moment struct {
	Step int
	Kind feedback.EventKind
}

func (b *bench) moments() []moment {
	var moments []moment
	for _, e := range b.events {
		moments = append(moments, moment{e.Step, e.Kind})
	}
	return moments
}

func during(first, last int, err error) func(int) error {
	return func(step int) error {
		if step >= first && step <= last {
			return err
		}
		return nil
	}
}

// spelling returns the occupancy of a chip on which the tour's lanes are full and
// the others hold rest.
func spelling(tour model.Tour, chip int, full, rest float64) model.Occupancy {
	x := slices.Repeat(model.Occupancy{rest}, chip*chip)
	for k, v := range tour {
		x[v*chip+k] = full
	}
	return x
}
