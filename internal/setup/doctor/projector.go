package doctor

import (
	"errors"
	"image"
	"regexp"

	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/projector/framebuffer"
	"github.com/amoebarig/amoebarig/projector/wayland"
	"github.com/amoebarig/amoebarig/projector/x11"
)

var builtInScreen = regexp.MustCompile(`^(eDP|LVDS|DSI)`)

// checkProjector does all that opening it would, short of covering it: a wrong setting must not
// turn the operator's screen black.
func (e *examination) checkProjector() {
	if e.Emulated != nil {
		e.projector = e.Emulated.Bounds().Size()
		e.note("projector", OK, "the emulated projector, %s", sizeText(e.projector))
		return
	}
	check, keys := e.checkX11, "projector.driver, projector.display and projector.output"
	switch e.Settings.Projector.Driver {
	case settings.DriverWayland:
		check = e.checkWayland
	case settings.DriverFramebuffer:
		check, keys = e.checkFramebuffer, "projector.device and projector.console"
	}
	if err := check(e.Settings.Projector); err != nil {
		e.running = errors.Is(err, x11.ErrInUse) || errors.Is(err, wayland.ErrInUse) || errors.Is(err, framebuffer.ErrInUse)
		e.note("projector", Failed, "%v (the settings are %s)", err, keys)
	}
}

func (e *examination) checkX11(p settings.Projector) error {
	output, err := x11.Probe(x11.Opts{Display: p.Display, Output: p.Output})
	if err != nil {
		return err
	}
	all, err := x11.Outputs(p.Display)
	if err != nil {
		return err
	}
	e.projector = output.Area.Size()
	e.note("projector", OK, "output %s of display %s, %s", output.Name, p.Display, sizeText(e.projector))
	e.judgeOutput(output, all)
	return nil
}

func (e *examination) judgeOutput(output x11.Output, all []x11.Output) {
	e.judgeName(output.Name)
	for _, other := range all {
		if other.Name != output.Name && other.Area == output.Area {
			e.note("projector", Warning, "%s mirrors %s, which would go black too: extend the desktop with `xrandr --output %[1]s --right-of %[2]s`", output.Name, other.Name)
		}
	}
}

func (e *examination) judgeName(output string) {
	if builtInScreen.MatchString(output) {
		e.note("projector", Warning, "%s looks like this computer's own screen, which would stay black until `amoebarig release`: set projector.output to the projector", output)
	}
}

func (e *examination) checkWayland(p settings.Projector) error {
	o := rig.WaylandOpts(p)
	output, err := wayland.Probe(o)
	if err != nil {
		return err
	}
	desktop, err := wayland.Describe(o.Display)
	if err != nil {
		return err
	}
	e.projector = output.Size
	cover := "a full-screen window"
	if desktop.LayerShell {
		cover = "a layer above all windows"
	}
	e.note("projector", OK, "Wayland output %s, %s, as %s", output.Name, sizeText(output.Size), cover)
	e.judgeName(output.Name)
	for _, other := range desktop.Outputs {
		if other.Name != output.Name && other.Area.Overlaps(output.Area) {
			e.note("projector", Warning, "%s mirrors or overlaps %s: put them side by side in the desktop's display settings", output.Name, other.Name)
		}
	}
	if !desktop.InhibitsIdling {
		e.note("projector", Warning, "this compositor cannot be kept from idling: turn off screen blanking, locking and automatic suspend in the desktop's settings")
	}
	return nil
}

// outputs lists those of the configured desktop, or none if that cannot be reached.
func outputs(p settings.Projector) []Output {
	found := []Output{}
	add := func(name string, size image.Point) { found = append(found, Output{name, size.X, size.Y}) }
	switch p.Driver {
	case settings.DriverX11:
		all, _ := x11.Outputs(p.Display)
		for _, o := range all {
			add(o.Name, o.Area.Size())
		}
	case settings.DriverWayland:
		desktop, _ := wayland.Describe(rig.WaylandOpts(p).Display)
		for _, o := range desktop.Outputs {
			add(o.Name, o.Size)
		}
	}
	return found
}
