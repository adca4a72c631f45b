package emulator

import (
	"context"
	"errors"
	"image"
	"math"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
)

// imager holds what is needed to draw frames.
type imager struct {
	*setup
	film  *film
	noise sensorNoise
	beam  *beam
	// sensitivity multiplies all light that reaches the camera.
	sensitivity float32

	backdrop *backdrop // for this pose and so many droplets; nil until the first frame
	pose     calibration.Pose
	droplets int
}

// view is what a frame shows.
type view struct {
	layout
	arrival    time.Duration
	x          []float64 // nil when the organism is not on the chip
	reached    []float64 // the end of each lane's trail
	stain, fog float64   // as in a Scene
	lamp       rgb
	droplets   int
	hand       float64 // the share of the chip that is hidden
	filtered   bool
}

func newImager(sharp *setup, exposure, defocus float64) *imager {
	s := new(*sharp)
	s.camera.Blur = math.Hypot(s.camera.Blur, defocus)
	noise := newSensorNoise(s.seed, s.scene.Noise, s.camera.size.X, s.scene.Monochrome)
	return &imager{setup: s, film: newFilm(s), noise: noise, beam: newBeam(s), sensitivity: float32(math.Exp2(exposure))}
}

// exposed returns when the exposure of a frame began and ended.
func (c *imager) exposed(arrival time.Duration) (start, end time.Duration) {
	end = arrival - c.scene.Delay
	return end - c.scene.FramePeriod/2, end
}

// shoot draws a frame.
func (c *imager) shoot(v view, lighting *screen) *image.RGBA {
	if c.backdrop == nil || v.pose != c.pose || v.droplets != c.droplets {
		c.backdrop, c.pose, c.droplets = newBackdrop(c.setup, newPlacement(v.pose), v.droplets), v.pose, v.droplets
	}
	c.backdrop.setFog(c.setup, newPlacement(v.pose), v.fog)
	frame := image.NewRGBA(image.Rectangle{Max: c.camera.size})
	e := &exposure{film: c.film, backdrop: c.backdrop, pix: frame.Pix, stain: c.spectrum.taken(stainDensity, -math.Log1p(-v.stain))}
	e.gain = c.gain(*e, v, lighting).times(c.sensitivity)
	lightings := lighting.during(c.exposed(v.arrival))
	var lampOn float32
	for l, share := range lightings {
		if l.lamp {
			lampOn += share
		}
		if l.slide.RGBA != nil && !v.filtered {
			c.beam.load(l.slide)
			for colour, light := range c.beam.veil(v.fog) {
				e.veil[colour] += share * light
			}
		}
	}
	e.lamp = v.lamp.times(lampOn * float32(c.brightestLamp()) / (levels - 1))
	e.lamp, e.veil = e.lamp.scaled(e.gain), e.veil.scaled(e.gain)
	e.drawChip()
	c.drawOrganism(e, v)
	for l, share := range lightings {
		if l.slide.RGBA != nil && !v.filtered {
			c.beam.aim(v.slip)
			c.beam.load(l.slide)
			c.beam.shine(e, share)
		}
	}
	if v.hand > 0 {
		drawHand(frame, c.setup, v.hand)
	}
	c.noise.addTo(frame, newRNG(c.seed, frameStream+uint64(v.arrival/c.scene.FramePeriod)))
	return frame
}

// drawOrganism draws a body whose thickness pulses, each branch with a phase of its own.
func (c *imager) drawOrganism(e *exposure, v view) {
	const (
		period     = 100 * time.Second
		slipPeriod = 23 * time.Minute // in which a branch's phase slips ahead and back,
		slip       = 0.25             // by so many turns each way
		haloWidths = 2                // how far a halo reaches, in lane widths
	)
	if v.x == nil {
		return
	}
	t := c.lived(v.arrival)
	pulse := func(lag float64) float32 { return float32(1 + c.scene.Pulse*swing(t, period, -lag)) }
	b := branch{halo: float32(haloWidths * c.plate.grain / c.plate.length), hubPulse: pulse(0)}
	e.drawHub(b.hubPulse)
	for lane, x := range v.x {
		lag := c.lags[lane] + slip*swing(t, slipPeriod, 7*c.lags[lane])
		b.x, b.reached, b.pulse = float32(x), float32(max(x, v.reached[lane])), pulse(c.scene.PhaseSpread*lag)
		e.drawBranch(lane, b)
	}
}

// driverTimeout is how long a camera driver waits before it gives up on a frame.
const driverTimeout = 2 * time.Second

// Frame returns the next frame that arrives at or after the given time, and the
// time of its arrival, to which it moves the rig's clock. The frame is an
// [*image.RGBA] that belongs to the caller.
//
// While the camera is lost, hung or frozen, Frame fails as a driver that has
// noticed it does.
func (r *Rig) Frame(ctx context.Context, after time.Time) (image.Image, time.Time, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	period := r.scene.FramePeriod
	arrival := (max(after.Sub(r.start)-1, r.now) + period).Truncate(period)
	if err := r.pass(ctx, arrival); err != nil {
		return nil, time.Time{}, err
	}
	if err := r.cameraFailure(ctx); err != nil {
		return nil, time.Time{}, err
	}
	return r.imager.shoot(r.view(), &r.screen), r.start.Add(r.now), nil
}

func (r *Rig) cameraFailure(ctx context.Context) error {
	switch {
	case r.suffers(CameraLost):
		return errors.New("the emulated camera is unplugged")
	case r.suffers(CameraFrozen):
		return errors.New("the emulated camera is frozen: it repeats its last frame")
	case r.suffers(CameraHung):
		if err := r.pass(ctx, r.now+min(driverTimeout, r.faults.step/2)); err != nil {
			return err
		}
		return errors.New("the emulated camera hangs: no frame came in time")
	}
	return nil
}

// ageingTime is the time constant with which stain and fog grow.
const ageingTime = 30 * time.Minute

func (r *Rig) view() view {
	v := view{layout: r.layout, arrival: r.now, lamp: r.lampColour(r.wander(r.now)), droplets: r.droplets()}
	if r.begun || r.still != nil || !r.scene.EmptyHub {
		v.x, v.reached = r.occupancy(), r.reached()
	}
	if r.still != nil {
		v.lamp, v.stain, v.fog = r.lampColour(r.still.Brighter, r.still.Redder), r.still.Stain, r.still.Fog
	} else if r.begun {
		grown := -math.Expm1(-r.lived(r.age()).Seconds() / ageingTime.Seconds())
		v.stain, v.fog = grown*r.scene.Stain, grown*r.scene.Fog
	}
	if hand, ok := r.fault(Hand); ok {
		v.hand = hand.Size
	}
	if v.filtered = r.filtered; v.filtered {
		const passed = 0.7 // of the lamp's light
		v.lamp = v.lamp.times(passed)
	}
	if r.suffers(Black) {
		v.lamp = rgb{}
	}
	if r.suffers(Saturated) {
		v.lamp = v.lamp.times(60)
	}
	return v
}

// droplets returns how many have formed. They come in batches, a minute apart.
func (r *Rig) droplets() int {
	const batches = 10
	switch {
	case r.still != nil:
		return r.scene.Condensation
	case r.begun:
		return r.scene.Condensation * min(int(r.age()/time.Minute), batches) / batches
	}
	return 0
}
