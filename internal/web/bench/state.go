package bench

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/num"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/setup/assay"
	"github.com/amoebarig/amoebarig/internal/web/shelf"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// stateJSON is how far the bench has come.
type stateJSON struct {
	Name        string     `json:"name"`
	Dry         bool       `json:"dry"`
	HasSettings bool       `json:"has_settings"`
	Steps       []stepJSON `json:"steps"`
	Next        string     `json:"next"`
	Busy        string     `json:"busy"`
	Job         *jobJSON   `json:"job"`
	Run         *shelf.Run `json:"run"`
	Assay       string     `json:"assay"`
	Calibrated  time.Time  `json:"calibrated,omitzero"`
}

// stepJSON is one step of the way to a run.
type stepJSON struct {
	View string `json:"view"`
	Done bool   `json:"done"`
	Note string `json:"note"`
}

func (b *Bench) getState(w http.ResponseWriter, _ *http.Request) {
	// The job is read first, so that the runs show all that a finished one did.
	job := b.job.Load()
	state := stateJSON{Name: filepath.Base(wholefile.RealPath(".")), Dry: b.opts.Dry, Job: job.describe()}
	runs := b.shelf.Runs()
	state.Busy, state.Run = b.busy(runs), shelf.Current(runs)
	runs = slices.DeleteFunc(slices.Clone(runs), func(r shelf.Run) bool { return r.Dry != b.opts.Dry })

	s, err := b.settings()
	first := settingsStep(s, cmp.Or(err, writable()))
	unreadable := err != nil
	if state.HasSettings = unreadable || s.File != ""; unreadable {
		s = settings.Default()
	}
	cal, err := b.calibration.load(b.calibrationFile(s))
	if cal != nil {
		state.Calibrated = cal.Created
	}
	fitted := calibrationStep(s, cal, err)
	if unreadable {
		fitted = stepJSON{"calibrate", false, "the settings cannot be read: mend them first"}
	}
	var trial stepJSON
	trial, state.Assay = assayStep(runs)
	state.Steps = []stepJSON{first, b.devicesStep(cal != nil), b.focusStep(cal != nil), fitted, trial}
	// A command writes its result before it lets go of the rig, which the next step needs.
	if j := state.Job; j != nil && j.Going {
		state.Busy = cmp.Or(state.Busy, job.doing())
		for i, step := range state.Steps {
			if step.View == map[string]string{"doctor": "devices", "calibrate": "calibrate"}[j.Command] {
				state.Steps[i] = stepJSON{step.View, false, "under way"}
			}
		}
	}
	if state.Next = next(state.Steps, runs); state.Next == "watch" {
		state.Run = shelf.Current(runs) // Another kind of run may be newer.
	}
	site.Reply(w, state)
}

// next takes the runs of this rig, real or emulated.
func next(steps []stepJSON, runs []shelf.Run) string {
	if run := shelf.Current(runs); run != nil && run.Status == runlist.Unfinished && (run.Live || run.Resumable) {
		return "watch"
	}
	// A lab that has gone on to experiments is not called back to the assay, the last step.
	if slices.ContainsFunc(runs, func(r shelf.Run) bool { return r.Resumable || r.RouteRatio != nil }) {
		steps = steps[:len(steps)-1]
	}
	if i := slices.IndexFunc(steps, func(s stepJSON) bool { return !s.Done }); i >= 0 {
		return steps[i].View
	}
	return "start"
}

func settingsStep(s *settings.Settings, err error) stepJSON {
	step := stepJSON{View: "settings"}
	switch {
	case err != nil:
		step.Note = err.Error()
	case s.File == "":
		step.Note = "there are none yet"
	case !s.NeedsMap():
		step.Done, step.Note = true, "the light follows a "+s.Light.Rule
	default:
		switch m, err := readMap(s.Map, s); {
		case err != nil:
			step.Note = err.Error()
		case len(m.Cities) > s.Chip.Cities && s.DrawnLanes == "":
			step.Note = fmt.Sprintf("the map has %d cities and the chip takes %d: choose a smaller map, or a larger chip", len(m.Cities), s.Chip.Cities)
		default:
			step.Done, step.Note = true, fmt.Sprintf("a map of %d cities, and a step every %v", len(m.Cities), s.Step)
		}
	}
	return step
}

// devicesStep takes a calibration as proof that the devices work, until doctor says otherwise.
func (b *Bench) devicesStep(calibrated bool) stepJSON {
	found := b.examination()
	if found == nil {
		return stepJSON{"devices", calibrated, "not checked here yet"}
	}
	// The other steps mend these.
	failed := slices.DeleteFunc(found.Failures(), func(check string) bool {
		return slices.Contains([]string{"map", "exposure", "chip", "calibration", "fit", "step"}, check)
	})
	if len(failed) > 0 {
		return stepJSON{"devices", false, "these failed: " + strings.Join(failed, ", ")}
	}
	return stepJSON{"devices", true, "the camera and the projector answered"}
}

func (b *Bench) focusStep(calibrated bool) stepJSON {
	if _, err := os.Stat(b.scratchFile("focused")); err != nil && !calibrated {
		return stepJSON{"focus", false, "not set yet"}
	}
	return stepJSON{"focus", true, "set; calibrate again if you change it"}
}

func calibrationStep(s *settings.Settings, cal *calibration.Calibration, err error) stepJSON {
	if errors.Is(err, fs.ErrNotExist) {
		return stepJSON{"calibrate", false, "there is no calibration yet"}
	}
	if err == nil {
		err = cal.Suits(s.Chip, image.Point{}, image.Point{})
	}
	switch {
	case err != nil:
		return stepJSON{"calibrate", false, err.Error()}
	case cal.Projector == nil:
		return stepJSON{"calibrate", false, "the calibration was made from a photo, and does not know the projector"}
	case !hasLanesOf(s, cal):
		return stepJSON{"calibrate", false, "the settings name other lanes than the calibration has, and a run would use the calibration's: calibrate again"}
	}
	return stepJSON{"calibrate", true, fmt.Sprintf("%d lanes; the light is aimed to %.2f projector pixels, and takes %v to reach a frame",
		len(cal.Lanes), cal.ProjectorError.RMS, cal.Delay.Round(time.Millisecond))}
}

// hasLanesOf compares drawn lanes by their names and shapes, since a fresh chip may lie elsewhere.
func hasLanesOf(s *settings.Settings, cal *calibration.Calibration) bool {
	const slack = 0.02 // of an area or a distance
	chip, err := rig.FitOpts(s)
	if err != nil || !cal.Drawn {
		return err == nil && chip.Lanes == nil
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= slack*b+1 }
	seen := cal.Camera.Project
	return slices.EqualFunc(cal.Lanes, chip.Lanes, func(has, drawn calibration.Lane) bool {
		return has.Name == drawn.Name && near(calibration.Polygon(num.Map(has.Outline, seen)).Area(), drawn.Outline.Area()) &&
			near(seen(has.Tip).Sub(seen(cal.Lanes[0].Root)).Length(), drawn.Tip.Sub(chip.Lanes[0].Root).Length())
	})
}

// assayStep returns the last assay's folder too.
func assayStep(runs []shelf.Run) (step stepJSON, dir string) {
	for _, run := range slices.Backward(runs) {
		if found, err := assay.Read(run.Dir); err == nil {
			return stepJSON{"assay", found.Responds != nil && *found.Responds, found.Verdict + ": " + found.Reason}, run.Dir
		}
	}
	return stepJSON{"assay", false, "the light has not been tried on a culture yet"}, ""
}
