package emulator

import (
	"context"
	"errors"
	"time"
)

// Now returns the rig's time. It never goes back.
func (r *Rig) Now() time.Time {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.start.Add(r.now)
}

// Wall returns what a wall clock shows: Now, plus the [ClockJump] faults.
func (r *Rig) Wall() time.Time {
	r.mu.Lock()
	defer r.mu.Unlock()
	wall := r.start.Add(r.now)
	for jump := range r.faults.active(ClockJump, r.age()) {
		wall = wall.Add(time.Duration(jump.Size * float64(time.Second)))
	}
	return wall
}

// SleepUntil moves the rig's time on to t, or past it for a [LateStep]. It
// really waits only when the rig is paced.
func (r *Rig) SleepUntil(ctx context.Context, t time.Time) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	until := t.Sub(r.start)
	if r.begun {
		until = r.beganAt + r.faults.waking(until-r.beganAt)
	}
	return r.pass(ctx, until)
}

// pass lets time go by. It releases the lock while it really waits.
func (r *Rig) pass(ctx context.Context, until time.Duration) error {
	if r.begun && r.speed > 0 && until > r.now {
		timer := time.NewTimer(r.pace.wait(r.now, until, r.speed))
		r.mu.Unlock()
		select {
		case <-timer.C:
		case <-ctx.Done():
			timer.Stop()
		}
		r.mu.Lock()
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for r.now < until && !r.suffers(PowerCut) {
		next := until
		if r.begun {
			next = min(until, r.beganAt+r.faults.nextChange(r.age()))
			r.culture.live(r.age(), next-r.beganAt)
		}
		r.now = next
		r.refresh()
	}
	if r.suffers(PowerCut) {
		return r.losePower()
	}
	return nil
}

func (r *Rig) losePower() error {
	if r.powerCut != nil {
		r.mu.Unlock()
		defer r.mu.Lock()
		r.powerCut()
	}
	return errors.New("the emulated rig has lost its power")
}

// pace ties the rig's time to real time.
type pace struct {
	real time.Time
	rig  time.Duration
}

// wait returns how long it really takes to get from now to until. Time that
// the caller spent working is made up, but a long stall is not.
func (p *pace) wait(now, until time.Duration, speed float64) time.Duration {
	due := func(t time.Duration) time.Time { return p.real.Add(time.Duration(float64(t-p.rig) / speed)) }
	if p.real.IsZero() || time.Since(due(now)) > time.Second {
		*p = pace{time.Now(), now}
	}
	return time.Until(due(until))
}
