package emulator

import (
	"image"
	"math"

	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
)

type point = calibration.Point

// heading returns the unit vector at an angle clockwise from straight up.
func heading(angle float64) point {
	sin, cos := math.Sincos(angle)
	return point{X: sin, Y: -cos}
}

func radians(a physic.Angle) float64 { return float64(a) / float64(physic.Radian) }

// rotation turns points clockwise about the origin.
type rotation struct{ sin, cos float64 }

func newRotation(angle float64) rotation {
	sin, cos := math.Sincos(angle)
	return rotation{sin, cos}
}

func (r rotation) do(p point) point {
	return point{X: r.cos*p.X - r.sin*p.Y, Y: r.sin*p.X + r.cos*p.Y}
}

func (r rotation) undo(p point) point { return rotation{-r.sin, r.cos}.do(p) }

// optics is a pinhole with radial distortion that looks at the table on which
// the chip lies. Points on the table are in millimetres.
type optics struct {
	Lens
	size             image.Point
	scale            float64 // pixels a millimetre, at the table's origin
	focal            float64 // pixels
	corner           float64 // pixels from the picture's middle to its corner
	origin, centre   point   // pixels: of the table's origin before distortion, and of distortion
	turn, axis, tilt rotation
}

func newOptics(lens Lens, size image.Point, chipRadius float64) optics {
	short := float64(min(size.X, size.Y))
	middle := point{X: float64(size.X) / 2, Y: float64(size.Y) / 2}
	return optics{
		Lens: lens, size: size,
		scale:  lens.Span * short / (2 * chipRadius),
		focal:  3 * middle.Length(), // a field of 37° from corner to corner
		corner: middle.Length(),
		origin: middle.Add(lens.Shift.Mul(short)),
		centre: middle.Add(lens.Centre.Mul(short)),
		turn:   newRotation(radians(lens.Turn)),
		axis:   newRotation(radians(lens.TiltAxis)),
		tilt:   newRotation(radians(lens.Tilt)),
	}
}

// pixel returns where a point of the table appears.
func (o *optics) pixel(table point) point {
	p := o.axis.undo(o.turn.do(o.mirrored(table.Mul(o.scale))))
	depth := 1 + p.Y*o.tilt.sin/o.focal
	p = o.axis.do(point{X: p.X / depth, Y: p.Y * o.tilt.cos / depth})
	p = p.Add(o.origin).Sub(o.centre)
	// The polynomial would fold back far outside the picture, so it is held there.
	stretch := 1 + o.Distortion*min(p.Dot(p)/(o.corner*o.corner), 2.5)
	return o.centre.Add(p.Mul(stretch))
}

// table is the inverse of pixel.
func (o *optics) table(pixel point) point {
	p := pixel.Sub(o.centre)
	bend := o.Distortion * p.Dot(p) / (o.corner * o.corner)
	shrink := 1.0
	for range 6 { // Newton's method on shrink + bend·shrink³ = 1
		shrink -= (shrink + bend*shrink*shrink*shrink - 1) / max(1+3*bend*shrink*shrink, 0.1)
	}
	p = o.axis.undo(p.Mul(shrink).Add(o.centre).Sub(o.origin))
	y := p.Y / (o.tilt.cos - p.Y*o.tilt.sin/o.focal)
	p = point{X: p.X * (1 + y*o.tilt.sin/o.focal), Y: y}
	return o.mirrored(o.turn.undo(o.axis.do(p))).Mul(1 / o.scale)
}

func (o *optics) mirrored(p point) point {
	if o.Mirror {
		p.X = -p.X
	}
	return p
}

// transmission returns the share of the light that vignetting leaves at a pixel.
func (o *optics) transmission(pixel point) float64 {
	p := pixel.Sub(o.centre)
	return max(0, 1-o.Vignetting*p.Dot(p)/(o.corner*o.corner))
}

// spread is the standard deviation, in millimetres, of the patch that a pixel sees.
func (o *optics) spread() float64 { return math.Sqrt(o.Blur*o.Blur+1.0/12) / o.scale }

// withFirstLane turns the camera so that lane A1 is the one that points nearest
// to the given direction, and clearly so: its name must not be a toss-up.
func (o optics) withFirstLane(direction float64, p plate) optics {
	wanted := heading(direction)
	miss := func() float64 {
		axis := o.pixel(point{Y: -p.radius()}).Sub(o.pixel(point{Y: -p.hub}))
		return math.Atan2(wanted.Cross(axis), wanted.Dot(axis))
	}
	turn := radians(o.Turn)
	kept := min(max(math.Remainder(miss(), p.pitch), -0.35*p.pitch), 0.35*p.pitch)
	for range 8 {
		turn += kept - miss()
		o.turn = newRotation(turn)
	}
	return o
}

// mesh holds three quantities that vary smoothly over a picture. They are
// worked out every meshStep pixels and interpolated between.
type mesh struct {
	columns int
	nodes   [][3]float32
}

const meshStep = 8

func newMesh(size image.Point, at func(pixel point) (a, b, c float64)) mesh {
	m := mesh{columns: size.X/meshStep + 2}
	m.nodes = make([][3]float32, m.columns*(size.Y/meshStep+2))
	for i := range m.nodes {
		a, b, c := at(point{X: float64(i%m.columns*meshStep) + 0.5, Y: float64(i/m.columns*meshStep) + 0.5})
		m.nodes[i] = [3]float32{float32(a), float32(b), float32(c)}
	}
	return m
}

// sample is the three quantities of a mesh at one pixel.
type sample struct{ a, b, c float32 }

// run returns the quantities at the first pixel of a mesh cell in row y, and
// their change from one pixel to the next.
func (m mesh) run(column, y int) (first, step sample) {
	down := float32(y%meshStep) / meshStep
	between := func(i int) sample {
		top, bottom := &m.nodes[i], &m.nodes[i+m.columns]
		return sample{top[0] + down*(bottom[0]-top[0]), top[1] + down*(bottom[1]-top[1]), top[2] + down*(bottom[2]-top[2])}
	}
	first, last := between(y/meshStep*m.columns+column), between(y/meshStep*m.columns+column+1)
	return first, sample{(last.a - first.a) / meshStep, (last.b - first.b) / meshStep, (last.c - first.c) / meshStep}
}

func (s sample) plus(t sample) sample { return sample{s.a + t.a, s.b + t.b, s.c + t.c} }
