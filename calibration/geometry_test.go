package calibration_test

import (
	"image"
	"math"
	"strings"
	"testing"

	"periph.io/x/conn/v3/physic"
	"pgregory.net/rapid"

	"github.com/amoebarig/amoebarig/calibration"
)

type point = calibration.Point

func near(p, q point) bool { return p.Sub(q).Length() < 1e-6 }

func wantFailure(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one that says %q", err, words)
	}
}

func TestLanesRunClockwiseFromTheTop(t *testing.T) {
	lanes := calibration.DefaultChip().Lanes()
	for i, want := range map[int]calibration.Lane{
		0:  {Name: "A1", Root: point{Y: -6}, Tip: point{Y: -9}},
		16: {Name: "C1", Root: point{X: 6}, Tip: point{X: 9}},
	} {
		got := lanes[i]
		if got.Name != want.Name || !near(got.Root, want.Root) || !near(got.Tip, want.Tip) ||
			math.Abs(got.Outline.Area()-3*0.45) > 1e-9 || !near(got.Outline.Centroid(), want.Root.Lerp(want.Tip, 0.5)) {
			t.Errorf("lane %d is %+v, want %+v", i, got, want)
		}
	}
}

func TestValidateRefusesExactlyTheChipsWhoseLanesOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		chip := calibration.DefaultChip()
		chip.Cities = rapid.IntRange(3, 12).Draw(t, "cities")
		chip.LaneWidth = physic.Distance(rapid.IntRange(100, 2000).Draw(t, "width")) * physic.MicroMetre
		lanes := chip.Lanes()
		// The right side of A1 must start left of the left side of A2.
		overlap := lanes[0].Outline[3].Cross(lanes[1].Outline[0]) <= 0
		if err := chip.Validate(); (err != nil) != overlap {
			t.Fatalf("overlap is %t, but Validate says %v", overlap, err)
		}
	})
}

func TestValidateNamesTheSetting(t *testing.T) {
	for key, change := range map[string]func(*calibration.Chip){
		"chip.cities is 2":    func(c *calibration.Chip) { c.Cities = 2 },
		"chip.cities is 27":   func(c *calibration.Chip) { c.Cities = 27 },
		"chip.hub_radius is":  func(c *calibration.Chip) { c.HubRadius = 0 },
		"chip.lane_length is": func(c *calibration.Chip) { c.LaneLength = -1 },
		"chip.lane_width is":  func(c *calibration.Chip) { c.LaneWidth = 0 },
		"chip.lane_width less than 0.377mm, or chip.hub_radius more than 7.16mm": func(c *calibration.Chip) { c.Cities = 10 },
	} {
		chip := calibration.DefaultChip()
		change(&chip)
		wantFailure(t, chip.Validate(), key)
	}
}

func TestPoseTurnsClockwiseBeforeItShifts(t *testing.T) {
	pose := calibration.Pose{X: 1, Turn: math.Pi / 2, Stretch: 1}
	if got := pose.Apply(point{Y: -1}); !near(got, point{X: 3}) {
		t.Errorf("up became %v, want (3, 0)", got)
	}
}

func TestPolygonWithANotch(t *testing.T) {
	g := calibration.Polygon{{X: -0.5}, {X: 3.5}, {X: 3.5, Y: 4}, {X: 1.5, Y: 1}, {X: -0.5, Y: 4}}
	if g.Area() != 10 || g.Bounds() != image.Rect(-1, 0, 4, 4) || g.Contains(point{X: 1.5, Y: 2}) || !g.Contains(point{X: 3, Y: 2}) {
		t.Errorf("wrong area %g, bounds %v or inside", g.Area(), g.Bounds())
	}
}

func TestProjectFollowsBrownAndConrady(t *testing.T) {
	o := calibration.Optics{
		Size: image.Pt(800, 600), Homography: [9]float64{500, 0, 400, 0, 500, 300, 0, 0, 1},
		Radial: [2]float64{0.1, 0.04}, Tangential: [2]float64{0.01, 0.02},
	}
	// With r² = 0.25: x = 0.3·1.0275 + 0.0024 + 0.0086, and y = 0.4·1.0275 + 0.0057 + 0.0048.
	if got, want := o.Project(point{X: 0.3, Y: 0.4}), (point{X: 400 + 500*0.31925, Y: 300 + 500*0.4215}); !near(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestUnprojectUndoesProject(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(size float64) float64 { return rapid.Float64Range(-size, size).Draw(t, "") }
		sin, cos := math.Sincos(draw(math.Pi))
		mirror := math.Copysign(30, draw(1))
		o := calibration.Optics{
			Size:       image.Pt(1280, 720),
			Homography: [9]float64{mirror * cos, -30 * sin, 640 + draw(200), mirror * sin, 30 * cos, 360, draw(0.005), draw(0.005), 1},
			Radial:     [2]float64{draw(0.1), draw(0.02)}, Tangential: [2]float64{draw(0.01), draw(0.01)},
		}
		p := point{X: draw(9), Y: draw(9)}
		if got := o.Unproject(o.Project(p)); !near(got, p) {
			t.Fatalf("%v came back as %v", p, got)
		}
	})
}

func TestOutlineFollowsABentEdge(t *testing.T) {
	strip := calibration.Polygon{{X: -300, Y: 200}, {X: 300, Y: 200}, {X: 300, Y: 220}, {X: -300, Y: 220}}
	c := calibration.Calibration{
		Lanes:  []calibration.Lane{{Outline: strip}},
		Camera: calibration.Optics{Size: image.Pt(800, 600), Homography: [9]float64{1, 0, 400, 0, 1, 300, 0, 0, 1}, Radial: [2]float64{-0.05}},
	}
	outline := c.CameraOutline(0, calibration.Pose{})
	for x := -290.0; x < 300; x += 10 {
		if !outline.Contains(c.Camera.Project(point{X: x, Y: 200.05})) || outline.Contains(c.Camera.Project(point{X: x, Y: 199.95})) {
			t.Errorf("the outline leaves the edge at x = %g", x)
		}
	}
}
