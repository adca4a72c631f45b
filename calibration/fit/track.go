package fit

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/calibration"
)

// Track wraps these errors.
var (
	// ErrAmbiguous says that the chip was found, but not which lane is which.
	ErrAmbiguous = errors.New("the chip has moved so far that its lanes cannot be told apart")
	// ErrLost says that the picture does not show the chip.
	ErrLost = errors.New("the chip cannot be found")
)

// sureMove is the largest move, in lane pitches, that is taken at face value.
// At half a pitch, either neighbour is as likely to be a lane as the other.
const sureMove = 0.45

// The shares of its edges that a picture must show in their places.
const (
	convincingShare = 0.8 // for no better pose to be sought
	leastShare      = 0.45
	leastLandmarks  = 0.3 // fewer, since the organism grows over them
)

// Tracker follows a chip as it drifts, by the edges of its lanes' walls. Regions
// that were drawn on open agar have no walls, and follow whatever edges the
// picture has, by shifts alone. A Tracker is safe for concurrent use.
type Tracker struct {
	cal    *calibration.Calibration
	shape  trackShape
	edges  []trackEdge
	walled bool
	marks  []trackMark
}

// NewTracker returns a tracker for the chip of a calibration.
func NewTracker(cal *calibration.Calibration) (*Tracker, error) {
	if cal.Empty == nil || min(cal.Empty.Bounds().Dx(), cal.Empty.Bounds().Dy()) < 2 || len(cal.Lanes) == 0 {
		return nil, errors.New("the calibration has no picture of the empty lanes: run `amoebarig calibrate` again")
	}
	t := &Tracker{cal: cal, shape: newTrackShape(cal)}
	empty := newTrackView(cal.Empty)
	if t.edges, t.walled = t.wallEdges(empty); !t.walled {
		t.edges = t.landmarkEdges(empty)
	} else if t.shape.ring != nil {
		t.marks = t.findMarks(empty)
	}
	return t, nil
}

// Ring returns the lanes in clockwise order if they are evenly spaced round a
// hub, so that the chip looks the same after a turn by one lane. Otherwise it
// returns nil.
func (t *Tracker) Ring() []int { return slices.Clone(t.shape.ring) }

// Track returns the pose of the chip in a frame, given where it was before. The
// result depends on the arguments alone. The chip is sought all over the frame's
// bounds, which are in the coordinates of the camera's whole picture.
//
// The turn of a ring of lanes shows only up to a whole number of lanes. Dust,
// marks and flaws in the walls settle that number where the chip has them.
// Failing those, the smallest turn is taken, unless it is near half a lane.
func (t *Tracker) Track(frame image.Image, prior calibration.Pose) (calibration.Pose, error) {
	if min(frame.Bounds().Dx(), frame.Bounds().Dy()) < 2 {
		return prior, fmt.Errorf("%w in an empty picture", ErrLost)
	}
	view := newTrackView(frame)
	fits := []trackFit{t.refine(view, prior, false)}
	if !t.convincing(fits[0]) {
		fits = t.search(view, prior, fits)
	}
	switch {
	case fits[0].share >= leastLandmarks && !t.walled:
		return fits[0].pose, nil
	case !t.walled:
		return prior, nil // the organism may have overgrown every landmark
	case fits[0].share < leastShare:
		return prior, fmt.Errorf("%w: only %.0f%% of its walls show: clear the camera's view, check the focus, or put the chip back",
			ErrLost, 100*fits[0].share)
	case t.shape.ring != nil:
		return t.nameRing(view, fits[0], prior)
	}
	return t.nameRow(fits, prior)
}

func (t *Tracker) convincing(f trackFit) bool {
	// A row of lanes that has slid by one lane fits but for the lane at its end.
	return f.share >= convincingShare && (t.shape.ring != nil || !t.walled || f.blankLanes == 0)
}

// nameRow chooses among the fits of a layout that is no ring, best first.
func (t *Tracker) nameRow(fits []trackFit, prior calibration.Pose) (calibration.Pose, error) {
	best, rivals := fits[0], false
	for _, f := range fits[1:] {
		if fits[0].share-f.share > 0.4/float64(len(t.cal.Lanes)) || t.shape.apart(f.pose, fits[0].pose) < t.shape.pitch/2 {
			continue
		}
		if rivals = true; t.shape.apart(f.pose, prior) < t.shape.apart(best.pose, prior) {
			best = f
		}
	}
	if rivals && t.shape.apart(best.pose, prior) > sureMove*t.shape.pitch {
		return prior, fmt.Errorf("%w: put it back where it was", ErrAmbiguous)
	}
	return best.pose, nil
}

// nameRing chooses among the turns that make a ring look the same.
func (t *Tracker) nameRing(view *trackView, found trackFit, prior calibration.Pose) (calibration.Pose, error) {
	pitch := t.shape.turnPitch()
	if lanes := math.Round((found.pose.Turn - prior.Turn) / pitch); lanes != 0 {
		found = t.refine(view, t.shape.turned(found.pose, -lanes), true)
	}
	turn := math.Abs(found.pose.Turn-prior.Turn) / pitch

	verdict := t.askMarks(view, found.pose)
	if !verdict.sure && (turn > 0.1 || found.miss > trackClearMiss) {
		if flaws := t.askFlaws(view, found); flaws.sure {
			verdict = flaws
		}
	}
	switch {
	case verdict.sure && verdict.lanes != 0:
		return t.refine(view, t.shape.turned(found.pose, float64(verdict.lanes)), true).pose, nil
	case verdict.sure, turn <= 0.2, turn <= sureMove && verdict.lanes == 0:
		return found.pose, nil
	}
	near := (found.pose.Turn - prior.Turn) * 180 / math.Pi
	far := near - math.Copysign(pitch*180/math.Pi, near)
	return prior, fmt.Errorf("%w: it may have turned by %+.1f° or by %+.1f°, counting clockwise: turn it back", ErrAmbiguous, near, far)
}
