package strain

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// motion is a guess at the parameters. Spread is the standard deviation of a tick's fluctuation.
type motion struct{ in, out, spread float64 }

// move is what one branch did between two sightings.
type move struct {
	ticks   float64
	seen    float64
	factors [2]float64 // of Δin and Δout
	// free is set if the branch was too far from its lane's ends to be stopped
	// by them. That is judged from where it started, and never from the outcome.
	free bool
}

func (g motion) expects(m move) float64 { return g.in*m.factors[0] + g.out*m.factors[1] }

// branches yields the moves of each lane of each series. The slice is reused.
func branches(all []series, guess motion) iter.Seq[[]move] {
	const ends = 0.06 // of a lane, where the camera reads less faithfully
	return func(yield func([]move) bool) {
		var moves []move
		for _, s := range all {
			for lane := 0; len(s) > 1 && lane < len(s[0].lanes); lane++ {
				moves = moves[:0]
				for i, now := range s[1:] {
					from, to := float64(s[i].lanes[lane].x), now.lanes[lane]
					m := move{ticks: float64(now.ticks), seen: float64(to.x) - from, factors: [2]float64{float64(to.in), float64(to.out)}}
					reach := ends + 3*guess.spread*math.Sqrt(m.ticks)
					m.free = from+min(guess.expects(m), 0) > reach && from+max(guess.expects(m), 0) < 1-reach
					moves = append(moves, m)
				}
				if !yield(moves) {
					return
				}
			}
		}
	}
}

// margin returns the half width of a 99% interval, from a variance that was
// summed over so many branches. Branches, not moves, are the independent units.
func margin(variance float64, branches int) float64 {
	if branches < 3 {
		return math.Inf(1)
	}
	n := float64(branches)
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.995) * math.Sqrt(variance*n/(n-1))
}
