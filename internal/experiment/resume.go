package experiment

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/results/analyze/origin"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/model"
)

// past is where a record left off.
type past struct {
	info       record.Info
	result     *feedback.Result
	last       *feedback.Step // nil before the first step
	seen       *feedback.Step // the last step that has an occupancy
	standing   model.Tour
	checkpoint []byte
}

func (p past) completed() bool { return p.result != nil && p.result.Status == feedback.Completed }

// isOver reports whether the run has an end that no longer limit would move.
func (p past) isOver() bool {
	if p.completed() {
		return !strings.HasPrefix(p.result.Reason, "the time limit")
	}
	return p.result != nil && p.result.Status == feedback.Solved
}

func (p past) hasUsedUp(s *settings.Settings) bool {
	return p.last != nil && s.Run.Limit > 0 && time.Duration(p.last.Number)*s.Step >= s.Run.Limit
}

// Resume carries on the run in dir with its own settings, map and calibration.
// The sources may change where the devices are, and supply the secrets that a
// run folder leaves out. A solved run is only reported, and so is a completed one
// unless it ended at a limit that is now longer.
func Resume(ctx context.Context, dir string, from settings.Sources, program Program) (Outcome, error) {
	before, err := readPast(dir)
	if err != nil {
		return Outcome{}, usage.Wrap(err)
	}
	if origin.IsRecording(before.info) {
		return Outcome{}, usage.Errorf("%s was made by `amoebarig analyze` from a recording, so there is no experiment to resume: "+
			"to measure more frames, analyze them all into a new folder", dir)
	}
	if before.isOver() {
		return Outcome{Result: *before.result, Dir: dir, Info: before.info}, nil
	}
	if before.info.Devices[rig.OwnCameraDetail] != "" && program.Camera == nil {
		return Outcome{}, usage.Errorf("the run was made with a camera that this program lacks: resume it with the program that gives that camera to cli.Main")
	}
	s, changed, err := resumedSettings(dir, from, before)
	if err != nil {
		return Outcome{}, err
	}
	switch used := before.hasUsedUp(s); {
	case before.completed() && (used || !slices.Contains(changed, "run.limit")):
		return Outcome{Result: *before.result, Dir: dir, Info: before.info}, nil
	case used:
		return Outcome{}, usage.Errorf("the run has used up its time limit of %v: allow it more with --limit", s.Run.Limit)
	case len(before.info.Map.Cities) == 0 && s.NeedsMap():
		return Outcome{}, usage.Errorf("a run of the kind %q cannot be resumed: start it afresh", s.Light.Rule)
	}
	cal, err := loadCalibration(s, len(before.info.Map.Cities) > 0)
	if err != nil {
		return Outcome{}, err
	}
	p, err := newPlan(s, before.info, program.Rules)
	if err != nil {
		return Outcome{}, err
	}
	run := newSession(p, dir, before.info, program.Log)
	if err := p.direct(dir, program.Trust, func(text string) { run.report(feedback.EventWarning, text) }); err != nil {
		return Outcome{}, err
	}
	if run.writer, err = record.Reopen(dir, run.recordOpts()); err != nil {
		return Outcome{}, err
	}
	// Until Reopen took the lock, another program could still add steps.
	if before, err = readPast(dir); err != nil {
		return Outcome{}, errors.Join(err, run.writer.Close())
	}
	run.cal, run.last, run.seen, run.standing = cal, before.last, before.seen, before.standing
	wiring := rig.Opts{Dry: before.info.Dry, Seed: before.info.Seed, Checkpoint: before.checkpoint, Calibration: cal, Camera: program.Camera}
	return run.conduct(ctx, wiring, func() error {
		if before.last == nil {
			run.report(feedback.EventGap, "resumed before the first step")
		}
		run.noteChanges(program.Version, changed)
		return nil
	})
}

func readPast(dir string) (p past, err error) {
	r, err := record.Open(dir)
	if err != nil {
		return p, err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	p.info = r.Info
	if p.result, err = r.Result(); err != nil {
		return p, err
	}
	if p.checkpoint, err = r.Checkpoint(); err != nil {
		return p, err
	}
	tours, err := r.Tours()
	if err != nil {
		return p, err
	}
	if n := len(tours); n > 0 && tours[n-1].Last == 0 {
		p.standing = tours[n-1].Tour
	}
	number, err := r.Count()
	for ; err == nil && number > 0 && p.seen == nil; number-- {
		var step feedback.Step
		if step, err = r.Step(number); p.last == nil {
			p.last = &step
		}
		if step.X != nil {
			p.seen = &step
		}
	}
	return p, err
}

func resumedSettings(dir string, from settings.Sources, before past) (*settings.Settings, []string, error) {
	if from.File == "" {
		from.NoFile = true // the working folder's rig.yaml may be another rig's
		if _, err := os.Stat(before.info.Config); err == nil {
			from.File = before.info.Config
		}
	}
	s, changed, err := settings.Resumed(dir, from)
	switch {
	case err != nil:
		return nil, nil, err
	case s.SourceIsHidden() && !before.info.Dry:
		return nil, nil, usage.Errorf("the run folder keeps camera.source without its password or the values of its query: give it again, with --config or --set camera.source=…")
	}
	return s, changed, nil
}

// noteChanges records how this sitting differs from the run's first.
func (run *session) noteChanges(program string, changed []string) {
	// Where the page is served is no news.
	if changed = slices.DeleteFunc(changed, func(key string) bool { return key == "web.listen" }); len(changed) > 0 {
		run.report(feedback.EventWarning, "resumed with other settings for "+strings.Join(changed, ", "))
	}
	if program != run.info.Program {
		run.report(feedback.EventWarning, "resumed by another version of the program: "+program)
	}
	meter := run.info.Meter
	if run.last != nil {
		meter = run.last.Meter
	}
	if meter != meterVersion {
		run.report(feedback.EventWarning, fmt.Sprintf("the meter has changed: version %d measured the run so far, and version %d measures it from here on, "+
			"so the occupancy may jump although the organism has not moved", meter, meterVersion))
	}
	for _, name := range slices.Sorted(maps.Keys(run.info.Devices)) {
		if was, is := run.info.Devices[name], run.rig.Details[name]; is != was {
			run.report(feedback.EventWarning, fmt.Sprintf("%s was %s when the run began, and is now %s", name, was, is))
		}
	}
}
