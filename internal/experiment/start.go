package experiment

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/mapfile"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/model"
)

// meterVersion numbers the method of camera/occupancy. It rises whenever the
// same frame would be read otherwise.
const meterVersion = 2

// Opts is what a new run needs beside its settings.
type Opts struct {
	// Dry runs on an emulated rig, which Seed fixes.
	Dry  bool
	Seed uint64
	// Dir is the run folder. If it is "", one is made under runs/.
	Dir string
	// Design, if set, takes the place of light.rule and of the map.
	Design *Design
	Program
}

// Program is the program that carries out a sitting of a run.
type Program struct {
	// Version is what the record names it by.
	Version string
	Lab
	Trust Trust
	// Log is given progress and events.
	Log io.Writer
}

// Outcome is how a run ended. Its Status is "" if it never began.
type Outcome struct {
	feedback.Result
	Dir  string
	Info record.Info
}

// Cities returns the names of the tour's cities, first visit first.
func (o Outcome) Cities() []string {
	names := make([]string, len(o.Tour))
	for i, city := range o.Tour {
		names[i] = o.Info.Map.Cities[city]
	}
	return names
}

// Start carries out a new run. All that can be refused is refused before the
// projector shows any light, and before the run folder is made.
func Start(ctx context.Context, s *settings.Settings, o Opts) (Outcome, error) {
	if o.Dir != "" {
		if err := record.CheckNew(o.Dir); err != nil {
			return Outcome{}, usage.Wrap(err)
		}
	}
	var remarks []feedback.Event
	remark := func(text string) { remarks = append(remarks, feedback.Event{Kind: feedback.EventWarning, Text: text}) }
	p, info, cal, err := planRun(s, o, remark)
	if err != nil {
		return Outcome{}, err
	}
	var rehearsed *calibration.Lesson
	if o.Dry {
		if rehearsed, err = dryLesson(); err != nil {
			return Outcome{}, err
		}
	}

	run := newSession(p, o.Dir, info, o.Log)
	run.early = remarks
	return run.conduct(ctx, rig.Opts{Dry: o.Dry, Seed: o.Seed, Calibration: cal, Camera: o.Camera}, func() error {
		if run.cal = cal; cal == nil {
			if err := run.calibrate(ctx); err != nil {
				return err
			}
			run.cal.Lesson = rehearsed
		}
		if err := run.checkStep(); err != nil {
			return err
		}
		return run.createRecord(o.Version)
	})
}

// planRun returns no calibration for a dry run: an emulated rig is new each time, so no file holds its own.
func planRun(s *settings.Settings, o Opts, remark func(string)) (p *plan, info record.Info, cal *calibration.Calibration, err error) {
	info = record.Info{Dry: o.Dry, Seed: o.Seed}
	var calErr error
	if needsGrid := o.Design == nil && s.NeedsMap(); !o.Dry {
		cal, calErr = loadCalibration(s, needsGrid)
		info.Lanes = drawnNames(cal)
	} else if info.Lanes, err = rehearsedLanes(s, needsGrid); err != nil {
		return nil, info, nil, err
	}
	if o.Design != nil {
		s.Light.Rule = o.Design.Name
	} else if info.Lanes == nil {
		if info.Map, err = loadMap(s, o.Dry, o.Seed, remark); err != nil {
			return nil, info, nil, err
		}
	}
	p, err = newPlan(s, info, o.Rules)
	switch err = errors.Join(err, calErr); {
	case err != nil:
	case o.Design != nil:
		p.lightOnTrial = true
		p.director, err = o.Design.New(p.lanes)
	default:
		err = p.direct("", o.Trust, remark)
	}
	return p, info, cal, err
}

func (run *session) calibrate(ctx context.Context) error {
	opts, err := rig.FitOpts(run.settings)
	if err != nil {
		return err
	}
	run.terminal.say("calibrating the emulated rig")
	run.cal, err = run.rig.Calibrate(ctx, opts)
	return err
}

func (run *session) checkStep() error {
	step, least := run.settings.Step, run.rig.MinStep(run.cal).Round(time.Millisecond)
	if step < least {
		return usage.Errorf("step is %v, but a change of mask takes %v to reach a frame on this rig: set step to at least %v",
			step, run.cal.Delay.Round(time.Millisecond), least)
	}
	if why := run.whyUnchecked(); why != "" {
		run.report(feedback.EventWarning, "the program cannot check the light: "+why)
	}
	if step < 2*run.cal.Delay && !run.cal.LightUnseen {
		run.report(feedback.EventWarning, fmt.Sprintf("with a step of %v the mask is off for more than half of the time", step))
	}
	return nil
}

func (run *session) createRecord(program string) error {
	s := run.settings
	if lesson := run.cal.Lesson; lesson != nil {
		note := describeLesson(lesson)
		if run.info.Dry {
			note += ", as " + DryCalibration + " has it"
		}
		run.report(feedback.EventNote, note+"; the run's "+settings.StoredCalibration+" holds the lesson")
	}
	files, err := run.attachments()
	if err != nil {
		return err
	}
	control := s.Run.Control
	if control.Dir != "" {
		if control.Dir, err = filepath.Abs(control.Dir); err != nil {
			return err
		}
	}
	run.info = record.Info{
		Program: program, Started: run.rig.Clock.Wall(), Seed: run.info.Seed, Dry: run.info.Dry, Control: control.String(),
		Period: s.Step, ChipCities: run.chip, Lanes: run.info.Lanes, Map: run.cityMap, Full: s.Tour.Full, UntilLimit: run.untilLimit(), Meta: s.Run.Meta,
		Config: s.File, Devices: run.rig.Details, Meter: meterVersion,
	}
	if paper, ok := run.rule.(*model.Rule); ok {
		run.info.Nu = paper.Nu()
	}
	if s.Light.Rule != settings.RulePaper {
		run.info.Rule = s.Light.Rule
	}
	if run.dir == "" {
		if run.dir, err = claimFolder(run.info); err != nil {
			return err
		}
	}
	if run.writer, err = record.Create(run.dir, run.info, files, run.recordOpts()); err != nil {
		return err
	}
	// A script that is the command itself must be able to start from the copy too.
	if args := s.Light.Program; len(args) > 0 && files[keptName(args, 0)] != nil {
		_ = os.Chmod(filepath.Join(run.dir, keptName(args, 0)), 0o755) // not every disk has modes
	}
	return nil
}

func (run *session) attachments() (map[string][]byte, error) {
	stored, err := run.settings.Stored()
	if err != nil {
		return nil, err
	}
	cal, err := run.cal.Encode()
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{settings.FileName: stored, settings.StoredCalibration: cal}
	maps.Copy(files, run.files)
	if len(run.cityMap.Cities) > 0 {
		var cityMap bytes.Buffer
		err = mapfile.Write(&cityMap, run.cityMap)
		files[settings.StoredMap] = cityMap.Bytes()
	}
	return files, err
}

// claimFolder makes a folder under runs/ that is named for the run's start.
func claimFolder(info record.Info) (string, error) {
	name := filepath.Join("runs", info.Started.Local().Format("2006-01-02_150405"))
	if info.Dry {
		name += "_dry"
	}
	if err := os.MkdirAll("runs", 0o755); err != nil {
		return "", usage.Errorf("%w: name a folder for the run with --out", err)
	}
	for dir, n := name, 2; ; dir, n = fmt.Sprintf("%s_%d", name, n), n+1 {
		if err := os.Mkdir(dir, 0o755); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}
