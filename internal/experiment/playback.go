package experiment

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"iter"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/model"
)

// playback plays a record to the loop, as its camera, meter, clock, projector and
// recorder, and notes where the loop now does otherwise.
type playback struct {
	run   *record.Reader
	meter *meter
	loop  *feedback.Loop
	next  func() (feedback.Step, error, bool)
	stop  func()
	lanes []string
	// director is nil where a rule in Go decides.
	director feedback.Director

	// gaps holds the steps after which the run was resumed.
	gaps map[int]bool
	// was is the recorded step that is due, last the one before it, and seen the
	// last with an occupancy. At the end was is nil.
	was, last, seen *feedback.Step
	// remeasured is the number of the last step whose frame the meter was given.
	remeasured int
	elapsed    atomic.Int64
	result     Replayed
}

func newPlayback(r *record.Reader, m *meter) (*playback, error) {
	events, err := r.Events(0)
	if err != nil {
		return nil, err
	}
	b := &playback{run: r, lanes: r.Info.LaneNames(), meter: m, gaps: map[int]bool{}, result: Replayed{Meter: meterVersion, RecordedMeters: []int{}, Differences: []Difference{}}}
	for _, e := range events {
		if e.Kind == feedback.EventGap {
			b.gaps[e.Step] = true
		}
	}
	b.next, b.stop = iter.Pull2(r.All())
	return b, nil
}

// takeLight chooses what decides the light, where that is no rule in Go. A program is started
// only if the user has asked for that, by a flag or by naming its command.
func (b *playback) takeLight(p *plan, dir string, program Program) error {
	s := p.settings
	if s.Light.Rule == settings.RuleProtocol && slices.Contains(b.result.Changed, "light.protocol") {
		dir = ""
	}
	var err error
	if s.Run.Control.Kind != settings.ControlYoked {
		program.Trust.Own.NoFile = true
		err = p.direct(dir, program.Trust, func(string) {})
		b.director = p.director
	}
	if errors.Is(err, errUntrusted) {
		err = nil
	}
	if outside, ok := b.director.(*outsideRule); ok && program.Log != nil {
		outside.Log = func(line string) { fmt.Fprintf(program.Log, "rule: %s\n", printable(line)) }
	}
	if b.director == nil && p.script == nil && (p.rule == nil || s.Run.Control.Kind == settings.ControlYoked) {
		b.result.LightAsRecorded = !b.meter.recording
		b.director = DirectorFunc(func(feedback.Step) (feedback.Direction, error) {
			return feedback.Direction{Levels: levelsOf(*b.was)}, nil
		})
	}
	return err
}

// Direct fails where the recorded rule did.
func (b *playback) Direct(ctx context.Context, s feedback.Step) (feedback.Direction, error) {
	if b.was.State == feedback.Missed && b.was.X != nil {
		return feedback.Direction{}, errors.New(b.was.Cause)
	}
	return b.director.Direct(ctx, s)
}

// play runs a loop for each sitting of the run, as there was one, and goes on
// past a tour that is read sooner than it was.
func (b *playback) play(ctx context.Context, p *plan) error {
	opts := p.loopOpts(b.meter.cal)
	opts.Limit, opts.Delay = 0, 0
	var director feedback.Director
	if b.director != nil {
		director = b
	}
	program, outside := b.director.(*outsideRule)
	if outside {
		defer program.Close()
	}
	err := b.advance()
	for err == nil && b.was != nil {
		resumed := b.last != nil && b.gaps[b.last.Number]
		if resumed && outside {
			program.Close()
		}
		if resumed && p.rule != nil {
			if p.rule, err = p.newRule(); err != nil {
				return err
			}
		}
		if b.last != nil {
			delete(b.gaps, b.last.Number)
			opts.Last = &feedback.Step{Number: b.last.Number, Elapsed: b.last.Elapsed, Time: b.Wall()}
		}
		if b.loop, err = feedback.New(feedback.Rig{Camera: b, Meter: b, Rule: p.rule, Director: director, Projector: b, Recorder: b, Clock: b}, opts); err != nil {
			return err
		}
		var result feedback.Result
		if result, err = b.loop.Run(ctx); result.Status == feedback.Solved {
			b.result.Found = tourOf(result, record.Info{Map: p.cityMap})
			opts.FullSteps, opts.Steady = math.MaxInt, 0
		} else if opts.UntilLimit {
			b.result.Found, opts.Standing = tourOf(result, record.Info{Map: p.cityMap}), result.Tour
		}
		err = errors.Join(err, ctx.Err())
	}
	return err
}

func (b *playback) advance() error {
	step, err, ok := b.next()
	b.last, b.was = b.was, nil
	if !ok || err != nil {
		return err
	}
	b.was = &step
	if b.last == nil || b.last.Meter != step.Meter {
		b.result.RecordedMeters = append(b.result.RecordedMeters, step.Meter)
		b.result.MeterChanged = b.result.MeterChanged || step.Meter != meterVersion
		// A meter that took over a run started from what the one before had recorded.
		if b.seen != nil {
			b.meter.resume(*b.seen)
		}
	}
	if step.X != nil {
		b.seen = &step
	}
	if slices.Contains(b.result.Changed, "calibration") {
		step.Lesson = nil // the calibration on trial keeps its own
	}
	return b.meter.relearn(step)
}

func (b *playback) over() bool { return b.was == nil || (b.last != nil && b.gaps[b.last.Number]) }

// maskFailed reports whether the rule decided the step, and the projector then
// failed. A rule with a memory must decide that step again.
func (b *playback) maskFailed() bool {
	return b.was.X != nil && strings.HasPrefix(b.was.Cause, feedback.ErrPause.Error())
}

func (b *playback) Show(model.Pattern) error {
	if b.maskFailed() {
		return errors.New(b.was.Cause)
	}
	return nil
}

func (b *playback) ShowLevels([]float64) error { return b.Show(nil) }

// noFrame stands for a frame that was not kept.
type noFrame struct{ image.Rectangle }

func (b *playback) Frame(context.Context, time.Time) (image.Image, time.Time, error) {
	if b.over() {
		return nil, time.Time{}, io.EOF
	}
	if b.was.State == feedback.Paused && b.was.X != nil && !b.maskFailed() {
		b.loop.Pause()
	} else {
		b.loop.Continue()
	}
	frame, err := b.run.Frame(b.was.Number)
	if errors.Is(err, fs.ErrNotExist) {
		return noFrame{}, b.Now(), nil
	}
	if err != nil {
		// A file that is cut short must not pass for the end of the record.
		return nil, time.Time{}, errors.New(err.Error())
	}
	return frame, b.Now(), nil
}

func (b *playback) Measure(frame image.Image) (feedback.Reading, error) {
	reading, err := b.read(frame)
	reading.Lesson = b.was.Lesson
	return reading, err
}

func (b *playback) read(frame image.Image) (feedback.Reading, error) {
	if _, missing := frame.(noFrame); !missing {
		b.result.Frames++
		b.remeasured = b.was.Number
		return b.meter.Measure(frame)
	}
	if b.was.X == nil {
		return feedback.Reading{}, errors.New(b.was.Cause)
	}
	b.meter.resume(*b.was)
	return feedback.Reading{X: b.was.X, Thickness: b.was.Thickness, Drift: b.was.Drift}, nil
}

func (b *playback) Step(is feedback.Step) error {
	b.result.Steps++
	if d, differs := compare(*b.was, is, b.lanes); differs {
		d.MeterChanged = b.was.Meter != meterVersion && b.remeasured == b.was.Number
		b.result.Differences = append(b.result.Differences, d)
	}
	// One frame that cannot be read should not make every later step differ.
	if is.X == nil && b.was.X != nil {
		b.meter.resume(*b.was)
	}
	return b.advance()
}

// SleepUntil wakes at the tick of the recorded step, so that the loop lets the
// same ticks go by as it did.
func (b *playback) SleepUntil(ctx context.Context, _ time.Time) error {
	if !b.over() {
		b.elapsed.Store(int64(b.was.Elapsed))
	}
	return ctx.Err()
}

func (b *playback) Now() time.Time             { return b.run.Info.Started.Add(time.Duration(b.elapsed.Load())) }
func (b *playback) Wall() time.Time            { return b.Now() }
func (b *playback) Off() error                 { return nil }
func (b *playback) Event(feedback.Event) error { return nil }
