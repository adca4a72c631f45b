package emulator_test

import (
	"flag"
	"image"
	"image/color"
	"slices"
	"testing"
	"time"

	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/model"
)

var trials = flag.Int("trials", 20, "maps for each case of TestDefaultOrganismSolves")

// wantMoves checks that a rig's organism is where the equations are after these patterns.
func wantMoves(t *testing.T, rig *emulator.Rig, o emulator.Opts, patterns ...model.Pattern) {
	t.Helper()
	twin, err := model.NewOrganism(o.Chip.Cities, o.Organism, o.Seed)
	must(t, err)
	for _, lit := range patterns {
		twin.Step(lit)
	}
	if got := rig.Truth().X; !slices.Equal(got, twin.X()) {
		t.Errorf("X is\n%.4f, want\n%.4f", got, twin.X())
	}
}

func pattern(lanes ...int) model.Pattern {
	lit := make(model.Pattern, 16)
	for _, lane := range lanes {
		lit[lane] = true
	}
	return lit
}

func TestOrganismWaitsForBeginThenMovesEveryTick(t *testing.T) {
	o := small()
	o.Step = time.Second
	rig := build(t, o)
	sleep(t, rig, time.Hour+time.Second)
	wantMoves(t, rig, o)
	rig.Begin()
	show(t, rig, mask(rig, 2, 9))
	for range 17 {
		sleep(t, rig, time.Second)
	}
	wantMoves(t, rig, o, pattern(2, 9), pattern(2, 9))
}

func TestOrganismAnswersToTheDose(t *testing.T) {
	for _, c := range []struct {
		name   string
		colour color.RGBA
		lasts  time.Duration
		felt   bool
	}{
		{"white for a third", color.RGBA{255, 255, 255, 255}, 2 * time.Second, true},
		{"white for a sixth", color.RGBA{255, 255, 255, 255}, time.Second, false},
		{"dim", color.RGBA{50, 50, 50, 255}, emulator.Tick, false},
		{"blue", color.RGBA{0, 0, 255, 255}, emulator.Tick, true},
		{"red", color.RGBA{255, 0, 0, 255}, emulator.Tick, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			rig := build(t, small())
			rig.Begin()
			show(t, rig, image.NewUniform(c.colour))
			sleep(t, rig, c.lasts)
			show(t, rig, image.Black)
			sleep(t, rig, emulator.Tick-c.lasts)
			wantMoves(t, rig, small(), slices.Repeat(model.Pattern{c.felt}, 16))
		})
	}
}

func TestLightCountsWhereItLands(t *testing.T) {
	rig := build(t, small())
	show(t, rig, mask(rig, 5))
	for lane, light := range rig.Truth().Light {
		near(t, model.LaneName(lane, 4), light, map[int]float64{5: 1}[lane], 0.04)
	}
	still := emulator.Still{}
	still.Pose.Turn = 2 * 3.14159 / 16
	must(t, rig.Stage(still))
	for lane, light := range rig.Truth().Light {
		near(t, model.LaneName(lane, 4)+" of the turned chip", light, map[int]float64{4: 1}[lane], 0.04)
	}
}

func TestVigorousOrganismOverlooksAPauseForAPicture(t *testing.T) {
	o := small()
	o.Vigour = 12
	rig := build(t, o)
	rig.Begin()
	show(t, rig, mask(rig, 3))
	sleep(t, rig, 500*time.Millisecond)
	show(t, rig, image.Black)
	sleep(t, rig, 1500*time.Millisecond)
	wantMoves(t, rig, o, pattern(3), pattern(3), pattern(3), pattern())
}

// solve runs the equations alone, with the lanes that the map leaves over lit.
// It returns the steps until a tour has been full for three, or 0.
func solve(t *testing.T, chip, cities int, blind bool, seed uint64) int {
	t.Helper()
	ruleOpts := model.DefaultRuleOpts()
	ruleOpts.Blind = blind
	rule, err := model.NewRule(model.RandomMap(cities, seed), ruleOpts)
	must(t, err)
	organism, err := model.NewOrganism(chip, emulator.DefaultOpts().Organism, seed)
	must(t, err)
	x, lit := make(model.Occupancy, cities*cities), make(model.Pattern, cities*cities)
	onChip := slices.Repeat(model.Pattern{true}, chip*chip)
	for step, held := 1, 0; step <= 3000; step++ {
		for city := range cities {
			copy(x[city*cities:][:cities], organism.X()[city*chip:])
		}
		if _, ok := model.ReadTour(x, 0.95); !ok {
			held = 0
		} else if held++; held == 3 {
			return step
		}
		rule.Decide(x, lit)
		for city := range cities {
			copy(onChip[city*chip:], lit[city*cities:][:cities])
		}
		organism.Step(onChip)
	}
	return 0
}

func TestDefaultOrganismSolves(t *testing.T) {
	for cities := 4; cities <= 8; cities++ {
		for _, chip := range slices.Compact([]int{cities, 8}) {
			for _, blind := range []bool{false, true} {
				solved, steps := 0, 0
				for seed := range uint64(*trials) {
					if n := solve(t, chip, cities, blind, seed); n > 0 {
						solved, steps = solved+1, steps+n
					}
				}
				t.Logf("%d cities, chip for %d, blind %-5v: %d of %d, in %d steps", cities, chip, blind, solved, *trials, steps/max(solved, 1))
				if 20*solved < 19**trials {
					t.Error("that is fewer than 19 in 20")
				}
			}
		}
	}
}
