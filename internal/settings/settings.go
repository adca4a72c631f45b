// Package settings reads rig.yaml, the environment and flags into one checked
// value. Flags win over the environment, and that over the file.
package settings

import (
	"errors"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/rig/labio"
	"github.com/amoebarig/amoebarig/internal/web/webhook"
	"github.com/amoebarig/amoebarig/model"
)

// FileName is the settings file that is looked for in the working folder.
const FileName = "rig.yaml"

// formatVersion is the newest version of the settings file.
const formatVersion = 1

// Settings is every setting, checked. Paths are ready to be opened. The table
// in keys.go gives each field's key, default and meaning.
type Settings struct {
	// File is the absolute path of the settings file, or "" if there is none.
	File string

	Step        time.Duration
	Map         string
	MapEncoding string
	Calibration string
	Chip        calibration.Chip
	DrawnLanes  string
	Camera      Camera
	Projector   Projector
	Light       Light
	Measure     Measure
	Tour        Tour
	Run         Run
	Frames      Frames
	// Accessories holds the pins and the climate sensor's bus.
	Accessories labio.Opts
	WarmUp      time.Duration
	Climate     Climate
	Web         Web
	Webhook     webhook.Target
	Emulator    Emulator

	version int
	given   map[string]bool
}

// Camera is the camera section. A nil control is locked where the camera has it.
type Camera struct {
	Source, Certificate                 string
	Width, Height                       int
	Format                              string
	FPS                                 float64
	Exposure, Gain, Focus, WhiteBalance *float64
	Timeout, FrozenAfter                time.Duration
}

// The values of projector.driver.
const (
	DriverX11         = "x11"
	DriverWayland     = "wayland"
	DriverFramebuffer = "framebuffer"
)

// Projector is the projector section.
type Projector struct {
	Driver          string
	Display, Output string // for X11 and Wayland
	Device, Console string // for a framebuffer
}

// Climate holds the alarm limits, in °C and percent. Nil is no limit.
type Climate struct {
	MinTemperature, MaxTemperature *float64
	MinHumidity, MaxHumidity       *float64
}

// WebOff is the web.listen that serves no page.
const WebOff = "off"

// Web is the web section.
type Web struct {
	Listen, Token string
}

// Given reports whether the file, the environment or a flag set the key.
func (s *Settings) Given(key string) bool { return s.given[key] }

// NeedsMap reports whether the light rule is one that seeks a tour.
func (s *Settings) NeedsMap() bool {
	return s.Light.Rule != RuleProgram && s.Light.Rule != RuleProtocol
}

// Organism returns the parameters of the paper's organism, in a chip. The living
// organism has none, and gives an error.
func (s *Settings) Organism() (model.OrganismOpts, error) {
	if s.Emulator.Model == ModelLiving {
		return model.OrganismOpts{}, errors.New("emulator.model is living, whose figures are fixed: add --set emulator.model=improved, or original")
	}
	params, err := model.Variant(s.Emulator.Model, s.Emulator.Mods...)
	o := params.Organism
	o.OnChip, o.DeltaIn, o.DeltaOut, o.Delta = true, s.Emulator.DeltaIn, s.Emulator.DeltaOut, s.Emulator.Delta
	return o, err
}

// Rule returns the parameters of the light rule. Two of the paper's
// modifications change the rule and not the organism; they apply in dry runs.
func (s *Settings) Rule(dry bool) (model.RuleOpts, error) {
	o := model.DefaultRuleOpts()
	if dry && s.Emulator.Model != ModelLiving {
		params, err := model.Variant(s.Emulator.Model, s.Emulator.Mods...)
		if err != nil {
			return o, err
		}
		o = params.Rule
	}
	o.Lambda, o.Mu, o.Reduced = s.Light.Lambda, s.Light.Mu, s.Light.Distances == "reduced"
	o.Blind = s.Run.Control.Kind == ControlBlind
	if nu := s.Light.Nu; nu != nil {
		o.Nu, o.Blind = *nu, o.Blind || *nu == 0
	}
	return o, nil
}
