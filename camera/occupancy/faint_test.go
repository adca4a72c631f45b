package occupancy_test

import (
	"fmt"
	"image"
	"testing"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/internal/test/sketch"
)

func TestFaintBranchesThatFillMostLanesAreNotTakenForTheAgar(t *testing.T) {
	b := chip()
	for _, hub := range []float64{0, 3} {
		for _, thinner := range []float64{0.8, 0.9} {
			for look, develop := range map[string]func(image.Image) image.Image{"colour": asIs, "grey": sketch.InGrey} {
				name := fmt.Sprint(look, ", hub ", hub, ", thinner by ", thinner)
				cal := b.Calibration(develop(b.Paint(sketch.Shot{Hub: hub})))
				shot := sketch.Shot{X: all(1), Pulse: all(-thinner), Hub: hub, Seed: 1}
				copy(shot.X, []float64{0, 0, 0, 0})
				marks := calibration.Marks{Organism: mark(b, 8, 0.5), Agar: mark(b, 1, 0.5)}
				var err error
				if cal.Lesson, _, err = must(occupancy.NewMeter(cal, occupancy.Opts{})).Teach(develop(b.Paint(shot)), calibration.Pose{}, marks); err != nil {
					t.Errorf("%s: %v", name, err)
					continue
				}
				shot.Seed = 2
				wantX(t, name, measure(cal, develop(b.Paint(shot))), shot.X)
			}
		}
	}
}
