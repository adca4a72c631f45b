package calibration

import (
	"errors"
	"image"
	"math"
)

// Optics carry the plane to the pixels of a camera or a projector: first by
// perspective, then through a lens that follows the Brown-Conrady model.
//
// The lens works on the offset from the centre of the picture, in units of
// half its diagonal. The tangential terms also account for a lens whose axis
// misses the centre, as that of most projectors does.
type Optics struct {
	Size       image.Point // of the whole picture, in pixels
	Homography [9]float64  // row by row, from the plane to undistorted pixels
	Radial     [2]float64  // k1 and k2
	Tangential [2]float64  // p1 and p2
}

// Project returns the pixel position of a point of the plane.
func (o Optics) Project(plane Point) Point {
	h := &o.Homography
	w := 1 / (h[6]*plane.X + h[7]*plane.Y + h[8])
	ideal := Point{(h[0]*plane.X + h[1]*plane.Y + h[2]) * w, (h[3]*plane.X + h[4]*plane.Y + h[5]) * w}
	return ideal.Add(o.distortion(ideal))
}

// Unproject returns the point of the plane at a pixel position.
func (o Optics) Unproject(pixel Point) Point {
	ideal := pixel
	for range 50 {
		next := pixel.Sub(o.distortion(ideal))
		step := next.Sub(ideal)
		ideal = next
		if step.Dot(step) < 1e-14 {
			break
		}
	}
	h := &o.Homography
	// Each pixel coordinate confines the point to one line of the plane.
	a, b, c := h[0]-ideal.X*h[6], h[1]-ideal.X*h[7], ideal.X*h[8]-h[2]
	d, e, f := h[3]-ideal.Y*h[6], h[4]-ideal.Y*h[7], ideal.Y*h[8]-h[5]
	return Point{c*e - b*f, a*f - c*d}.Mul(1 / (a*e - b*d))
}

// distortion returns how far the lens moves an undistorted pixel position.
func (o *Optics) distortion(ideal Point) Point {
	centre := Point{float64(o.Size.X) / 2, float64(o.Size.Y) / 2}
	unit := centre.Length()
	if unit == 0 {
		return Point{}
	}
	d := ideal.Sub(centre).Mul(1 / unit)
	r2 := d.Dot(d)
	radial := r2 * (o.Radial[0] + r2*o.Radial[1])
	p1, p2 := o.Tangential[0], o.Tangential[1]
	return Point{
		d.X*radial + 2*p1*d.X*d.Y + p2*(r2+2*d.X*d.X),
		d.Y*radial + 2*p2*d.X*d.Y + p1*(r2+2*d.Y*d.Y),
	}.Mul(unit)
}

// outline projects a polygon, adding corners where the lens bends an edge.
func (o *Optics) outline(g Polygon, p Pose) Polygon {
	pixels := make(Polygon, 0, 2*len(g))
	for i, corner := range g {
		from, to := p.Apply(corner), p.Apply(g[(i+1)%len(g)])
		start := o.Project(from)
		chord := o.Project(to).Sub(start)
		pixels = append(pixels, start)

		// The sag of an arc falls with the square of the number of pieces.
		const tolerance, mostPieces = 0.02, 16
		sag := math.Abs(chord.Cross(o.Project(from.Lerp(to, 0.5)).Sub(start))) / chord.Length()
		pieces := min(math.Ceil(math.Sqrt(sag/tolerance)), mostPieces)
		for k := 1.0; k < pieces; k++ {
			pixels = append(pixels, o.Project(from.Lerp(to, k/pieces)))
		}
	}
	return pixels
}

// validate checks that the optics take every lane to pixels and back.
func (o *Optics) validate(lanes []Lane) error {
	const longestSide = 1 << 15
	if o.Size.X <= 0 || o.Size.Y <= 0 || o.Size.X > longestSide || o.Size.Y > longestSide {
		return errors.New("the picture size is impossible")
	}
	for _, lane := range lanes {
		for _, corner := range lane.Outline {
			pixel := o.Project(corner)
			back := o.Project(o.Unproject(pixel))
			if !back.finite() || back.Sub(pixel).Length() > 0.01 || pixel.Length() > 4*longestSide {
				return errors.New("the optics do not map the lanes to pixels and back")
			}
		}
	}
	return nil
}
