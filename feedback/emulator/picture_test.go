package emulator_test

import (
	"bytes"
	"image"
	"image/color"
	"math"
	"slices"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback/emulator"
)

// plain takes from a scene all that would bias a sum of pixels, and leaves the geometry.
func plain(s *emulator.Scene) {
	s.Camera.Gamma, s.Camera.Vignetting, s.Projector.Vignetting = 1, 0, 0
	s.Noise, s.Uneven, s.Glare, s.Dust, s.Margin, s.LampWander, s.ColourWander = 0, 0, 0, 0, 0, 0, 0
	s.Trail, s.Halo, s.Stain, s.Fog = 0, 0, 0, 0
	s.Agar, s.Plate, s.BeamOnAgar, s.BeamOnPlate = 0.6, 0, 0.3, 0.3
}

func harsh(seed uint64) emulator.Opts {
	o := small()
	o.Seed = seed
	return withScene(o, func(s *emulator.Scene) { *s = emulator.HarshScene(seed); plain(s) })
}

func TestLanesAreDrawnWhereTheTruthSays(t *testing.T) {
	for seed := range uint64(6) {
		o := harsh(seed)
		o.Scene.EmptyHub = true
		rig := build(t, o)
		picture, truth := frame(t, rig), rig.Truth()
		for _, lane := range truth.Lanes {
			// The light across the middle of a lane has the lane's middle and width.
			left, right := lane.Outline[0].Lerp(lane.Outline[1], 0.5), lane.Outline[3].Lerp(lane.Outline[2], 0.5)
			strip := lane.Tip.Sub(lane.Root).Mul(0.25)
			outer := calibration.Polygon{left.Lerp(right, -0.35).Sub(strip), left.Lerp(right, -0.35).Add(strip),
				left.Lerp(right, 1.35).Add(strip), left.Lerp(right, 1.35).Sub(strip)}
			for i := range outer {
				outer[i] = truth.CameraPixel(outer[i])
			}
			var light, moment, pixels float64
			eachPixel(outer, func(x, y int) {
				p := truth.ChipPoint(calibration.Point{X: float64(x) + 0.5, Y: float64(y) + 0.5})
				v := float64(picture.RGBAAt(x, y).R) / (0.6 * 255)
				light, pixels = light+v, pixels+1
				moment += v * p.Sub(left).Dot(right.Sub(left)) / right.Sub(left).Dot(right.Sub(left))
			})
			near(t, "the middle of "+lane.Name, moment/light, 0.5, 0.015)
			near(t, "the width of "+lane.Name, 1.7*light/pixels, 1, 0.05)
		}
	}
}

func TestProjectedDotAppearsWhereTheTruthSays(t *testing.T) {
	for seed := range uint64(12) {
		o := harsh(seed)
		o.Scene.Agar = 0
		o.Scene.BeamOnAgar, o.Scene.BeamOnPlate = 0.9, 0.9
		rig := build(t, o)
		truth := rig.Truth()
		tip := truth.Lanes[seed].Tip.Mul(0.9)
		p := truth.ProjectorPixel(tip)
		dot := image.Rect(-2, -2, 2, 2).Add(image.Pt(int(p.X), int(p.Y)))
		must(t, rig.Draw(dot, image.White, image.Point{}))
		picture := settledFrame(t, rig)
		var sum calibration.Point
		light := 0.0
		for i := range len(picture.Pix) / 4 {
			v := float64(picture.Pix[4*i+1])
			light += v
			sum = sum.Add(calibration.Point{X: float64(i%320) + 0.5, Y: float64(i/320) + 0.5}.Mul(v))
		}
		seen := truth.ProjectorPixel(truth.ChipPoint(sum.Mul(1 / light)))
		near(t, "the dot's x", seen.X, math.Floor(p.X), 0.05)
		near(t, "the dot's y", seen.Y, math.Floor(p.Y), 0.05)
	}
}

func TestScenesKeepTheChipInViewAndNameA1ByItsDirection(t *testing.T) {
	for seed := range uint64(60) {
		o := emulator.DefaultOpts()
		o.Seed, o.Chip.FirstLane = seed, physic.Angle(seed%3)*100*physic.Degree
		if seed%4 != 0 {
			o = withScene(o, func(s *emulator.Scene) { *s = emulator.HarshScene(seed) })
		}
		rig := build(t, o)
		truth := rig.Truth()
		sin, cos := math.Sincos(float64(o.Chip.FirstLane) / float64(physic.Radian))
		var agreement []float64
		for i, lane := range truth.Lanes {
			if !truth.CameraOutline(i).Bounds().In(image.Rectangle{Max: rig.Size()}.Inset(8)) ||
				!truth.ProjectorOutline(i).Bounds().In(rig.Bounds().Inset(8)) {
				t.Fatalf("seed %d: lane %s is at the edge of the view or the beam", seed, lane.Name)
			}
			near(t, "a round trip", truth.ChipPoint(truth.CameraPixel(lane.Tip)).Sub(lane.Tip).Length(), 0, 1e-9)
			axis := truth.CameraPixel(lane.Tip).Sub(truth.CameraPixel(lane.Root))
			agreement = append(agreement, axis.Dot(calibration.Point{X: sin, Y: -cos})/axis.Length())
		}
		if best := slices.Index(agreement, slices.Max(agreement)); best != 0 {
			t.Errorf("seed %d: %s points more nearly in the direction of A1", seed, truth.Lanes[best].Name)
		}
	}
}

func TestDefaultSizeGrowsWithTheChip(t *testing.T) {
	for _, c := range []struct {
		cities int
		hub    physic.Distance
		height int
	}{{4, 6, 720}, {8, 6, 720}, {10, 10, 1080}, {12, 14, 1440}, {16, 24, 2160}} {
		o := emulator.DefaultOpts()
		o.Chip.Cities, o.Chip.HubRadius = c.cities, c.hub*physic.MilliMetre
		if got := build(t, o).Size(); got != image.Pt(c.height*16/9, c.height) {
			t.Errorf("%d cities get a camera of %v, want %d rows", c.cities, got, c.height)
		}
	}
}

// covered returns the share of a lane's pixels in which blue has fallen behind red.
func covered(picture *image.RGBA, outline calibration.Polygon) float64 {
	var yellow, all float64
	eachPixel(outline, func(x, y int) {
		if c := picture.RGBAAt(x, y); float64(c.B) < 0.55*float64(c.R) {
			yellow++
		}
		all++
	})
	return yellow / all
}

func TestBranchCoversItsOccupancyOrThinsToAVein(t *testing.T) {
	x := make([]float64, 16)
	for i := range x {
		x[i] = float64(i) / 15
	}
	for _, veins := range []bool{false, true} {
		o := withScene(small(), func(s *emulator.Scene) { plain(s); s.Veins, s.Camera.Blur, s.Faintest = veins, 0, 0.7 })
		o.Camera = image.Pt(720, 720)
		rig := build(t, o)
		must(t, rig.Stage(emulator.Still{X: x}))
		picture, truth := frame(t, rig), rig.Truth()
		for lane, want := range x {
			tolerance := 0.012
			if veins && want > 0.2 {
				want, tolerance = 0.25+0.3*(want-0.25), 0.05
			}
			near(t, "the area in "+truth.Lanes[lane].Name, covered(picture, truth.CameraOutline(lane)), want, tolerance)
		}
	}
}

func TestOrganismHasTheColourOfPhotographs(t *testing.T) {
	rig := build(t, small())
	lanes := func() (mean [3]float64) {
		picture, truth := frame(t, rig), rig.Truth()
		for lane := range truth.Lanes {
			for c, v := range meanColour(picture, truth.CameraOutline(lane)) {
				mean[c] += v / 16
			}
		}
		return mean
	}
	agar := lanes()
	must(t, rig.Stage(emulator.Still{X: slices.Repeat([]float64{1}, 16)}))
	body := lanes()
	near(t, "the loss of red", 1-body[0]/agar[0], 0.13, 0.03)
	near(t, "the loss of blue", 1-body[2]/agar[2], 0.38, 0.05)
}

func TestOrganismPulses(t *testing.T) {
	rig := build(t, small())
	hub := calibration.Polygon{{X: 140, Y: 100}, {X: 180, Y: 100}, {X: 180, Y: 140}, {X: 140, Y: 140}}
	var blue []float64
	for range 4 {
		blue = append(blue, meanColour(frame(t, rig), hub)[2])
		sleep(t, rig, 25*time.Second)
	}
	if blue[1] > blue[0]-4 || blue[3] < blue[2]+4 {
		t.Errorf("in the four quarters of a pulse the hub's blue is %.1f", blue)
	}
}

func TestStagedLampAndCondensation(t *testing.T) {
	rig := build(t, withScene(small(), plain))
	outline := rig.Truth().CameraOutline(0)
	usual := meanColour(frame(t, rig), outline)
	must(t, rig.Stage(emulator.Still{Brighter: 0.2, Redder: 0.1}))
	staged := meanColour(frame(t, rig), outline)
	for c, want := range []float64{1.2 * 1.1, 1.2, 1.2 * 0.9} {
		near(t, "the lamp's gain", staged[c]/usual[c], want, 0.015)
	}

	o := withScene(small(), func(s *emulator.Scene) { plain(s); s.Condensation = 400 })
	o.Organism.DeltaIn, o.Organism.Delta = 0, 0
	rig = build(t, o)
	rig.Begin()
	near(t, "a lane before droplets form", green(t, rig, 0), usual[1], 0.5)
	sleep(t, rig, 10*time.Minute)
	misted := meanColour(frame(t, rig), outline)
	if misted[1] > 0.95*usual[1] {
		t.Errorf("droplets took a lane from %.1f only to %.1f", usual[1], misted[1])
	}
	near(t, "the colour under droplets", misted[2]/misted[0], usual[2]/usual[0], 0.01)
}

func TestNoiseHasItsDeviationAndLeavesSaturationAlone(t *testing.T) {
	rig := build(t, withScene(small(), func(s *emulator.Scene) { plain(s); s.Noise, s.Plate, s.Agar = 4, 0.5, 5 }))
	a, b := frame(t, rig), frame(t, rig)
	var squares, count float64
	for i := 1; i < 10*a.Stride; i += 4 {
		squares, count = squares+math.Pow(float64(a.Pix[i])-float64(b.Pix[i]), 2), count+1
	}
	near(t, "the noise", math.Sqrt(squares/count/2), 4, 0.2)
	truth := rig.Truth()
	middle := truth.CameraPixel(truth.Lanes[0].Root.Lerp(truth.Lanes[0].Tip, 0.5))
	if got := a.RGBAAt(int(middle.X), int(middle.Y)); got != (color.RGBA{255, 255, 255, 255}) {
		t.Errorf("a saturated pixel is %v", got)
	}
}

func TestFramesShowTheLightAfterTheDelay(t *testing.T) {
	o := withScene(small(), func(s *emulator.Scene) {
		plain(s)
		s.Delay, s.FramePeriod = 110*time.Millisecond, 40*time.Millisecond
	})
	rig := build(t, o)
	outline := rig.Truth().CameraOutline(2)
	dark := meanColour(frame(t, rig), outline)[1]
	drawn := rig.Now()
	show(t, rig, image.White)
	// The third frame was exposed from 10 ms before the change until 10 ms after it.
	for i, share := range []float64{0, 0, 0.5, 1, 1} {
		picture, arrived, err := rig.Frame(t.Context(), drawn)
		must(t, err)
		if want := drawn.Add(time.Duration(i+1) * 40 * time.Millisecond); !arrived.Equal(want) || !rig.Now().Equal(want) {
			t.Errorf("frame %d arrived at %v, want %v", i, arrived, want)
		}
		near(t, "the added light", meanColour(picture.(*image.RGBA), outline)[1]-dark, share*0.3*255, 1)
	}
}

func TestDrawKeepsNoHoldOnThePicture(t *testing.T) {
	rig := build(t, small())
	dark := green(t, rig, 4)
	picture := mask(rig, 4)
	show(t, rig, picture)
	clear(picture.Pix)
	must(t, rig.Draw(image.Rect(0, 0, 3, 3), image.White, image.Point{}))
	if lit := green(t, rig, 4); lit < dark+15 {
		t.Errorf("the lane went from %.1f only to %.1f", dark, lit)
	}
	must(t, rig.Halt())
	near(t, "the lane after Halt", green(t, rig, 4), dark, 1)
}

func TestProjectorThatIsOffLightsNothing(t *testing.T) {
	rig := build(t, withScene(small(), func(s *emulator.Scene) { s.ProjectorOff = true }))
	dark := green(t, rig, 0)
	show(t, rig, image.White)
	near(t, "the lane", green(t, rig, 0), dark, 1)
	near(t, "the light", slices.Max(rig.Truth().Light), 0, 0)
}

func TestSeedAloneFixesThePixels(t *testing.T) {
	film := func(change func(*emulator.Opts)) []byte {
		o := small(emulator.Fault{Kind: emulator.Jolt, Step: 2})
		change(&o)
		rig := build(t, o)
		rig.Begin()
		show(t, rig, mask(rig, 1, 7))
		sleep(t, rig, time.Minute)
		return frame(t, rig).Pix
	}
	want := film(func(*emulator.Opts) {})
	if !bytes.Equal(want, film(func(o *emulator.Opts) { o.Start, o.Speed = time.Now(), 5000 })) {
		t.Error("the start or the speed changed the pixels")
	}
	if bytes.Equal(want, film(func(o *emulator.Opts) { o.Seed++ })) {
		t.Error("another seed gave the same pixels")
	}
}

func TestOddSizesAndExtremeLensesAreDrawn(t *testing.T) {
	for _, change := range []func(*emulator.Scene){
		func(s *emulator.Scene) { s.Camera.Blur, s.Projector.Blur = 30, 30 },
		func(s *emulator.Scene) { s.Camera.Span, s.Projector.Span = 10, 0.01 },
		func(s *emulator.Scene) { s.Camera.Span, s.Projector.Span = 0.01, 10 },
		func(s *emulator.Scene) {
			s.Camera.Shift.X, s.Camera.Tilt, s.Camera.Distortion = 1.9, 44*physic.Degree, -0.12
		},
	} {
		o := withScene(small(), change)
		o.Camera, o.Projector = image.Pt(101, 67), image.Pt(65, 131)
		rig := build(t, o)
		show(t, rig, image.White)
		if picture := settledFrame(t, rig); picture.Rect.Size() != o.Camera || !picture.Opaque() {
			t.Errorf("the frame is %v, opaque: %v", picture.Rect, picture.Opaque())
		}
	}
}

// In this scene a camera pixel looks at the very corner of the projector's picture.
func TestABlackPictureAfterALitOneAddsNoLight(t *testing.T) {
	o := emulator.DefaultOpts()
	o.Seed, o.Scene, o.Camera, o.Projector = 11, new(emulator.TypicalScene(11)), image.Pt(960, 720), image.Pt(800, 600)
	rig := build(t, o)
	brightness := func(picture image.Image) (sum float64) {
		show(t, rig, picture)
		for _, value := range settledFrame(t, rig).Pix {
			sum += float64(value)
		}
		return sum
	}
	dark, lit := brightness(image.Black), brightness(image.White)
	if after := brightness(image.NewRGBA(rig.Bounds())); math.Abs(after-dark) > (lit-dark)/100 {
		t.Errorf("the picture's sum is %g in the dark, %g lit, and %g in the dark again", dark, lit, after)
	}
}
