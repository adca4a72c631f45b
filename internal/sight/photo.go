package sight

import (
	"errors"
	"image"
	"math"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/track"
)

// Placed moves a frame that a run saved, which has the size of the crop, to its place in the camera's
// picture. It leaves any other picture as it is.
func Placed(photo image.Image, cal *calibration.Calibration) image.Image {
	if crop := cal.Crop(); photo.Bounds().Size() == crop.Size() {
		switch p := photo.(type) {
		case *image.RGBA:
			p.Rect = crop
		case *image.RGBA64:
			p.Rect = crop
		case *image.Gray:
			p.Rect = crop
		case *image.Gray16:
			p.Rect = crop
		}
	}
	return photo
}

// LookAnew reads a photo, which may or may not follow on from the last one.
//
// The chip is sought all over it, starting from its place at calibration. The
// last photo matters only where a series has drifted round so far that this
// would leave the lanes' names in doubt, or change them.
func (e *Eye) LookAnew(photo image.Image) (Reading, error) {
	if err := e.cal.SuitsPicture(photo.Bounds()); err != nil {
		return Reading{}, err
	}
	reading, err := e.read(photo, calibration.Pose{})
	if err == nil || errors.Is(err, track.ErrAmbiguous) {
		if next, ok := e.inSeries(photo, reading, err == nil); ok {
			reading, err = next, nil
		}
	}
	if err != nil {
		return Reading{}, err
	}
	e.Recall(reading.X, reading.Pose)
	return reading, nil
}

// inSeries returns the reading that carries on from the last, if it differs from
// the one of the photo alone and there is reason to prefer it.
func (e *Eye) inSeries(photo image.Image, alone Reading, named bool) (Reading, bool) {
	ring := e.tracker.Ring()
	if ring == nil || e.last.X == nil || named && math.Abs(turnInLanes(e.last.Pose, alone.Pose, len(ring))) < 0.5 {
		return Reading{}, false
	}
	next, err := e.read(photo, e.last.Pose)
	if err != nil {
		return Reading{}, false
	}
	m := match(ring, e.last.X, next.X)
	slight := math.Abs(turnInLanes(e.last.Pose, next.Pose, len(ring))) < slightTurn
	return next, m.confirms() || slight && !m.suggests()
}
