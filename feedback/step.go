package feedback

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"time"

	"github.com/amoebarig/amoebarig/model"
)

// step is one pass through the loop. A fault of a device makes the step missed
// or paused; an error ends the run.
func (l *Loop) step(ctx context.Context, tick time.Time, elapsed time.Duration) (Step, error) {
	clock := l.rig.Clock
	began := clock.Now()
	s := Step{Number: l.last.Number + 1, Time: clock.Wall(), Elapsed: elapsed, Drift: l.last.Drift}

	var fault error
	if !l.opts.KeepMask {
		fault = projectorFault(l.rig.Projector.Off())
	}
	if fault == nil {
		s.Frame, fault = l.freshFrame(ctx, clock.Now().Add(l.opts.Delay))
	}
	if ctx.Err() != nil {
		return s, ctx.Err()
	}
	if errors.Is(fault, io.EOF) && !errors.Is(fault, ErrPause) {
		return s, &ending{Stopped, "the camera's recording is used up"}
	}
	framed := clock.Now()
	if fault == nil {
		fault = l.measure(&s)
	}
	if err := l.choose(ctx, &s, fault); err != nil {
		return s, err
	}
	if err := projectorFault(l.show(s)); err != nil {
		s.State, s.Cause, s.Lit, s.Levels = Paused, err.Error(), l.uniform(false), nil
	}
	lit := clock.Now()

	s.Timing = Timing{Late: began.Sub(tick), Frame: framed.Sub(began), Compute: lit.Sub(framed), Dark: lit.Sub(began)}
	if l.opts.KeepMask {
		s.Timing.Dark = 0
	}
	s.Climate = l.climate()
	l.announce(s)
	return s, nil
}

// freshFrame returns a frame that was exposed after the given time.
func (l *Loop) freshFrame(ctx context.Context, settled time.Time) (image.Image, error) {
	ctx, cancel := context.WithTimeout(ctx, l.opts.Delay+l.opts.FrameTimeout)
	defer cancel()
	frame, arrived, err := l.rig.Camera.Frame(ctx, settled)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("the camera gave no frame within %v", l.opts.FrameTimeout)
	case err != nil:
		return nil, err
	case frame == nil:
		return nil, errors.New("the camera gave no frame")
	case arrived.Before(settled):
		return nil, errors.New("the camera gave a stale frame, from before the mask had gone off")
	}
	return frame, nil
}

func (l *Loop) measure(s *Step) error {
	reading, err := l.rig.Meter.Measure(s.Frame)
	if s.Lesson = slices.Clone(reading.Lesson); err != nil {
		return err
	}
	if lanes := l.opts.Lanes; len(reading.X) != lanes {
		return fmt.Errorf("the meter read %d lanes on a chip of %d", len(reading.X), lanes)
	}
	if slices.ContainsFunc(reading.X, func(x float64) bool { return !(x >= 0 && x <= 1) }) {
		return errors.New("the meter read an occupancy outside 0 to 1")
	}
	if reading.Thickness != nil && len(reading.Thickness) != len(reading.X) {
		return fmt.Errorf("the meter read a thickness for %d lanes of %d", len(reading.Thickness), len(reading.X))
	}
	if slices.ContainsFunc(reading.Thickness, func(t float64) bool { return math.IsNaN(t) || math.IsInf(t, 0) }) {
		return errors.New("the meter read a thickness that is no finite number")
	}
	s.X, s.Thickness, s.Drift = slices.Clone(reading.X), slices.Clone(reading.Thickness), reading.Drift
	return nil
}

// choose sets the step's state and pattern.
func (l *Loop) choose(ctx context.Context, s *Step, fault error) error {
	var held error
	if l.rig.Interlock != nil {
		held = l.rig.Interlock.Fault()
	}
	switch {
	case errors.Is(fault, ErrPause):
		s.State, s.Cause, s.Lit = Paused, fault.Error(), l.uniform(false)
	case held != nil:
		s.State, s.Cause, s.Lit = Paused, held.Error(), l.uniform(false)
	case l.isPaused():
		s.State, s.Cause, s.Lit = Paused, pausedByUser, l.uniform(l.opts.SafeLit)
	case fault != nil:
		l.miss(s, fault)
	case l.opts.Script != nil:
		lit, ok := l.opts.Script(s.Number)
		if !ok {
			return l.playedOut()
		}
		s.State, s.Lit = Measured, lit
	case l.rig.Director != nil:
		return l.direct(ctx, s)
	default:
		s.State, s.Lit = Measured, l.decide(s.X)
	}
	return nil
}

func (l *Loop) miss(s *Step, fault error) {
	s.State, s.Cause = Missed, fault.Error()
	s.Lit, s.Levels = l.fallback(s.Elapsed)
}

func (l *Loop) playedOut() error {
	if l.opts.UntilLimit {
		return &ending{Completed, "the patterns that were to be played are at their end"}
	}
	return &ending{Timeout, "no tour by the end of the patterns that were to be played"}
}

// decide asks the rule about the map's lanes, and lights the spare ones.
func (l *Loop) decide(x model.Occupancy) model.Pattern {
	n, chip := len(l.opts.Map.Cities), l.opts.ChipCities
	decided := make(model.Pattern, n*n)
	l.rig.Rule.Decide(mapLanes(x, n, chip), decided)
	lit := l.uniform(true)
	for v := range n {
		copy(lit[v*chip:], decided[v*n:(v+1)*n])
	}
	return lit
}

// mapLanes copies, from the lanes of a chip, those that a map of n cities uses.
func mapLanes[S ~[]E, E float64 | bool](lanes S, n, chip int) S {
	used := make(S, 0, n*n)
	for v := range n {
		used = append(used, lanes[v*chip:v*chip+n]...)
	}
	return used
}

func (l *Loop) uniform(lit bool) model.Pattern {
	return slices.Repeat(model.Pattern{lit}, l.opts.Lanes)
}
