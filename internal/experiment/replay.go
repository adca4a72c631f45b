package experiment

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/usage"
	"github.com/amoebarig/amoebarig/model"
)

// sameX is the most by which two occupancies differ and still count as one. On
// another kind of processor, rounding may move the last recorded digit.
const sameX = 1.5 / resolution

// Replayed is how a replay compares with the record.
type Replayed struct {
	Steps int `json:"steps"`
	// Frames counts the steps that were measured again. The others are decided
	// again from their recorded occupancy.
	Frames int `json:"frames"`
	// Changed names the settings that differ from the run's own.
	Changed     []string     `json:"changed_settings"`
	Differences []Difference `json:"differences"`
	// Recorded and Found are the tours of the record and of the replay, or nil.
	Recorded *Reading `json:"recorded_tour"`
	Found    *Reading `json:"replayed_tour"`
}

// Same reports whether the replay came out as the record has it.
func (r Replayed) Same() bool {
	if r.Recorded != nil && (r.Found == nil || r.Found.Step != r.Recorded.Step || !slices.Equal(r.Found.Tour, r.Recorded.Tour)) {
		return false
	}
	return len(r.Differences) == 0
}

// Reading is a tour and the step at which it was read.
type Reading struct {
	Step int      `json:"step"`
	Tour []string `json:"tour"`
}

// Difference is a step that came out otherwise.
type Difference struct {
	Step int `json:"step"`
	// Frame says how the frame was judged differently, if it was.
	Frame string `json:"frame,omitempty"`
	// Lane is the one whose occupancy differs most, and Change the replay's less
	// the record's.
	Lane   string  `json:"lane,omitempty"`
	Change float64 `json:"change,omitempty"`
	// Lit and Dark are the lanes that are so in the replay alone.
	Lit  []string `json:"lit,omitempty"`
	Dark []string `json:"dark,omitempty"`
}

// Replay puts the saved frames of the run in dir through the loop again, with
// the run's settings and whatever the sources change. It only reads the run.
func Replay(ctx context.Context, dir string, from settings.Sources) (_ Replayed, err error) {
	r, err := record.Open(dir)
	if err != nil {
		return Replayed{}, usage.Wrap(err)
	}
	defer func() { err = errors.Join(err, r.Close()) }()

	from.NoFile = true
	s, changed, err := settings.Changed(dir, from)
	if err != nil {
		return Replayed{}, err
	}
	p, cal, err := replayPlan(s, r.Info, changed)
	if err != nil {
		return Replayed{}, err
	}
	meter, err := newMeter(s, cal)
	if err != nil {
		return Replayed{}, err
	}

	t, err := newTape(r, meter)
	if err != nil {
		return Replayed{}, err
	}
	defer t.stop()
	t.result.Changed = append([]string{}, changed...)
	if err := t.play(ctx, p); err != nil {
		return Replayed{}, err
	}
	recorded, err := r.Result()
	if recorded != nil {
		t.result.Recorded = reading(*recorded, r.Info)
	}
	return t.result, err
}

func replayPlan(s *settings.Settings, info record.Info, changed []string) (*plan, *calibration.Calibration, error) {
	m := info.Map
	var err error
	if slices.Contains(changed, "map") {
		if m, err = loadMap(s, false, 0, nil); err != nil {
			return nil, nil, err
		}
	}
	cal, err := calibration.Load(s.Calibration)
	if err != nil {
		return nil, nil, usage.Wrap(err)
	}
	if cal.Cities() != info.ChipCities || s.Chip.Cities != info.ChipCities || s.Step != info.Period {
		return nil, nil, usage.Errorf("the run was recorded on a chip for %d cities at a step of %v, which a replay cannot change: "+
			"leave out step, chip.cities, or the calibration of another chip", info.ChipCities, info.Period)
	}
	p, err := newPlan(s, m, info.Dry)
	return p, cal, err
}

func reading(result feedback.Result, info record.Info) *Reading {
	if result.Status != feedback.Solved {
		return nil
	}
	return &Reading{Step: result.Steps, Tour: Outcome{Result: result, Info: info}.Cities()}
}

// compare returns how a replayed step differs from the recorded one.
func compare(was, is feedback.Step, chip int) (d Difference, differs bool) {
	d.Step = was.Number
	switch {
	case was.X == nil && is.X == nil:
		return d, false
	case was.X == nil:
		d.Frame = "trusted now, but not then: " + was.Cause
	case is.X == nil:
		d.Frame = "not trusted now: " + is.Cause
	default:
		for lane := range was.X {
			if change := is.X[lane] - was.X[lane]; math.Abs(change) > max(math.Abs(d.Change), sameX) {
				d.Lane, d.Change = model.LaneName(lane, chip), math.Round(change*resolution)/resolution
			}
		}
	}
	if was.State == feedback.Measured && is.State == feedback.Measured {
		for lane := range was.Lit {
			if name := model.LaneName(lane, chip); is.Lit[lane] && !was.Lit[lane] {
				d.Lit = append(d.Lit, name)
			} else if was.Lit[lane] && !is.Lit[lane] {
				d.Dark = append(d.Dark, name)
			}
		}
	}
	return d, d.Frame != "" || d.Lane != "" || d.Lit != nil || d.Dark != nil
}
