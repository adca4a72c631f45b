package experiment

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/results/analyze/origin"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// sameX is the most by which two recorded numbers differ and still count as one. On
// another kind of processor, rounding may move the last recorded digit.
const sameX = 1.5 / resolution

// Replayed is how a replay compares with the record.
type Replayed struct {
	Steps int `json:"steps"`
	// Frames counts the steps that were measured again. The others are decided
	// again from their recorded occupancy.
	Frames int `json:"frames"`
	// Changed names the settings that differ from the run's own.
	Changed []string `json:"changed_settings"`
	// Meter is the version of this program's meter. RecordedMeters are those that
	// measured the run, in their order, and MeterChanged says that any is another.
	Meter          int          `json:"meter"`
	RecordedMeters []int        `json:"recorded_meters"`
	MeterChanged   bool         `json:"meter_changed"`
	Differences    []Difference `json:"differences"`
	// LightAsRecorded says that no rule decided the light again, as where it is a program that was not started.
	LightAsRecorded bool `json:"light_as_recorded,omitempty"`
	NoMap           bool `json:"-"`
	// Recorded and Found are the tours of the record and of the replay, or nil.
	Recorded *TourAt `json:"recorded_tour"`
	Found    *TourAt `json:"replayed_tour"`
}

// ByMeter counts the differences that come of a changed meter.
func (r Replayed) ByMeter() (count int) {
	for _, d := range r.Differences {
		if d.MeterChanged {
			count++
		}
	}
	return count
}

// Agrees reports whether the replay came out as the record has it, but for what
// a changed meter explains. That may include the tour.
func (r Replayed) Agrees() bool {
	if len(r.Differences) > 0 {
		return r.ByMeter() == len(r.Differences)
	}
	return r.Recorded == nil || (r.Found != nil && r.Found.Step == r.Recorded.Step && slices.Equal(r.Found.Tour, r.Recorded.Tour))
}

// TourAt is a tour and the step at which it was read.
type TourAt struct {
	Step int      `json:"step"`
	Tour []string `json:"tour"`
}

// Difference is a step that came out otherwise.
type Difference struct {
	Step int `json:"step"`
	// MeterChanged says that the step's frame was measured again, by another meter
	// than the record's.
	MeterChanged bool `json:"meter_changed,omitempty"`
	// Frame says how the frame was judged differently, if it was.
	Frame string `json:"frame,omitempty"`
	// Lane is the one whose occupancy differs most, and Change the replay's less
	// the record's.
	Lane   string  `json:"lane,omitempty"`
	Change float64 `json:"change,omitempty"`
	// ThicknessLane and ThicknessChange are the same for the thickness, where both
	// have one.
	ThicknessLane   string  `json:"thickness_lane,omitempty"`
	ThicknessChange float64 `json:"thickness_change,omitempty"`
	// Lit and Dark are the lanes that are so in the replay alone.
	Lit  []string `json:"lit,omitempty"`
	Dark []string `json:"dark,omitempty"`
	// Dimmed are lit in both, at different levels.
	Dimmed []string `json:"other_level,omitempty"`
}

// Replay puts the saved frames of the run in dir through the loop again, with
// the run's settings and whatever the sources change. It only reads the run.
func Replay(ctx context.Context, dir string, from settings.Sources, program Program) (_ Replayed, err error) {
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
	p, cal, err := replayPlan(s, r.Info, changed, program.Rules)
	if err != nil {
		return Replayed{}, err
	}
	meter, err := newMeter(s, cal)
	if err != nil {
		return Replayed{}, err
	}

	meter.recording = origin.IsRecording(r.Info)

	b, err := newPlayback(r, meter)
	if err != nil {
		return Replayed{}, err
	}
	defer b.stop()
	b.result.Changed, b.result.NoMap = append([]string{}, changed...), len(p.cityMap.Cities) == 0
	if err := b.takeLight(p, dir, program); err != nil {
		return Replayed{}, err
	}
	if err := b.play(ctx, p); err != nil {
		return Replayed{}, err
	}
	recorded, err := r.Result()
	if recorded != nil {
		b.result.Recorded = tourOf(*recorded, r.Info)
	}
	return b.result, err
}

func replayPlan(s *settings.Settings, info record.Info, changed []string, rules Rules) (*plan, *calibration.Calibration, error) {
	var err error
	if slices.Contains(changed, "map") && info.Lanes == nil {
		if info.Map, err = loadMap(s, false, 0, nil); err != nil {
			return nil, nil, err
		}
	}
	cal, err := calibration.Load(s.Calibration)
	if err != nil {
		return nil, nil, usage.Wrap(err)
	}
	if len(info.Map.Cities) == 0 && s.NeedsMap() && slices.Contains(changed, "light.rule") {
		return nil, nil, usage.Errorf("the run has no map, and the rule %q needs one: add --set map=FILE", s.Light.Rule)
	}
	if cal.Cities() != info.ChipCities || !slices.Equal(drawnNames(cal), info.Lanes) || (info.Lanes == nil && s.Chip.Cities != info.ChipCities) || s.Step != info.Period {
		return nil, nil, usage.Errorf("the run was recorded on a chip for %d cities at a step of %v, which a replay cannot change: "+
			"leave out step, chip.cities, or the calibration of another chip", info.ChipCities, info.Period)
	}
	p, err := newPlan(s, info, rules)
	return p, cal, err
}

func tourOf(result feedback.Result, info record.Info) *TourAt {
	if result.Tour == nil {
		return nil
	}
	return &TourAt{Step: result.Steps, Tour: Outcome{Result: result, Info: info}.Cities()}
}

// compare returns how a replayed step differs from the recorded one.
func compare(was, is feedback.Step, lanes []string) (d Difference, differs bool) {
	d.Step = was.Number
	switch {
	case was.X == nil && is.X == nil:
		return d, false
	case was.X == nil:
		d.Frame = "trusted now, but not then: " + was.Cause
	case is.X == nil:
		d.Frame = "not trusted now: " + is.Cause
	case was.State == feedback.Measured && is.State == feedback.Missed:
		d.Frame = "trusted, but " + is.Cause
	default:
		d.Lane, d.Change = largestChange(was.X, is.X, lanes)
		d.ThicknessLane, d.ThicknessChange = largestChange(was.Thickness, is.Thickness, lanes)
	}
	if was.State == feedback.Measured && is.State == feedback.Measured {
		for lane := range was.Lit {
			if name := lanes[lane]; is.Lit[lane] && !was.Lit[lane] {
				d.Lit = append(d.Lit, name)
			} else if was.Lit[lane] && !is.Lit[lane] {
				d.Dark = append(d.Dark, name)
			} else if was.Level(lane) != is.Level(lane) {
				d.Dimmed = append(d.Dimmed, name)
			}
		}
	}
	return d, d.Frame != "" || d.Lane != "" || d.ThicknessLane != "" || d.Lit != nil || d.Dark != nil || d.Dimmed != nil
}

// largestChange names the lane that differs most, if any does by more than sameX.
func largestChange(was, is []float64, lanes []string) (name string, largest float64) {
	for lane := range min(len(was), len(is)) {
		if change := is[lane] - was[lane]; math.Abs(change) > max(math.Abs(largest), sameX) {
			name, largest = lanes[lane], change
		}
	}
	return name, math.Round(largest*resolution) / resolution
}
