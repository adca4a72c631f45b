package report

import (
	"math"
	"testing"

	"github.com/amoebarig/amoebarig/internal/test/runtest"
)

func TestTheRhythmOfTheTourAndOfTheOthers(t *testing.T) {
	const steps = 150
	run := runtest.New(t, "run", runtest.Info())
	for n := 1; n <= steps; n++ {
		s := runtest.Step(n)
		s.Thickness = make([]float64, len(s.X))
		// The tour's lanes beat as one. Of the others, three are in step and one against them.
		for place, city := range runtest.Tour() {
			s.Thickness[city*runtest.ChipCities+place] = 0.2 + 0.02*math.Cos(2*math.Pi*s.Elapsed.Seconds()/120)
		}
		for lane, sign := range map[int]float64{0: 1, 2: 1, 3: 1, 6: -1} {
			s.Thickness[lane] = 0.1 + sign*0.01*math.Cos(2*math.Pi*s.Elapsed.Seconds()/80)
		}
		run.Add(s)
	}
	r := build(t, run.Finish(runtest.Solved(steps)))
	p := open(t, r)
	expectTexts(t, p, ".rhythm td", "120", "0.02", "1", "80", "0.01", "0.5")
	expectTexts(t, p, ".rhythm svg > title", "Kymograph of each lane's thickness", "Phases at step 150", "Period, amplitude and synchrony over time")
	expectNothingHidden(t, p, "report-rhythm-phone")
}
