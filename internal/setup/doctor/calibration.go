package doctor

import (
	"errors"
	"image"
	"io/fs"
	"slices"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/fit"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/sight"
)

const (
	day          = 24 * time.Hour
	oldest       = 7 * day
	largestError = 1.0  // pixels
	largestShift = 1.0  // lane widths
	occupied     = 0.05 // of a lane
)

// chipCities is the chip's n as a run finds it: lanes that were drawn stand in
// for a chip.cities that is left out.
func chipCities(s *settings.Settings, cal *calibration.Calibration) int {
	if cal != nil && cal.Drawn && cal.Cities() > 0 && !s.Given("chip.cities") {
		return cal.Cities()
	}
	return s.Chip.Cities
}

// checkCalibration takes what loading the calibration gave.
func (e *examination) checkCalibration(cal *calibration.Calibration, err error) {
	s := e.Settings
	if errors.Is(err, fs.ErrNotExist) {
		e.note("calibration", Warning, "there is none yet at %s: run `amoebarig calibrate` before the first run", s.Calibration)
		e.checkChip()
		return
	}
	if err == nil {
		err = e.suits(cal)
	}
	if err != nil {
		e.fail("calibration", err)
		return
	}
	e.saved = cal.Crop()
	e.judgeCalibration(cal)
	e.checkFit(cal)
	e.checkStep(cal)
}

func (e *examination) suits(cal *calibration.Calibration) error {
	var camera image.Point
	if e.frame != nil {
		camera = e.frame.Bounds().Size()
	}
	if err := cal.Suits(e.Settings.Chip, camera, e.projector); err != nil || cal.Cities() > 0 || !e.Settings.NeedsMap() {
		return err
	}
	return errors.New("its lanes can be measured but not run for a tour: name them A1, A2 … for a whole grid and run `amoebarig calibrate` again, or set light.rule to program or protocol")
}

func (e *examination) judgeCalibration(cal *calibration.Calibration) {
	const again = "run `amoebarig calibrate` again"
	switch age, worst := e.Now.Sub(cal.Created), max(cal.CameraError.RMS, cal.ProjectorError.RMS); {
	case age < -time.Hour:
		e.note("calibration", Warning, "it is dated %s, which is yet to come: set this computer's clock", cal.Created.Format(time.DateTime))
	case age > oldest:
		e.note("calibration", Warning, "its age is %d days, and lamps and mounts drift: %s", age/day, again)
	case worst > largestError:
		e.note("calibration", Warning, "its error is %.1f pixels: focus the camera and the projector, and %s", worst, again)
	default:
		e.note("calibration", OK, "its age is %.1f hours; its error is %.2f camera and %.2f projector pixels", max(0, age.Hours()), cal.CameraError.RMS, cal.ProjectorError.RMS)
	}
}

// checkChip tells, before there is a calibration, whether one could be made from this view.
func (e *examination) checkChip() {
	chip, err := rig.FitOpts(e.Settings)
	if err != nil {
		e.note("chip", Failed, "%v (the setting is chip.lanes)", err)
		return
	}
	if e.frame == nil {
		return
	}
	cal, err := fit.FromImage(e.frame, chip)
	if err != nil {
		e.note("chip", Warning, "%v", err)
		return
	}
	e.saved = cal.Crop()
	if cal.Drawn {
		e.note("chip", OK, "the %d lanes of chip.lanes are taken as they were drawn", len(cal.Lanes))
		return
	}
	e.note("chip", OK, "all %d lanes are in view", len(cal.Lanes))
}

// checkFit holds the calibration against what the camera sees now.
func (e *examination) checkFit(cal *calibration.Calibration) {
	if e.frame == nil {
		e.note("fit", Skipped, "there is no picture to hold the calibration against")
		return
	}
	eye, err := sight.New(cal, sight.Opts{Mode: occupancy.Mode(e.Settings.Measure.Mode), Track: true})
	var reading sight.Reading
	frame, sizeErr := cal.Cropped(e.frame)
	if err = errors.Join(err, sizeErr); err == nil {
		reading, err = eye.Look(frame)
	}
	if err != nil {
		e.note("fit", Failed, "%v; if the rig has changed or the desktop shines on the chip, run `amoebarig calibrate`", err)
		return
	}
	switch shift := shiftInLanes(cal, reading.Pose); {
	case shift > largestShift || shift > 0.1 && !e.Settings.Measure.Track:
		e.note("fit", Warning, "the chip lies %.1f lane widths from where it was calibrated: if it was not the chip that moved, or measure.track is off, run `amoebarig calibrate` again", shift)
	case slices.Max(reading.X) > occupied:
		e.note("fit", Warning, "a lane reads %.0f%% full: if no organism is in it, clean the chip or run `amoebarig calibrate` again", 100*slices.Max(reading.X))
	default:
		e.note("fit", OK, "the lanes are empty, and %.2f lane widths from where they were calibrated", shift)
	}
}

// shiftInLanes is how far the pose moves any lane's tip, in widths of that lane.
func shiftInLanes(cal *calibration.Calibration, pose calibration.Pose) (shift float64) {
	for _, lane := range cal.Lanes {
		width := lane.Outline.Area() / lane.Tip.Sub(lane.Root).Length()
		shift = max(shift, pose.Apply(lane.Tip).Sub(lane.Tip).Length()/width)
	}
	return shift
}

func (e *examination) checkStep(cal *calibration.Calibration) {
	step, dark := e.Settings.Step, rig.MinStep(e.Settings, cal).Round(time.Millisecond)
	if step < dark {
		e.note("step", Failed, "%v is too short for a camera that needs %v for a frame: lengthen step", step, dark)
		return
	}
	e.note("step", OK, "the mask is off for up to %v in every %v", dark, step)
}
