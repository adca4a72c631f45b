package experiment

import (
	"context"
	"image"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/sight"
	"github.com/amoebarig/amoebarig/model"
)

// lookout takes and judges the frames with the light on.
type lookout struct {
	light *rig.Light
	lanes []calibration.Lane
	frame func(spare time.Duration) (image.Image, error)
	probe *sight.LightProbe
	eye   *sight.Eye
	aim   aimWatch
	step  time.Duration
	// unlit is the last view that is known to hold none of the projector's light.
	unlit sight.View
}

// whyUnchecked says why the light of this run cannot be looked at, or is "".
func (run *session) whyUnchecked() string {
	switch {
	case run.cal.LightUnseen:
		return "the camera does not see the projector, so the mask stays on while frames are taken"
	case run.settings.Measure.AimEvery > 0 && run.rig.Live && run.settings.Step < run.rig.MinStep(run.cal)*9/4:
		return "the step leaves no time for a second frame"
	}
	return ""
}

// newLightWatch returns nil for a run whose light is not looked at.
func (run *session) newLightWatch(ctx context.Context, camera feedback.Camera, light *rig.Light, m *meter) *lightWatch {
	s, exposure := run.settings, run.rig.MinStep(run.cal)
	if s.Measure.AimEvery == 0 || !run.rig.Live || run.cal.LightUnseen {
		return nil
	}
	l := &lookout{
		light: light, lanes: run.cal.Lanes, probe: sight.NewLightProbe(run.cal), eye: m.eye, aim: aimWatch{report: run.report}, step: s.Step,
		unlit: sight.View{Frame: run.cal.Empty},
		frame: func(spare time.Duration) (image.Image, error) {
			ctx, cancel := context.WithTimeout(ctx, min(spare, exposure+s.Camera.Timeout))
			defer cancel()
			frame, _, err := camera.Frame(ctx, run.rig.Clock.Now().Add(run.cal.Delay))
			return frame, err
		},
	}
	w := &lightWatch{every: s.Measure.AimEvery, period: s.Step, exposure: exposure, look: l.look, glows: l.glows, report: run.report}
	if run.lightOnTrial {
		w.giveUp = func(reason string) { run.loop.Stop(reason) } // called by the loop, so there is one
	}
	return w
}

// look drops the errors of the devices: the next step meets the same fault, and records it.
func (l *lookout) look(s feedback.Step, white model.Pattern) (found feedback.Look, where string) {
	shown := s
	if white != nil {
		defer l.restore(s)
		if shown.Lit, shown.Levels = white, nil; l.light.ShowWhite(white) != nil {
			return "", ""
		}
	}
	lit, err := l.frame(l.step - s.Timing.Late - s.Timing.Dark)
	if err != nil {
		return "", ""
	}
	// Aim fails where too little of the light shows, and knows of one level only.
	if shown.Levels == nil {
		if slip, err := l.eye.Aim(s.Frame, lit, shown.Lit); err == nil {
			l.aim.landed(slip)
		}
	}
	dark := viewOf(s)
	switch a := l.probe.Compare(dark, sight.View{Frame: lit, Pose: dark.Pose}, levelsOf(shown)); {
	case len(a.Stray) > 0:
		return feedback.LookStray, l.name(a.Stray)
	case a.Judged == 0:
		return feedback.LookUnsure, ""
	case 3*len(a.Missing) > a.Judged: // a few lanes may hide their light, as under a drop
		if l.probe.Flooded(l.unlit, dark) {
			return feedback.LookStray, " (even with the mask off)"
		}
		return feedback.LookMissing, l.name(a.Missing)
	}
	l.unlit = dark
	return feedback.LookGood, ""
}

func viewOf(s feedback.Step) sight.View {
	return sight.View{Frame: s.Frame, Pose: calibration.Pose(s.Drift)}
}

// glows reports whether a step's own frame, taken with the mask off, seems to hold the projector's light.
func (l *lookout) glows(s feedback.Step) bool {
	glows := l.probe.Flooded(l.unlit, viewOf(s))
	if !glows {
		l.unlit = viewOf(s)
	}
	return glows
}

func (l *lookout) restore(s feedback.Step) {
	if l.light.ShowLevels(levelsOf(s)) != nil {
		_ = l.light.Off()
	}
}

// name lists the first few of some lanes.
func (l *lookout) name(lanes []int) string {
	const few = 6
	var names []string
	for _, lane := range lanes[:min(len(lanes), few)] {
		names = append(names, l.lanes[lane].Name)
	}
	if len(lanes) > few {
		names = append(names, "…")
	}
	return " (" + strings.Join(names, ", ") + ")"
}

func levelsOf(s feedback.Step) []float64 {
	levels := make([]float64, len(s.Lit))
	for lane := range levels {
		levels[lane] = s.Level(lane)
	}
	return levels
}
