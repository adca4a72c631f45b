// Package photos measures a batch of photos, for the measure command.
package photos

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/internal/sight"
)

// Opts configure a Batch.
type Opts struct {
	Sight sight.Opts
	// Overlay is a folder for pictures of what was counted, or the name of a PNG
	// file if there is one photo. If it is empty, none are drawn.
	Overlay string
	// Worker is the command that decodes videos, as in [camera.Opts].
	Worker []string
	// Warn is as in [camera.SeriesOpts].
	Warn func(message string)
}

// Result is the measurement of one photo, or the reason that there is none.
type Result struct {
	Image    string            `json:"image"`
	Lanes    []Lane            `json:"lanes,omitempty"`
	Pose     *calibration.Pose `json:"pose,omitempty"`
	Overlay  string            `json:"overlay,omitempty"`
	Warnings []string          `json:"warnings,omitempty"`
	Error    string            `json:"error,omitempty"`
}

// Lane is the reading of one lane. A hidden lane has none.
type Lane struct {
	Lane      string          `json:"lane"`
	X         float64         `json:"x"`
	Thickness float64         `json:"thickness"`
	Doubt     occupancy.Doubt `json:"doubt,omitempty"`
}

// Batch is a series of photos of one chip.
type Batch struct {
	cal      *calibration.Calibration
	eye      *sight.Eye
	series   *camera.Series
	overlays *overlays // nil for none
}

// New returns the batch of the given photos, stacks, videos and folders.
func New(cal *calibration.Calibration, names []string, opts Opts) (*Batch, error) {
	series, err := camera.OpenSeries(names, camera.SeriesOpts{Worker: opts.Worker, Orientation: cal.Orientation, Warn: opts.Warn})
	if err != nil {
		return nil, err
	}
	eye, err := sight.New(cal, opts.Sight)
	if err != nil {
		return nil, err
	}
	b := &Batch{cal: cal, eye: eye, series: series}
	if opts.Overlay != "" {
		b.overlays, err = planOverlays(series, opts.Overlay)
	}
	return b, err
}

// Each measures the photos in order, once. One that is unreadable or untrustworthy does
// not stop the others: its result has an Error.
func (b *Batch) Each(ctx context.Context, report func(Result) error) error {
	defer b.series.Close()
	for warned := b.cal.Orientation != 0; ; {
		shot, err := b.series.Next(ctx)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case ctx.Err() != nil:
			return fmt.Errorf("stopped before the last photo: %w", ctx.Err())
		}
		result := Result{Image: shot.String()}
		if err != nil {
			result.Error = err.Error()
		} else if result, err = b.measure(shot); err != nil {
			return err
		}
		if shot.Orientation > 1 && !warned {
			result.Warnings, warned = append(result.Warnings, turnedWarning), true
		}
		if err := report(result); err != nil {
			return err
		}
	}
}

const turnedWarning = "its EXIF orientation turns this photo and all that follow, and a camera that faces down sets that at random: " +
	"name the photo of the empty lanes first, so that they are turned as it was"

// measure fails only if it cannot write the overlay.
func (b *Batch) measure(shot camera.Shot) (Result, error) {
	result := Result{Image: shot.String()}
	shot.Picture = sight.Placed(shot.Picture, b.cal)
	reading, err := b.eye.LookAnew(shot.Picture)
	if err != nil {
		result.Error = fmt.Sprintf("%s: %v", shot, err)
		return result, nil
	}
	result.Lanes, result.Pose = b.named(reading), &reading.Pose
	result.Warnings = sight.Warnings(b.cal.Lanes, reading.Doubts)
	if b.overlays == nil {
		return result, nil
	}
	result.Overlay = b.overlays.name(shot)
	return result, b.draw(result.Overlay, shot, reading)
}

func (b *Batch) named(r sight.Reading) (lanes []Lane) {
	round := func(v float64) float64 { return math.Round(v*1e4) / 1e4 }
	for i, doubt := range r.Doubts {
		if doubt != occupancy.Hidden {
			lanes = append(lanes, Lane{b.cal.Lanes[i].Name, round(r.X[i]), round(r.Thickness[i]), doubt})
		}
	}
	return lanes
}
