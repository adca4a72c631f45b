package emulator

import (
	"errors"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
)

// Scene is all that decides how the chip looks and where light lands. Start
// from [TypicalScene] or [HarshScene]. Amounts of light are linear, and 1 just
// saturates the camera.
type Scene struct {
	Camera, Projector Lens

	// Delay is the time from the end of an exposure to the frame's arrival.
	Delay time.Duration
	// FramePeriod is the time between frames. An exposure lasts half of it.
	FramePeriod time.Duration
	// Noise is the standard deviation of a pixel, in grey levels out of 255.
	Noise float64

	// Agar and Plate are the lamp's light that comes from each. A plate that
	// is the brighter is lit from above, and the organism shows by reflection.
	Agar, Plate float64
	// Lamp is the colour of that light. The organism does not feel it.
	Lamp Lamp
	// Monochrome gives frames whose red, green and blue are the same.
	Monochrome bool
	// Filter puts a filter before the camera that passes none of the projector's
	// light, and most of the lamp's.
	Filter bool
	// AutoExposure makes the camera hold the picture's mean at that of the empty chip, and
	// AutoWhiteBalance its mean colour at grey. Both follow a change within half a second.
	AutoExposure, AutoWhiteBalance bool
	// Exposure is in stops: each doubles the light that the camera gathers, beyond what its automatics do.
	Exposure float64
	// Defocus is a blur in pixels, of either sign, on top of that of the camera's lens.
	Defocus float64
	// Uneven is the share of the lamp's light that is lost across the picture.
	Uneven float64
	// LampWander and ColourWander are the shares by which the lamp's
	// brightness, and its red against its blue, swing in the course of minutes.
	LampWander, ColourWander float64

	// BeamOnAgar and BeamOnPlate are the light that each sends to the camera
	// under the projector's white.
	BeamOnAgar, BeamOnPlate float64
	// Glare is the share of the projector's light that scatters over the whole
	// picture. A shiny patch on the chip grows with it.
	Glare float64
	// ProjectorOff makes the projector take pictures and show none.
	ProjectorOff bool

	Miscut Miscut
	// Margin is how far the square plate reaches past the lanes' ends, as a
	// share of their distance from the centre. At 0 the plate fills the view.
	Margin float64
	// Dust is the number of specks on the chip.
	Dust int
	// Condensation is the number of droplets that form on the lid in the ten
	// minutes after Begin.
	Condensation int
	// Fog is the share of the light that the lid comes to scatter where it is
	// mistiest. Stain is the share of the blue that the agar comes to take as it
	// yellows. Both grow from Begin, and are at 63% after half an hour.
	Fog, Stain float64

	// EmptyHub keeps the organism off the chip until Begin.
	EmptyHub bool
	// Pulse is the share by which the organism's thickness swings.
	Pulse float64
	// PhaseSpread is the part of a turn over which the phases of the branches'
	// pulses are spread. At 0 all beat with the hub.
	PhaseSpread float64
	// Trail is the optical density of what a branch leaves where it has been, as
	// a share of a growth front's in red. It is less in blue, and does not pulse.
	Trail float64
	// Halo is the share of the blue that the agar loses just ahead of a front.
	Halo float64
	// Faintest is the thickness of the organism's thinnest parts, where a
	// growth front, which takes 38% of the blue from a picture, has 1.
	Faintest float64
	// Veins makes branches thin to a vein behind their front. X is then how
	// far a branch reaches, and no longer the area that it covers.
	Veins bool
}

// Lens is how the camera sees the chip, or how the projector would.
type Lens struct {
	// Span is the chip's diameter as a share of the picture's shorter side.
	Span float64
	// Shift moves the chip off the middle of the picture, and Centre the centre
	// of distortion. Both are shares of the picture's shorter side.
	Shift, Centre calibration.Point
	// Turn is clockwise. The camera's counts only up to whole lanes, since A1
	// is by definition the lane that points nearest to Chip.FirstLane.
	Turn physic.Angle
	// Tilt leans the lens, about an axis that is turned by TiltAxis.
	Tilt, TiltAxis physic.Angle
	Mirror         bool
	// Distortion is the share by which the picture's corners move outwards.
	Distortion float64
	// Blur is a standard deviation in pixels.
	Blur float64
	// Vignetting is the share of the light that is lost in the corners.
	Vignetting float64
	// Gamma is the power that turns pixel values into light.
	Gamma float64
}

// Miscut is how far a chip is off its nominal sizes, as a share of each.
type Miscut struct {
	HubRadius, LaneLength, LaneWidth float64
}

const (
	typicalSpan = 0.82
	// mostLoss is the greatest share of the light that fog, stain or halo may take.
	mostLoss = 0.9
)

// LightFromAbove moves the lamp above the chip: the plate is bright, the agar
// dark, and the organism brighter than the agar.
func (s *Scene) LightFromAbove() {
	s.Agar, s.Plate, s.BeamOnAgar, s.BeamOnPlate = 0.08, 0.56, 0.07, 0.22
}

// TypicalScene returns a bench that was set up with ordinary care. The seed
// varies the turn, mirroring, keystone, distortion, back-light and delay.
func TypicalScene(seed uint64) Scene {
	d := newRNG(seed, sceneStream)
	return Scene{
		Camera: Lens{
			Span: d.between(typicalSpan-0.02, typicalSpan+0.02), Shift: d.offset(0.02), Centre: d.offset(0.01),
			Turn: d.degrees(0, 360), Tilt: d.degrees(2, 8), TiltAxis: d.degrees(0, 360),
			Distortion: d.between(-0.04, 0.02), Blur: d.between(0.5, 0.8), Vignetting: d.between(0.1, 0.25), Gamma: 2.2,
		},
		Projector: Lens{
			Span: d.between(0.76, 0.86), Shift: d.offset(0.02), Centre: d.offset(0.02), Mirror: d.IntN(2) == 0,
			Turn: d.degrees(0, 360), Tilt: d.degrees(4, 12), TiltAxis: d.degrees(0, 360),
			Distortion: d.between(-0.02, 0.02), Blur: d.between(0.4, 0.6), Vignetting: d.between(0.05, 0.15), Gamma: 2.2,
		},
		Delay: d.milliseconds(40, 160), FramePeriod: time.Second / 30, Noise: 1.5,
		Agar: d.between(0.52, 0.62), Plate: 0.012, Lamp: White, Uneven: d.between(0.1, 0.25), LampWander: 0.03, ColourWander: 0.01,
		BeamOnAgar: 0.22, BeamOnPlate: 0.12, Glare: 0.05,
		Dust: 12, Pulse: 0.12, Faintest: 0.5,
		PhaseSpread: 1, Trail: 0.2, Halo: 0.15, Stain: 0.1, Fog: 0.1,
	}
}

// HarshScene returns a bench from the whole range that calibration is meant to
// cope with: up to 15° of tilt and 5% of distortion in both lenses, blur,
// vignetting, any gamma, glare, dust, a miscut chip, a plate that reflects
// little or is lit from above, and a beam wider or narrower than the view. The
// chip is always wholly in view and in the beam. Trail and halo go up to 0.3,
// stain to 0.2 and fog to 0.25.
func HarshScene(seed uint64) Scene {
	d := newRNG(seed, harshStream)
	s := TypicalScene(seed)
	s.Camera, s.Projector = d.harshLens(0.7, 0.86), d.harshLens(0.55, 0.88)
	s.Projector.Mirror = d.IntN(2) == 0
	s.Projector.Blur = d.between(0.3, 0.9)
	s.Delay, s.FramePeriod = d.milliseconds(10, 400), d.milliseconds(16, 100)
	s.Noise, s.Uneven = d.between(0.8, 3), d.between(0, 0.4)
	s.Agar, s.Plate = d.between(0.35, 0.65), d.between(0.003, 0.04)
	s.BeamOnAgar, s.BeamOnPlate, s.Glare = d.between(0.1, 0.3), d.between(0.01, 0.15), d.between(0, 0.2)
	if d.IntN(5) == 0 {
		s.Agar, s.Plate = d.between(0.06, 0.15), d.between(0.45, 0.6)
		s.BeamOnAgar, s.BeamOnPlate = d.between(0.04, 0.1), d.between(0.15, 0.3)
	}
	s.Miscut = Miscut{d.between(-0.02, 0.02), d.between(-0.04, 0.04), d.between(-0.08, 0.04)}
	if d.IntN(3) == 0 {
		s.Margin = d.between(0.15, 0.5)
	}
	s.Dust, s.EmptyHub = d.IntN(80), d.IntN(4) == 0
	s.Trail, s.Halo, s.Stain, s.Fog = d.between(0.1, 0.3), d.between(0, 0.3), d.between(0, 0.2), d.between(0, 0.25)
	return s
}

func (d rng) harshLens(leastSpan, mostSpan float64) Lens {
	span := d.between(leastSpan, mostSpan)
	return Lens{
		Span: span, Shift: d.offset((0.9 - span) / 2), Centre: d.offset(0.03),
		Turn: d.degrees(0, 360), Tilt: d.degrees(0, 15), TiltAxis: d.degrees(0, 360),
		Distortion: d.between(-0.05, 0.05), Blur: d.between(0.3, 1.3),
		Vignetting: d.between(0, 0.4), Gamma: d.between(1, 2.6),
	}
}

func (s *Scene) validate() error {
	_, lampErr := s.Lamp.spectrum()
	return errors.Join(
		lampErr, s.Camera.validate("the camera's"), s.Projector.validate("the projector's"),
		within("the delay in seconds", s.Delay.Seconds(), 0, 60),
		within("the frame period in seconds", s.FramePeriod.Seconds(), 1e-6, 60),
		validCamera(s.Exposure, s.Defocus),
		within("the noise", s.Noise, 0, 30),
		within("the agar's light", s.Agar, 0, 100), within("the plate's light", s.Plate, 0, 100),
		within("the lamp's unevenness", s.Uneven, 0, 1),
		within("the lamp's wander", s.LampWander, 0, 1), within("the colour's wander", s.ColourWander, 0, 1),
		within("the beam on the agar", s.BeamOnAgar, 0, 100), within("the beam on the plate", s.BeamOnPlate, 0, 100),
		within("the glare", s.Glare, 0, 1), within("the plate's margin", s.Margin, 0, 100),
		within("the hub's miscut", s.Miscut.HubRadius, -0.5, 0.5),
		within("the miscut of the lanes' length", s.Miscut.LaneLength, -0.5, 0.5),
		within("the miscut of the lanes' width", s.Miscut.LaneWidth, -0.9, 0.5),
		within("the number of specks", float64(s.Dust), 0, 1e5),
		within("the number of droplets", float64(s.Condensation), 0, 1e5),
		within("the pulse", s.Pulse, 0, 0.9), within("the faintest thickness", s.Faintest, 0, 2),
		within("the spread of phases", s.PhaseSpread, 0, 1), within("the trail", s.Trail, 0, 1),
		within("the halo", s.Halo, 0, mostLoss), within("the stain", s.Stain, 0, mostLoss), within("the fog", s.Fog, 0, mostLoss),
	)
}

func validCamera(exposure, defocus float64) error {
	return errors.Join(within("the exposure in stops", exposure, -10, 10), within("the defocus", defocus, -30, 30))
}

func (l Lens) validate(whose string) error {
	return errors.Join(
		within(whose+" span", l.Span, 0.01, 10),
		within(whose+" shift", l.Shift.Length(), 0, 2),
		within(whose+" centre of distortion", l.Centre.Length(), 0, 0.5),
		within(whose+" tilt in degrees", float64(l.Tilt)/float64(physic.Degree), -45, 45),
		within(whose+" distortion", l.Distortion, -0.12, 0.3),
		within(whose+" blur", l.Blur, 0, 30),
		within(whose+" vignetting", l.Vignetting, 0, 1),
		within(whose+" gamma", l.Gamma, 0.5, 4),
	)
}
