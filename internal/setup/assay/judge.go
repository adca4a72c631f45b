package assay

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/amoebarig/amoebarig/feedback/record"
)

const (
	// A response is claimed up to p = claimP, and ruled out only above doubtP.
	claimP, doubtP = 0.01, 0.05
	// deals is the size of the randomisation test, and resamples that of the bootstrap.
	deals, resamples = 1999, 400
	// leastBranches give an interval.
	leastBranches = 3
	// usefulRetreat is in lane lengths a minute. Any slower, and a full lane takes over 100 minutes to empty.
	usefulRetreat = 0.01
	// turning is the share of a round that is left to the branches to turn in.
	turning = 3.0 / 8
	// withdrawn is the length up to which a branch has left its lane: a third of the least that is dealt.
	withdrawn = roomToRetreat / 3
	// leastMeasured is the share of its steps that a round needs in order to count.
	leastMeasured = 0.9
)

// The verdicts.
const (
	responds   = "responds"
	noResponse = "no response"
	cannotTell = "cannot tell"
)

// Result is what an assay found. Levels are values of light.level.
type Result struct {
	Version int `json:"version"`
	// Responds is nil where the assay cannot tell.
	Responds *bool  `json:"responds"`
	Verdict  string `json:"verdict"`
	Reason   string `json:"reason"`
	// EndedEarly says what stopped the assay, if something did.
	EndedEarly string `json:"stopped,omitempty"`
	// Level is the lowest that clearly drives branches back.
	Level *float64 `json:"level"`
	// Latency is the time in seconds until branches turn, under Level or more.
	Latency         *float64    `json:"latency_s"`
	LatencyInterval *[2]float64 `json:"latency_s_95"`
	// P is the chance of so clear a trend with the level, if the light does nothing.
	P      *float64 `json:"p"`
	Doses  []Dose   `json:"levels"`
	Rounds int      `json:"rounds"`
	// Spoilt counts the rounds that were left out.
	Spoilt int    `json:"rounds_left_out"`
	Seed   uint64 `json:"seed"`
	Dir    string `json:"dir"`

	step time.Duration
}

// Dose is what the branches did under one level.
type Dose struct {
	Level    float64 `json:"level"`
	Branches int     `json:"branches"`
	// Retreat is in lane lengths a minute, and negative for growth.
	Retreat  *float64    `json:"retreat_per_min"`
	Interval *[2]float64 `json:"retreat_per_min_95"`

	retreats []float64
	branches []branch
}

// judge sums up the rounds that were whole, and whose light was not in doubt. Top is light.level.
func (d *dealer) judge(top float64, doubtful []record.Span) Result {
	r := Result{Version: formatVersion, Verdict: cannotTell, step: d.step}
	for _, share := range shares {
		r.Doses = append(r.Doses, Dose{Level: math.Round(share*top*1e4) / 1e4})
	}
	var levels, retreats [][]float64 // by round
	for _, round := range d.rounds {
		overlaps := func(s record.Span) bool { return s.First < round.last && s.Last >= round.first }
		if !round.over || float64(round.measured) < leastMeasured*float64(d.steps) || slices.ContainsFunc(doubtful, overlaps) {
			r.Spoilt++
			continue
		}
		var level, retreat []float64
		for _, b := range round.branches {
			dose, speed := &r.Doses[b.dose], d.retreat(b)
			dose.branches, dose.retreats = append(dose.branches, b), append(dose.retreats, speed)
			level, retreat = append(level, shares[b.dose]), append(retreat, speed)
		}
		r.Rounds, levels, retreats = r.Rounds+1, append(levels, level), append(retreats, retreat)
	}
	for i := range r.Doses {
		r.Doses[i].estimate()
	}
	switch {
	case len(d.rounds) == 0:
		r.Reason = fmt.Sprintf("no light was tried, for half of the lanes never held a branch of %.0f%% of their length. "+
			"Check that the organism is alive and that the meter sees it, and start again later or with a longer --wait", 100*wellOut)
	case r.Rounds == 0 && len(doubtful) > 0:
		r.Reason = "the light was not seen to arrive. Check the projector's lamp, cable and shutter"
	case r.Rounds == 0:
		r.Reason = "no round was measured to its end. The run's report says why"
	case slices.ContainsFunc(r.Doses, func(d Dose) bool { return d.Interval == nil }):
		r.Reason = fmt.Sprintf("some level had fewer than %d branches. Give it longer with --for", leastBranches)
	default:
		r.P = new(trendP(levels, retreats, d.random))
		d.conclude(&r)
	}
	return r
}

func (d *dealer) conclude(r *Result) {
	lowest, strongest := lowestThatRepels(r.Doses), r.Doses[len(r.Doses)-1]
	switch {
	case *r.P <= claimP && lowest > 0:
		r.Verdict, r.Responds, r.Level = responds, new(true), new(max(r.Doses[lowest].Level, leastLevel))
		r.Reason = fmt.Sprintf("branches retreat from light.level %g on, and not clearly at %g", r.Doses[lowest].Level, r.Doses[lowest-1].Level)
		d.findLatency(r, lowest)
	case *r.P <= claimP:
		r.Reason = "the light holds branches back, but no level clearly makes them retreat. Use stronger or bluer light, or a longer --for"
	case *r.P > doubtP && strongest.Interval[1] < usefulRetreat && time.Duration(d.steps+1)*d.step >= usualRound:
		r.Verdict, r.Responds = noResponse, new(false)
		r.Reason = fmt.Sprintf("up to light.level %g, lit branches do as dark ones do. Use stronger or bluer light, or a fresh culture", strongest.Level)
	default:
		r.Reason = "too few branches were followed, or for too short a time, to show a response or to rule one out. Give it longer with --for"
	}
}

// retreat is the least-squares slope of a branch's length, once it has had time to turn.
// For a branch that leaves its lane the round ends there, or the quickest would seem to stand still.
func (d *dealer) retreat(b branch) float64 {
	end := d.steps
	for b.x[end-1] <= withdrawn {
		end--
	}
	x := b.x[int(turning*float64(end)) : end+1]
	minutes := floats.Span(make([]float64, len(x)), 0, float64(len(x)-1)*d.step.Minutes())
	_, slope := stat.LinearRegression(minutes, x, nil, false)
	return -slope
}

// estimate gives the mean, and Student's 95% interval.
func (d *Dose) estimate() {
	if d.Branches = len(d.retreats); d.Branches == 0 {
		return
	}
	mean, deviation := stat.MeanStdDev(d.retreats, nil)
	if d.Retreat = &mean; d.Branches >= leastBranches {
		n := float64(d.Branches)
		half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)
		d.Interval = &[2]float64{mean - half, mean + half}
	}
}

// trendP is a one-sided randomisation test of retreat against level, which deals each
// round anew. If the light does nothing, no branch would have moved otherwise under
// another deal, so it holds however lanes depend on each other. It shuffles the levels.
func trendP(levels, retreats [][]float64, random *rand.Rand) float64 {
	trend := func() (sum float64) {
		for i := range levels {
			sum += floats.Dot(levels[i], retreats[i])
		}
		return sum
	}
	observed, asClear := trend()-1e-12, 1 // The order of a sum must not part equals.
	for range deals {
		for _, l := range levels {
			random.Shuffle(len(l), func(i, j int) { l[i], l[j] = l[j], l[i] })
		}
		if trend() >= observed {
			asClear++
		}
	}
	return float64(asClear) / (deals + 1)
}

// lowestThatRepels returns the lowest dose under which branches clearly shrink, and
// clearly more than in the dark, while no higher one lets them grow; or 0. To differ
// from the dark is not enough: dark lanes grow by what lit ones give up.
func lowestThatRepels(doses []Dose) (lowest int) {
	dark := doses[0]
	for i := len(doses) - 1; i > 0 && *doses[i].Retreat > 0; i-- {
		d := doses[i]
		margin := math.Hypot(*d.Retreat-d.Interval[0], *dark.Retreat-dark.Interval[0])
		if d.Interval[0] > 0 && *d.Retreat-*dark.Retreat > margin {
			lowest = i
		}
	}
	return lowest
}

// findLatency takes the time at which the mean length peaks, over the branches that have
// newly come under light that repels, with a percentile bootstrap for its interval.
func (d *dealer) findLatency(r *Result, lowest int) {
	var fresh []branch
	for _, dose := range r.Doses[lowest:] {
		fresh = append(fresh, slices.DeleteFunc(slices.Clone(dose.branches), func(b branch) bool { return b.before >= lowest })...)
	}
	if len(fresh) < leastBranches {
		return
	}
	peak := func(branches []branch) float64 { return float64(floats.MaxIdx(course(branches))) * d.step.Seconds() }
	peaks, drawn := make([]float64, resamples), make([]branch, len(fresh))
	for i := range peaks {
		for j := range drawn {
			drawn[j] = fresh[d.random.IntN(len(fresh))]
		}
		peaks[i] = peak(drawn)
	}
	slices.Sort(peaks)
	r.Latency = new(peak(fresh))
	r.LatencyInterval = &[2]float64{stat.Quantile(0.025, stat.Empirical, peaks, nil), stat.Quantile(0.975, stat.Empirical, peaks, nil)}
}

// course is the mean change of length since the deal, at each step of a round.
func course(branches []branch) []float64 {
	mean := make([]float64, len(branches[0].x))
	for _, b := range branches {
		floats.AddScaled(mean, 1/float64(len(branches)), b.x)
	}
	floats.AddConst(-mean[0], mean)
	return mean
}
