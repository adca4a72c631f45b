package emulator

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/model"
)

// Rig is an emulated bench. It is a camera, a clock and, as its projector, a
// periph display.Drawer. It is safe for concurrent use.
type Rig struct {
	*setup
	speed    float64
	powerCut func()
	wiring   Wiring
	pins     pins

	mu       sync.Mutex
	start    time.Time
	now      time.Duration // since start
	begun    bool
	beganAt  time.Duration
	pace     pace
	faults   schedule
	layout   layout
	still    *Still
	filtered bool
	screen   screen
	shining  slide // what the culture's light was worked out from
	restored restoredLight
	culture  *culture
	imager   *imager
}

// New builds a rig. Its lanes are empty, its projector is black and its wired
// outputs are off.
func New(o Opts) (*Rig, error) {
	o = o.filled()
	if err := o.validate(); err != nil {
		return nil, fmt.Errorf("emulator: %w", err)
	}
	culture, err := newCulture(o)
	if err != nil {
		return nil, fmt.Errorf("emulator: %w", err)
	}
	s := newSetup(o)
	r := &Rig{
		setup: s, speed: o.Speed, powerCut: o.PowerCut, wiring: o.Wiring, start: o.Start,
		filtered: o.Scene.Filter, faults: newSchedule(o), culture: culture, imager: newImager(s, o.Scene.Exposure, o.Scene.Defocus),
		screen: screen{bounds: image.Rectangle{Max: o.Projector}, history: []lighting{{}}},
	}
	r.pins = newPins(r)
	culture.place(s, r.layout)
	r.refresh()
	return r, nil
}

// Begin lets the organism out of the hub, starts the pacing, and makes this
// moment the start of step 1 for the faults. Later calls do nothing.
func (r *Rig) Begin() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.begun {
		r.begun, r.beganAt, r.pace = true, r.now, pace{}
		r.refresh()
	}
}

// SetFilter fits or takes off the camera's filter, which [Scene.Filter] describes.
func (r *Rig) SetFilter(fitted bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.filtered = fitted
}

// SetCamera gives the frames from now on another [Scene.Exposure] and [Scene.Defocus].
// They are no part of a saved state.
func (r *Rig) SetCamera(exposure, defocus float64) error {
	if err := validCamera(exposure, defocus); err != nil {
		return fmt.Errorf("emulator: %w", err)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.imager = newImager(r.setup, exposure, defocus)
	return nil
}

// age returns the time since Begin, or a time before every fault if it is still to come.
func (r *Rig) age() time.Duration {
	if !r.begun {
		return -1
	}
	return r.now - r.beganAt
}

// refresh brings the chip's place and the light on it up to date. It follows every change.
func (r *Rig) refresh() {
	if r.suffers(ProjectorLost) || r.suffers(ResolutionChanged) {
		r.screen.given, r.restored.on = slide{}, false
		r.culture.shine(slide{})
	}
	l := lighting{since: r.now, lamp: r.pins.backlight.allows()}
	switch {
	case !r.pins.shutter.allows(), r.scene.ProjectorOff, r.suffers(LampDead):
	case r.suffers(LampStuck):
		l.slide = r.screen.white()
	default:
		l.slide = r.screen.given
	}
	r.screen.light(l)
	oldest, _ := r.imager.exposed(r.now)
	r.screen.forget(oldest - r.imager.memory())

	layout := r.faults.layout(r.setup, r.age())
	if r.still != nil {
		layout.pose = r.still.Pose
	}
	moved := layout != r.layout
	if moved {
		r.layout = layout
		r.culture.place(r.setup, layout)
	}
	if !r.restored.on && (moved || l.slide != r.shining) {
		r.shining = l.slide
		r.culture.shine(l.slide)
	}
}

func (r *Rig) occupancy() model.Occupancy {
	if r.still != nil {
		return r.still.X
	}
	return r.culture.organism.X()
}

func (r *Rig) reached() model.Occupancy {
	if r.still != nil {
		return r.still.Reached
	}
	return r.culture.reached
}

// Size returns the size of the camera's frames.
func (r *Rig) Size() image.Point { return r.camera.size }

// String implements conn.Resource.
func (r *Rig) String() string { return "emulator" }

// Halt implements conn.Resource. It leaves the projector black.
func (r *Rig) Halt() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.screen.given = slide{}
	r.shown()
	return nil
}

// ColorModel implements display.Drawer.
func (r *Rig) ColorModel() color.Model { return color.RGBAModel }

// Bounds implements display.Drawer. It returns the projector's picture.
func (r *Rig) Bounds() image.Rectangle { return image.Rectangle{Max: r.projector.size} }

// Draw implements display.Drawer. The light changes at once, and frames show
// it after the scene's delay.
func (r *Rig) Draw(to image.Rectangle, src image.Image, from image.Point) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch size := r.projector.size; {
	case r.suffers(ProjectorLost):
		return errors.New("the emulated projector is unplugged")
	case r.suffers(ResolutionChanged):
		return fmt.Errorf("the emulated projector has changed from %d×%d to %d×%d pixels", size.X, size.Y, size.X*3/4, size.Y*3/4)
	}
	r.screen.draw(to, src, from)
	r.shown()
	return nil
}

// shown follows each new picture.
func (r *Rig) shown() {
	if r.restored.on && (r.now > r.restored.at || r.screen.given.RGBA != nil) {
		r.restored.on = false
		r.culture.shine(r.shining)
	}
	r.refresh()
}
