package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/sight"
)

// previewFrames is how many frames are read ahead to find the usual time between them.
const previewFrames = 30

const giveEvery = "give the time from one frame to the next, as in --every 6s"

// source is a recording, as its calibration crops it.
type source struct {
	names  []string
	cal    *calibration.Calibration
	worker []string
	warn   func(string) // may be nil
}

// frame is a shot whose picture is cropped, or else nil for the reason in fault.
type frame struct {
	camera.Shot
	fault error
	// of is how many frames the recording is known to have so far.
	of int
}

// each gives use every frame in turn, until it returns an error. io.EOF ends the series with none.
func (s source) each(ctx context.Context, use func(frame) error) error {
	series, err := camera.OpenSeries(s.names, camera.SeriesOpts{Worker: s.worker, Orientation: s.cal.Orientation, Warn: s.warn})
	if err != nil {
		return usage.Wrap(err)
	}
	defer series.Close()
	for err == nil {
		shot, fault := series.Next(ctx)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(fault, io.EOF) && shot.Path == "":
			return nil
		case fault == nil:
			if shot.Picture, fault = s.cal.Cropped(sight.Placed(shot.Picture, s.cal)); fault != nil {
				fault = fmt.Errorf("%s: %w", shot, fault)
			}
		}
		err = use(frame{shot, fault, series.Len()})
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// beginning is what the first frames say of a recording.
type beginning struct {
	// time is that of step 1: the Unix epoch if the files have no date.
	time   time.Time
	period time.Duration
	clock  string
	length int // 0 if unknown
}

func (s source) preview(ctx context.Context, every time.Duration) (beginning, error) {
	for _, name := range s.names {
		if _, err := os.Stat(name); err != nil {
			return beginning{}, usage.Errorf("%w: name a folder of photos, a stack or a video", err)
		}
	}
	b := beginning{time: time.Unix(0, 0).UTC(), period: every, clock: "--every"}
	var (
		seen, usable   int
		fault          error
		first, last    camera.Shot // of those with a time
		firstAt, after int         // the frames before the first of them, and since the last
		intervals      []time.Duration
	)
	err := s.each(ctx, func(f frame) error {
		if after++; f.Clock != "" {
			if first.Clock == "" {
				first, firstAt = f.Shot, seen
			} else {
				intervals = append(intervals, (f.Elapsed-last.Elapsed)/time.Duration(after))
			}
			last, after = f.Shot, 0
		}
		if f.fault == nil {
			usable++
		}
		b.length, fault = f.of, cmp.Or(fault, f.fault)
		if seen++; seen == previewFrames || every > 0 && usable > 0 {
			return io.EOF
		}
		return nil
	})
	switch {
	case ctx.Err() != nil:
		return b, errors.New("interrupted: nothing was written")
	case err != nil:
		return b, err
	case seen == 0:
		return b, usage.Errorf("%s holds no frames", s.names[0])
	case usable == 0:
		return b, usage.Errorf("the recording does not begin with a frame that can be measured: %w", fault)
	case every > 0:
	case len(intervals) == 0:
		return b, usage.Errorf("the files do not say how far apart their frames were taken: %s", giveEvery)
	default:
		if b.period, b.clock = usualInterval(intervals), first.Clock; b.period < time.Millisecond {
			return b, usage.Errorf("the files' %s times stand still or run backwards: %s", first.Clock, giveEvery)
		}
	}
	if !first.Taken.IsZero() {
		b.time = first.Taken.Add(-time.Duration(firstAt) * b.period).UTC()
	}
	return b, nil
}

// usualInterval is the mean of the intervals that are no gaps, which evens out a clock that counts
// whole seconds. It is 0 if over a quarter of them take no time.
func usualInterval(intervals []time.Duration) time.Duration {
	forward := slices.DeleteFunc(slices.Sorted(slices.Values(intervals)), func(d time.Duration) bool { return d <= 0 })
	if 4*len(forward) < 3*len(intervals) {
		return 0
	}
	median := forward[(len(forward)-1)/2]
	var sum time.Duration
	usual := slices.DeleteFunc(forward, func(d time.Duration) bool { return differs(d, median) && (d != 2*time.Second || median != time.Second) })
	for _, d := range usual {
		sum += d
	}
	return (sum / time.Duration(len(usual))).Round(time.Millisecond)
}

// differs reports an interval that is off the period by more than half of it. A period of over a
// second may be rounded either way, since most cameras' clocks count no finer.
func differs(interval, period time.Duration) bool {
	off := (interval - period).Abs()
	return off > period/2 && (period <= time.Second || off >= time.Second)
}
