package doctor

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/rig/failsafe"
	"github.com/amoebarig/amoebarig/internal/rig/labio"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// Inventory is the devices of this computer, configured or not.
type Inventory struct {
	Cameras      []camera.Device `json:"cameras"`
	Outputs      []Output        `json:"outputs"`
	Framebuffers []string        `json:"framebuffers"`
	Pins         []string        `json:"pins"`
	Buses        []string        `json:"buses"`
}

// Output is an output of the configured desktop. Its size is zero if it is off.
type Output struct {
	Name   string `json:"name"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
}

// Run examines this computer and the rig that the settings describe. Runs are to go into dir.
func Run(ctx context.Context, s *settings.Settings, dir string, lab experiment.Lab) Report {
	return examineAll(ctx, takeInventory(s), Opts{
		Settings: s, Dir: dir, Now: time.Now(), FreeSpace: rig.FreeSpace, Rules: lab.Rules,
		OpenCamera: func(ctx context.Context) (rig.Camera, error) {
			cam, err := rig.OpenCamera(ctx, s, rig.Opts{Camera: lab.Camera})
			if err != nil && lab.Camera == nil {
				err = fmt.Errorf("%w (the setting is camera.source)", err)
			}
			return cam, err
		},
		OpenAccessories: func() (Accessories, error) { return openGuardedAccessories(s.Accessories) },
	})
}

func examineAll(ctx context.Context, found Inventory, o Opts) Report {
	r := Report{Inventory: found, Checks: Examine(ctx, o)}
	r.OK = len(r.Failures()) == 0
	return r
}

// takeInventory leaves out what it cannot list. Where that matters, a check says why.
func takeInventory(s *settings.Settings) Inventory {
	found := Inventory{[]camera.Device{}, outputs(s.Projector), []string{}, []string{}, []string{}}
	found.Cameras = append(found.Cameras, camera.Devices()...)
	framebuffers, _ := filepath.Glob("/dev/fb[0-9]*")
	pins, _ := labio.Pins()
	buses, _ := labio.Buses()
	found.Framebuffers = append(found.Framebuffers, framebuffers...)
	found.Pins = append(found.Pins, pins...)
	found.Buses = append(found.Buses, buses...)
	return found
}

// guardedAccessories are accessories whose back-light goes off even if the doctor is killed.
type guardedAccessories struct {
	*labio.Accessories
	guard *failsafe.Guard
}

func openGuardedAccessories(o labio.Opts) (Accessories, error) {
	accessories, err := labio.Open(o)
	if err != nil {
		return nil, err
	}
	g, err := failsafe.Start(failsafe.Plan{Pins: o})
	if err != nil {
		return nil, errors.Join(err, accessories.Halt())
	}
	return guardedAccessories{accessories, g}, nil
}

func (b guardedAccessories) Halt() error { return errors.Join(b.Accessories.Halt(), b.guard.Close()) }
