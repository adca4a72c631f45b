// Package experiment carries out runs: it checks that the settings, the map and
// the calibration fit together, wires the loop to a rig and a record, and looks
// after the run until it ends. It also resumes and replays them.
package experiment

import (
	"errors"
	"image"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/mapfile"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/model"
)

// plan is what a run is to do. Making one touches no device and starts no program.
type plan struct {
	settings *settings.Settings
	cityMap  model.Map // has no cities in a run without a tour
	lanes    []string
	chip     int // n, or 0 where the lanes are no grid
	dry      bool
	seed     uint64
	rules    Rules

	// One of these decides the light.
	rule     feedback.Rule
	director feedback.Director
	script   func(step int) (model.Pattern, bool)

	// lightOnTrial is set for a Design, which judges the organism's response itself.
	lightOnTrial bool

	// files are what the run folder keeps of the rule, by their names there.
	files map[string][]byte
}

// newPlan takes the map, the lanes, the seed and whether the run is dry from info.
// A rule that is neither in Go nor on a map is left to [plan.direct].
func newPlan(s *settings.Settings, info record.Info, rules Rules) (_ *plan, err error) {
	if info.ChipCities = s.Chip.Cities; info.Lanes != nil {
		info.ChipCities = 0
	}
	p := &plan{settings: s, cityMap: info.Map, lanes: info.LaneNames(), chip: info.ChipCities, dry: info.Dry, seed: info.Seed, rules: rules}
	switch cities := len(info.Map.Cities); {
	case cities > s.Chip.Cities:
		return nil, usage.Errorf("the map %s has %d cities, but chip.cities is %d: use a map of at most %[3]d cities, or a chip for %[2]d",
			s.Map, cities, s.Chip.Cities)
	case cities == 0 && s.Run.Until == settings.UntilTour:
		return nil, usage.Errorf("run.until is tour, but the run has no map: name one with --map, or leave run.until out")
	case cities > 0 && s.NeedsMap():
		if p.rule, err = p.newRule(); err != nil {
			return nil, err
		}
	}
	if s.Run.Control.Kind == settings.ControlDark && s.Light.Rule != settings.RuleProtocol {
		p.script = func(int) (model.Pattern, bool) { return make(model.Pattern, len(p.lanes)), true }
	}
	return p, nil
}

func (p *plan) untilLimit() bool {
	return p.settings.Run.Until == settings.UntilLimit || len(p.cityMap.Cities) == 0
}

func (p *plan) loopOpts(cal *calibration.Calibration) feedback.Opts {
	s := p.settings
	return feedback.Opts{
		Map: p.cityMap, ChipCities: p.chip, Lanes: len(p.lanes),
		Period: s.Step, Delay: cal.Delay, KeepMask: cal.LightUnseen, FrameTimeout: s.Camera.Timeout + s.WarmUp,
		Limit: s.Run.Limit, UntilLimit: p.untilLimit(),
		Full: s.Tour.Full, FullSteps: s.Tour.Steps, Steady: s.Tour.Steady,
		Hold: s.Light.Hold, SafeLit: s.Light.Safe == "lit" && s.Run.Control.Kind != settings.ControlDark,
		Script: p.script,
	}
}

// loadMap reads the configured map. Where none was given and none lies under the
// default name, a program or a protocol does without, and a dry run gets a sample.
func loadMap(s *settings.Settings, dry bool, seed uint64, notify func(string)) (model.Map, error) {
	if _, err := os.Stat(s.Map); errors.Is(err, fs.ErrNotExist) {
		// The settings in a run folder name a map even where the run had none.
		if !s.NeedsMap() && (!s.Given("map") || s.Map == "" || filepath.Base(s.Map) == "none" || isRunFolder(filepath.Dir(s.Map))) {
			return model.Map{}, nil
		}
		if dry && !s.Given("map") {
			return sampleMap(s.Chip.Cities, seed), nil
		}
		return model.Map{}, usage.Errorf("there is no map %s: name one with --map or in %s, or write a sample with `amoebarig init`",
			s.Map, settings.FileName)
	}
	m, err := mapfile.Read(s.Map, mapfile.Opts{Encoding: s.MapEncoding, Notify: notify})
	return m, usage.Wrap(err)
}

// drawnNames returns the names of lanes that are no grid, or nil.
func drawnNames(cal *calibration.Calibration) (names []string) {
	if cal == nil || cal.Cities() > 0 {
		return nil
	}
	for _, lane := range cal.Lanes {
		names = append(names, lane.Name)
	}
	return names
}

// loadCalibration reads the configured calibration, and checks that a run can
// use it.
func loadCalibration(s *settings.Settings, needsGrid bool) (*calibration.Calibration, error) {
	cal, err := calibration.Load(s.Calibration)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, usage.Errorf("there is no calibration %s: run `amoebarig calibrate` first, or rehearse with `amoebarig run --dry`", s.Calibration)
	}
	if err != nil {
		return nil, usage.Wrap(err)
	}
	switch {
	case cal.Cities() == 0 && needsGrid:
		return nil, usage.Errorf("the lanes of %s are not named A1, A2 … for a whole n×n grid, so they can spell no tour: "+
			"set light.rule to program or protocol, or rename them in LabelMe and calibrate again", s.Calibration)
	case cal.Projector == nil:
		return nil, usage.Errorf("%s was made from a photo and does not know the projector: "+
			"run `amoebarig calibrate` on the rig, with --lanes if the lanes were drawn", s.Calibration)
	case cal.Drawn && cal.Cities() > 0 && !s.Given("chip.cities"):
		s.Chip.Cities = cal.Cities()
	}
	if err := cal.Suits(s.Chip, image.Point{}, image.Point{}); err != nil {
		return nil, usage.Errorf("%s: %w", s.Calibration, err)
	}
	return cal, nil
}
