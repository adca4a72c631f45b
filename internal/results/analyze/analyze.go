// Package analyze turns a lab's own time-lapse into a run folder, a frame at a time.
package analyze

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/progress"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/results/analyze/origin"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// Opts is what an analysis needs beside its settings.
type Opts struct {
	// Dir is the run folder, which must be new or empty.
	Dir string
	// Every is the time between frames, or 0 to take the files' own times.
	Every time.Duration
	// Version is what the record names the program by, and Worker the command that decodes videos.
	Version string
	Worker  []string
	// Log is given progress and events.
	Log io.Writer
}

// Result is what was recorded.
type Result struct {
	Steps  int    `json:"steps"`
	Missed int    `json:"missed"`
	Gaps   int    `json:"gaps"`
	Dir    string `json:"dir"`
	// Period is the usual time between frames, and Elapsed that from the first to the last.
	Period  time.Duration `json:"-"`
	Elapsed time.Duration `json:"-"`
}

// Run measures the frames of the named files and folders. Where the first of them do not suit the
// calibration, or lack times that are needed, it refuses before the folder is made.
func Run(ctx context.Context, s *settings.Settings, names []string, o Opts) (Result, error) {
	if _, err := os.Stat(filepath.Join(o.Dir, "run.db")); err == nil {
		return Result{}, usage.Errorf("%s already holds a run, which is never overwritten: name another folder with --out", o.Dir)
	}
	if err := record.CheckNew(o.Dir); err != nil {
		return Result{}, usage.Wrap(err)
	}
	cal, err := calibration.Load(s.Calibration)
	if errors.Is(err, fs.ErrNotExist) {
		return Result{}, usage.Errorf("there is no calibration %s: make one from a photo of the empty lanes with "+
			"`amoebarig calibrate --image PHOTO`, adding --lanes if you have drawn them", s.Calibration)
	}
	if err != nil {
		return Result{}, usage.Wrap(err)
	}
	from := source{names: names, cal: cal, worker: o.Worker}
	start, err := from.preview(ctx, o.Every)
	if err != nil {
		return Result{}, err
	}

	a := &analysis{
		frames: s.Frames, log: o.Log, start: start, every: o.Every, unoriented: cal.Orientation == 0,
		told: map[string]bool{}, result: Result{Dir: o.Dir, Period: start.period},
	}
	if a.meter, a.meterVersion, err = experiment.NewRecordingMeter(s, cal, a.reportOnFrame); err != nil {
		return Result{}, err
	}
	if a.writer, err = a.create(*s, from, o); err != nil {
		return Result{}, err
	}
	if start.length > 0 {
		a.counter = progress.New(o.Log, int64(start.length), "frames")
		defer a.counter.Close()
	}
	from.warn = func(text string) { a.report(a.last.Number, a.last.Elapsed, feedback.EventWarning, text) }
	err = from.each(ctx, a.add)
	err = errors.Join(a.finish(ctx, err), a.writer.Close())
	return a.result, err
}

// create begins the record. Its settings say nothing of a rig that they may have been written for.
func (a *analysis) create(s settings.Settings, from source, o Opts) (*record.Writer, error) {
	name, err := filepath.Abs(from.names[0])
	if err != nil {
		return nil, err
	}
	if more := len(from.names) - 1; more > 0 {
		name += fmt.Sprintf(" and %d more", more)
	}
	own, cal := settings.Default(), from.cal
	own.Step, own.Measure, own.Frames, own.Run.Meta = a.start.period, s.Measure, s.Frames, s.Run.Meta
	own.Light.Rule, own.Run.Limit = "none", 0
	info := record.Info{
		Program: o.Version, Started: a.start.time, Period: own.Step, ChipCities: cal.Cities(), UntilLimit: true, Meta: s.Run.Meta,
		Rule: own.Light.Rule, Full: own.Tour.Full, Config: s.File, Meter: a.meterVersion,
		Devices: map[string]string{origin.Recording: name, origin.Clock: a.start.clock},
	}
	switch {
	case !cal.Drawn:
		own.Chip = cal.Chip
	case info.ChipCities > 0:
		own.Chip.Cities = info.ChipCities
	default:
		for _, lane := range cal.Lanes {
			info.Lanes = append(info.Lanes, lane.Name)
		}
	}
	a.unlit = make([]bool, len(cal.Lanes))

	files := map[string][]byte{}
	if files[settings.FileName], err = own.Stored(); err != nil {
		return nil, err
	}
	if files[settings.StoredCalibration], err = cal.Encode(); err != nil {
		return nil, err
	}
	return record.Create(o.Dir, info, files, record.Opts{Frames: s.Frames.Keep, FrameError: a.fail})
}

// finish records how the analysis ended, and returns what the user must be told.
func (a *analysis) finish(ctx context.Context, err error) error {
	if err == nil {
		a.settle(a.last.Elapsed + time.Duration(len(a.untimed)+1)*a.start.period)
		err = a.failed()
	}
	a.result.Steps, a.result.Elapsed = a.last.Number, a.last.Elapsed
	end := feedback.Result{Status: feedback.Completed, Reason: "the recording is at its end", Steps: a.last.Number, Elapsed: a.last.Elapsed}
	switch {
	case err != nil && ctx.Err() != nil:
		end.Status, end.Reason = feedback.Stopped, "interrupted"
		err = fmt.Errorf("interrupted: %s holds the first %d frames", a.result.Dir, a.last.Number)
	case err == nil && a.result.Missed == a.last.Number:
		err = usage.Errorf("none of the %d frames could be measured, as %s records: %s", a.last.Number, a.result.Dir, a.last.Cause)
		fallthrough
	case err != nil:
		end.Status, end.Reason = feedback.Failed, err.Error()
	}
	if finishErr := a.writer.Finish(end); err != nil || finishErr != nil {
		return errors.Join(err, finishErr)
	}
	return a.failed() // The last frames are saved only now.
}
