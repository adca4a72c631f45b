package feedback

import (
	"context"
	"fmt"
	"time"
)

// clockJump is the smallest change to the time of day that is worth an event.
// Gradual corrections stay far below it.
const clockJump = 2 * time.Second

// grid hands out ticks that lie whole periods from the run's start, so that
// lateness never adds up.
type grid struct {
	clock  Clock
	report func(EventKind, string)
	period time.Duration

	start   time.Time     // on clock.Now, where elapsed is zero
	elapsed time.Duration // of the next tick
	limit   time.Duration // on elapsed; ticks from here on are not taken
	limited bool

	// seen and seenWall are one moment on both of the clock's faces.
	seen, seenWall time.Time
}

func (l *Loop) newGrid() *grid {
	clock, period := l.rig.Clock, l.opts.Period
	g := &grid{
		clock: clock, report: l.Report, period: period,
		limit: l.opts.Limit, limited: l.opts.Limit > 0,
		seen: clock.Now(), seenWall: clock.Wall(),
	}
	g.start = g.seen
	if last := l.opts.Last; last != nil {
		// Only the time of day spans a restart. Should it have been set back,
		// the gap counts as none.
		gap := max(g.seenWall.Sub(last.Time), 0)
		g.start = g.seen.Add(-gap - last.Elapsed)
		g.elapsed = last.Elapsed + gap.Truncate(period) + period
		g.limit += g.elapsed - time.Duration(last.Number)*period
		l.Report(EventGap, fmt.Sprintf("resumed %v after step %d", rounded(gap), last.Number))
	}
	return g
}

func (g *grid) expired() bool { return g.limited && g.elapsed >= g.limit }

func (g *grid) advance() { g.elapsed += g.period }

// wait sleeps until the next tick and returns it. A tick that is more than half
// a period old is let go, so that steps never come in a burst.
func (g *grid) wait(ctx context.Context) (time.Time, error) {
	due := g.elapsed
	for {
		tick := g.start.Add(g.elapsed)
		if err := g.clock.SleepUntil(ctx, tick); err != nil {
			return time.Time{}, err
		}
		late := g.clock.Now().Sub(tick)
		if late > g.period/2 {
			g.elapsed += late.Round(g.period)
			continue
		}
		if skipped := (g.elapsed - due) / g.period; skipped > 0 {
			g.report(EventLate, fmt.Sprintf("the loop was held up, and let %d tick(s) go by", int(skipped)))
		}
		g.noticeClockJump()
		return tick, nil
	}
}

func (g *grid) noticeClockJump() {
	now, wall := g.clock.Now(), g.clock.Wall()
	if jump := wall.Sub(g.seenWall) - now.Sub(g.seen); jump.Abs() >= clockJump {
		g.report(EventClock, fmt.Sprintf("the time of day changed by %v; the steps keep their pace", jump.Round(time.Second)))
	}
	g.seen, g.seenWall = now, wall
}
