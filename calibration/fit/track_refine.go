package fit

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/amoebarig/amoebarig/calibration"
)

// trackFit is a pose, and how well a frame bears it out.
type trackFit struct {
	pose       calibration.Pose
	share      float64 // of the edges that are in their places; tips count for half
	blankLanes int     // lanes with hardly any that are
	miss       float64 // the mean distance of the edges found from their places, in pixels
}

// trackOffset is how far an edge was seen from where a pose puts it.
type trackOffset struct {
	edge   int
	offset float64
	// lever is how the offset grows with the shifts, and with the turn and the
	// stretch as they move the rim.
	lever [4]float64
}

func (o *trackOffset) left(move [4]float64) float64 {
	return o.offset - o.lever[0]*move[0] - o.lever[1]*move[1] - o.lever[2]*move[2] - o.lever[3]*move[3]
}

// refine moves a pose until the edges are in their places. Rough says that it
// may start several pixels off.
func (t *Tracker) refine(view *trackView, pose calibration.Pose, rough bool) trackFit {
	offsets := make([]trackOffset, 0, len(t.edges))
	var move [4]float64
	for pass := range 5 {
		wide := rough && pass < 2
		offsets = t.appendOffsets(offsets[:0], view, pose, wide)
		move = t.bestMove(offsets, wide)
		pose = t.shape.moved(pose, point{X: move[0], Y: move[1]}, move[2]/t.shape.radius, move[3]/t.shape.radius)
		if !wide && max(math.Abs(move[0]), math.Abs(move[1]), math.Abs(move[2]), math.Abs(move[3])) < t.shape.stride() {
			break
		}
	}
	return t.judge(pose, offsets, move)
}

func (t *Tracker) appendOffsets(offsets []trackOffset, view *trackView, pose calibration.Pose, wide bool) []trackOffset {
	motion := newTrackMotion(pose)
	middle := motion.place(t.shape.middle)
	// The organism may leave little of a wall's contrast. But a landmark that has
	// lost much is overgrown, and what shows there is the organism's own texture.
	faintest := 0.02
	if !t.walled {
		faintest = 0.5
	}
	for i := range t.edges {
		e, reach := &t.edges[i], t.shape.reach()
		if wide && e.tip {
			reach *= 3 // unlike a side, a tip has no twin next to it
		}
		at, uphill := motion.place(e.at), motion.direct(e.uphill)
		offset, slope, ok := t.sight(view, at, uphill, reach)
		if !ok || slope < faintest*e.slope {
			continue
		}
		offsets = append(offsets, trackOffset{})
		o := &offsets[len(offsets)-1]
		o.edge, o.offset, o.lever[0], o.lever[1] = i, offset, uphill.X, uphill.Y
		if t.walled {
			arm := at.Sub(middle).Mul(1 / t.shape.radius)
			o.lever[2], o.lever[3] = arm.Cross(uphill), arm.Dot(uphill)
		}
	}
	return offsets
}

// bestMove explains the offsets by least squares. Each round is less patient
// with those that do not fit, such as the organism's own edges.
func (t *Tracker) bestMove(offsets []trackOffset, wide bool) [4]float64 {
	// Where the edges say nothing, as of a slide along one straight wall, a
	// little inertia keeps the chip where it was.
	const inertia = 0.05
	var move [4]float64
	patience := 2 * float64(t.shape.reach()) * t.shape.stride()
	if wide {
		patience *= 3
	}
	for ; patience > t.shape.stride(); patience /= 1.8 {
		var normal [16]float64
		var right [4]float64
		for k := range offsets {
			o := &offsets[k]
			left := o.left(move) / patience
			if left*left >= 1 {
				continue
			}
			weight := (1 - left*left) * (1 - left*left) // Tukey's biweight
			for i, a := range o.lever {
				right[i] += weight * a * o.offset
				for j := i; j < 4; j++ {
					normal[4*i+j] += weight * a * o.lever[j]
				}
			}
		}
		for i := range 4 {
			normal[5*i] += inertia
		}
		var factors mat.Cholesky
		if !factors.Factorize(mat.NewSymDense(4, normal[:])) || factors.SolveVecTo(mat.NewVecDense(4, move[:]), mat.NewVecDense(4, right[:])) != nil {
			return [4]float64{}
		}
	}
	return move
}

func (t *Tracker) judge(pose calibration.Pose, offsets []trackOffset, move [4]float64) trackFit {
	f, tolerance := trackFit{pose: pose}, 1.2*t.shape.stride()
	type tally struct{ all, placed float64 }
	var sides, tips tally
	lanes := make([]tally, len(t.cal.Lanes))
	kind := func(e *trackEdge) *tally {
		if e.tip {
			return &tips
		}
		return &sides
	}
	for i := range t.edges {
		kind(&t.edges[i]).all++
		lanes[t.edges[i].lane].all++
	}
	for k := range offsets {
		o := &offsets[k]
		left := math.Abs(o.left(move))
		f.miss += min(left, tolerance) / t.shape.pixel / float64(len(offsets))
		if left < tolerance {
			kind(&t.edges[o.edge]).placed++
			lanes[t.edges[o.edge].lane].placed++
		}
	}
	for _, lane := range lanes {
		if lane.placed < 0.4*lane.all {
			f.blankLanes++
		}
	}
	if f.share = sides.placed / max(sides.all, 1); tips.all >= float64(len(lanes))/2 {
		f.share = (f.share + tips.placed/tips.all) / 2
	}
	return f
}
