package sight

import (
	"fmt"
	"image"
	"math"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/track"
	"github.com/amoebarig/amoebarig/camera/occupancy"
)

// Turns of a ring, in lanes.
const (
	// slightTurn would be a whole lane further only by a great coincidence.
	slightTurn = 0.2
	// provenTurn is more than the tracker reports without proof from the chip itself.
	provenTurn = 0.45
)

// followsOn checks a reading against the last one. The organism changes little
// from one frame to the next, so its shape tells which lane is which.
func (e *Eye) followsOn(frame image.Image, r Reading) error {
	ring := e.tracker.Ring()
	if ring == nil || len(e.last.X) != len(r.X) {
		return nil
	}
	// A lesson changes the reading, so the frame is judged as the meter of the last one sees it.
	like, jumps := r, e.jumps
	if e.former != nil {
		if lanes, err := e.former.Measure(frame, r.Pose); err == nil && e.holdHidden(Reading{Reading: lanes}) == nil {
			like.Reading = lanes
		} else {
			jumps = true
		}
	}
	if e.track {
		if err := e.checkNames(ring, like); err != nil {
			return err
		}
	}
	if jumps || e.checkPace(ring, like) == nil {
		return nil
	}
	return e.checkPace(ring, r) // The lesson may be the cure for what the former meter sees.
}

// checkPace refuses a change that is too sudden for an organism.
func (e *Eye) checkPace(ring []int, r Reading) error {
	// In a grey picture with a black plate, only its suddenness gives a shadow away.
	if filled := filledAtOnce(ring, e.last.X, r.X); filled >= max(5, len(ring)/4) {
		return fmt.Errorf("%w, or the lamp has dimmed: %d lanes side by side have filled at once: clear the way of the light", occupancy.ErrObstructed, filled)
	}
	// Nor can such a picture tell lanes that are all full from a dimmer lamp.
	if emptied := emptiedAtOnce(e.last.X, r.X); emptied >= max(5, len(ring)/2) {
		return fmt.Errorf("the organism has gone from %d lanes at once: check the lamp, and that the organism is in place", emptied)
	}
	return nil
}

func (e *Eye) checkNames(ring []int, r Reading) error {
	turn := turnInLanes(e.last.Pose, r.Pose, len(ring))
	if math.Abs(turn) > provenTurn {
		return nil
	}
	m := match(ring, e.last.X, r.X)
	jolted := math.Abs(turn) > slightTurn
	switch {
	case m.proves(), jolted && m.suggests():
		return fmt.Errorf("%w: the organism's shape says that it has turned by %+.1f°, counting clockwise: turn it back",
			track.ErrAmbiguous, (turn+float64(m.lanes))*360/float64(len(ring)))
	case jolted && !m.confirms() && (e.doubting || m.same > 0.1):
		return fmt.Errorf("%w: it has turned by %+.1f° and perhaps by whole lanes besides, counting clockwise: turn it back",
			track.ErrAmbiguous, turn*360/float64(len(ring)))
	}
	return nil
}

func turnInLanes(from, to calibration.Pose, lanes int) float64 {
	return (to.Turn - from.Turn) * float64(lanes) / (2 * math.Pi)
}

// likeness holds root mean square differences between two readings.
type likeness struct {
	same  float64 // with the lanes as they are named
	other float64 // with the best other naming
	lanes int     // by which the chip has then turned further clockwise
}

// readingNoise is a difference that may come of measuring alone.
const readingNoise = 0.004

func (m likeness) proves() bool   { return m.same > 5*m.other+3*readingNoise }
func (m likeness) suggests() bool { return m.same > 1.1*m.other+readingNoise }
func (m likeness) confirms() bool { return m.other > 1.4*m.same+readingNoise }

func match(ring []int, before, after []float64) likeness {
	difference := func(lanes int) float64 {
		var sum, squares float64
		for i, lane := range ring {
			d := after[ring[(i+lanes+len(ring))%len(ring)]] - before[lane]
			sum, squares = sum+d, squares+d*d
		}
		// Growth in all lanes alike says nothing of their names.
		n := float64(len(ring))
		return math.Sqrt(max(squares/n-sum*sum/(n*n), 0))
	}
	m := likeness{same: difference(0), other: math.Inf(1)}
	for lanes := -(len(ring) - 1) / 2; lanes <= len(ring)/2; lanes++ {
		if d := difference(lanes); lanes != 0 && d < m.other {
			m.other, m.lanes = d, lanes
		}
	}
	return m
}

// filledAtOnce returns the longest run of neighbouring lanes that were less than
// half full, and are now full.
func filledAtOnce(ring []int, before, after []float64) int {
	run, longest := 0, 0
	for i := range 2 * len(ring) {
		if lane := ring[i%len(ring)]; before[lane] < 0.5 && after[lane] > 0.97 {
			run++
			longest = max(longest, run)
		} else {
			run = 0
		}
	}
	return min(longest, len(ring))
}

// emptiedAtOnce counts the lanes that were nearly full, and are now empty.
func emptiedAtOnce(before, after []float64) int {
	emptied := 0
	for lane, x := range after {
		if before[lane] > 0.8 && x < 0.05 {
			emptied++
		}
	}
	return emptied
}
