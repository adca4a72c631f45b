package camera

import (
	"errors"
	"fmt"
	"image"

	"github.com/amoebarig/amoebarig/calibration"
)

// Mode says what a lane's occupancy is.
type Mode string

// The modes part ways where a branch thins to veins behind its front.
const (
	// Area is the share of the lane's area that the organism covers.
	Area Mode = "area"
	// Reach is the share of the lane's length that the organism has reached
	// from the root, in one connected body.
	Reach Mode = "reach"
)

// MeterOpts configure a [Meter].
type MeterOpts struct {
	Mode Mode // Area if empty
}

// Measure wraps these errors for frames that would give wrong numbers.
var (
	ErrDark       = errors.New("the picture is too dark")
	ErrSaturated  = errors.New("the picture is saturated")
	ErrObstructed = errors.New("something is in the way")
)

// Meter measures the occupancy of lanes by comparing a frame with the
// calibration's picture of the empty lanes. What it says of one frame does not
// depend on any other. It is not safe for concurrent use.
type Meter struct {
	cal   *calibration.Calibration
	mode  Mode
	scene *scene
	grids []*grid
	// Scratch space, so that a frame allocates next to nothing.
	raster raster
	lamp   *lampFinder
	finder bodyFinder
}

// NewMeter returns a meter for the lanes of a calibration.
func NewMeter(cal *calibration.Calibration, opts MeterOpts) (*Meter, error) {
	if opts.Mode != "" && opts.Mode != Area && opts.Mode != Reach {
		return nil, fmt.Errorf("the measuring mode is %q: give %q or %q", opts.Mode, Area, Reach)
	}
	if cal.Empty == nil || min(cal.Empty.Bounds().Dx(), cal.Empty.Bounds().Dy()) < 2 || len(cal.Lanes) == 0 {
		return nil, errors.New("the calibration has no picture of the empty lanes: run `amoebarig calibrate` again")
	}
	m := &Meter{cal: cal, mode: opts.Mode, raster: raster{white: deepWhite(cal.Empty)}}
	empty := raster{white: m.raster.white}
	empty.load(cal.Empty, cal.Empty.Bounds())
	m.scene = newScene(cal, &empty)
	for lane := range cal.Lanes {
		g, err := newGrid(cal, lane, m.scene, &empty)
		if err != nil {
			return nil, err
		}
		m.grids = append(m.grids, g)
	}
	m.lamp = newLampFinder(m.grids)
	return m, nil
}

// Measure returns the occupancy of each lane, from 0 to 1, with the chip in
// pose p. The frame may be any part of the camera's picture that holds the
// lanes, with its bounds in the coordinates of the whole.
func (m *Meter) Measure(frame image.Image, p calibration.Pose) ([]float64, error) {
	x := make([]float64, len(m.grids))
	err := m.findBodies(frame, p, func(lane int, b *body) { x[lane] = b.occupancy(m.mode) })
	if err != nil {
		return nil, err
	}
	return x, nil
}

// findBodies calls found with the organism's body in each lane. The body is
// valid during that call only.
func (m *Meter) findBodies(frame image.Image, p calibration.Pose, found func(lane int, b *body)) error {
	if err := m.place(frame, p); err != nil {
		return err
	}
	light := m.lamp.find(&m.raster, m.scene, m.scene.surroundGain(&m.raster, p))
	if err := light.check(&m.raster); err != nil {
		return err
	}
	for _, g := range m.grids {
		m.finder.scout(&m.raster, g, light)
	}
	limits := m.finder.findLimits(m.grids, light.grey)
	view := obstruction{raster: &m.raster, light: light, lanes: make([]laneView, 0, len(m.grids))}
	for lane, g := range m.grids {
		b := m.finder.find(&m.raster, g, light, limits)
		view.inspect(g, &m.scene.walls[lane], b)
		found(lane, b)
	}
	return view.check()
}

// place loads the frame and lays each lane's grid over it.
func (m *Meter) place(frame image.Image, p calibration.Pose) error {
	bounds := frame.Bounds()
	if !bounds.In(image.Rectangle{Max: m.cal.Camera.Size}) || min(bounds.Dx(), bounds.Dy()) < 2 {
		return fmt.Errorf("the picture is %dx%d pixels and the calibration is for %dx%d: go back to that size, or run `amoebarig calibrate` again",
			bounds.Dx(), bounds.Dy(), m.cal.Camera.Size.X, m.cal.Camera.Size.Y)
	}
	needed := m.scene.crop
	for _, g := range m.grids {
		box, inView := g.place(m.cal.Camera, p, bounds)
		if !inView {
			return fmt.Errorf("lane %q has moved out of the picture: put the chip back", g.lane.Name)
		}
		needed = needed.Union(box)
	}
	m.raster.load(frame, needed.Intersect(bounds))
	return nil
}
