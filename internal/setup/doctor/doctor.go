// Package doctor tries each part of a rig, and says how to mend what fails.
//
// It draws nothing on the projector and opens no shutter. The back-light is on only while it
// takes its pictures.
package doctor

import (
	"context"
	"fmt"
	"image"
	"slices"
	"time"

	"periph.io/x/conn/v3/display"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// Status is the outcome of a check.
type Status string

// A run can start despite a warning, but not despite a failure.
const (
	OK      Status = "ok"
	Warning Status = "warning"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// Check is one finding. Unless all is well, Detail gives the cause and the cure.
type Check struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	Detail string `json:"detail"`
}

// Report is what this computer has, and how the configured parts did.
type Report struct {
	OK bool `json:"ok"`
	Inventory
	Checks []Check `json:"checks"`
}

// Failures names the checks that failed.
func (r Report) Failures() []string {
	var names []string
	for _, c := range r.Checks {
		if c.Status == Failed && !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

// Opts says what to examine, and what the world around it is like.
type Opts struct {
	Settings *settings.Settings
	// Dir is where runs are to be recorded. It need not exist yet.
	Dir   string
	Now   time.Time
	Rules experiment.Rules
	// Emulated, if set, takes the place of the configured projector.
	Emulated display.Drawer

	OpenCamera      func(context.Context) (rig.Camera, error)
	OpenAccessories func() (Accessories, error)
	FreeSpace       func(dir string) (uint64, error)
}

// examination gathers the checks, and what later ones need from earlier ones.
type examination struct {
	Opts
	checks []Check

	cities    int             // that the chip takes
	projector image.Point     // zero if it failed
	running   bool            // another program drives the rig
	frame     image.Image     // nil if the camera failed
	saved     image.Rectangle // the part of a frame that a run would keep
}

// Examine runs every check, whatever the earlier ones found.
func Examine(ctx context.Context, o Opts) []Check {
	cal, unreadable := calibration.Load(o.Settings.Calibration)
	e := &examination{Opts: o, cities: chipCities(o.Settings, cal)}
	e.checkSettings()
	if err := o.Rules.Check(o.Settings.Light.Rule); err != nil {
		e.fail("rule", err)
	}
	e.checkMap()
	e.checkProjector()
	accessories := e.checkPins()
	e.checkCamera(ctx, accessories)
	if accessories != nil {
		e.checkClimate(accessories)
		if err := accessories.Halt(); err != nil {
			e.fail("pins", err)
		}
	}
	e.checkCalibration(cal, unreadable)
	e.checkDisk()
	e.checkPage(ctx)
	return e.checks
}

func (e *examination) note(name string, status Status, format string, args ...any) {
	e.checks = append(e.checks, Check{name, status, fmt.Sprintf(format, args...)})
}

func (e *examination) fail(name string, err error) { e.note(name, Failed, "%v", err) }

func sizeText(size image.Point) string { return fmt.Sprintf("%dx%d", size.X, size.Y) }
