package chipfile

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/amoebarig/amoebarig/calibration"
)

// stl is a binary STL in millimetres, lying on the plane z = 0.
func (p Plate) stl() []byte {
	triangles := p.mesh()
	out := fmt.Appendf(nil, "%-80s", fmt.Sprintf("Chip for %d cities, in millimetres", p.Chip.Cities))
	out = binary.LittleEndian.AppendUint32(out, uint32(len(triangles)))
	for _, t := range triangles {
		for _, v := range []r3.Vec{r3.Unit(t.Normal()), t[0], t[1], t[2]} {
			for _, coordinate := range []float64{v.X, v.Y, v.Z} {
				out = binary.LittleEndian.AppendUint32(out, math.Float32bits(float32(coordinate)))
			}
		}
		out = append(out, 0, 0) // no attributes
	}
	return out
}

// Lengths in millimetres, and angles in radians, that a binary STL's numbers can still tell from none.
const leastAngle, leastWidth = 2e-5, 0.005

// slice is where a ray from the centre meets the opening, enters and leaves a mark, and meets
// the edge. Where it passes through no mark, the middle two are one point.
type slice [4]calibration.Point

// mesh makes the plate of two rings, one on each side of the marks. Each slice is a rectangle in
// each ring, and is joined to the next. The rings have a wall between them only along a mark.
func (p Plate) mesh() (triangles []r3.Triangle) {
	top, all := millimetres(p.Thickness), p.slices()
	for i, this := range all {
		next := all[(i+1)%len(all)]
		join := func(a int, za float64, b int, zb float64) {
			triangles = append(triangles,
				r3.Triangle{lift(this[a], za), lift(this[b], zb), lift(next[b], zb)},
				r3.Triangle{lift(this[a], za), lift(next[b], zb), lift(next[a], za)})
		}
		for _, inner := range []int{0, 2} {
			join(inner, 0, inner+1, 0)
			join(inner+1, top, inner, top)
		}
		join(0, top, 0, 0)
		join(3, 0, 3, top)
		if this[1] != this[2] || next[1] != next[2] {
			join(1, 0, 1, top)
			join(2, top, 2, 0)
		}
	}
	return triangles
}

// slices returns one, clockwise, through each corner of the opening and of the marks.
func (p Plate) slices() (all []slice) {
	radius, marks := p.radius(), p.marks()
	corners := slices.Concat(marks...)
	outline := subdivide(p.opening(), longestArc(radius))
	for _, corner := range corners {
		outline = withCornerTowards(outline, corner)
	}
	for _, inner := range outline {
		way := inner.Mul(1 / inner.Length())
		middle := (p.reach() + radius) / 2
		if corners != nil { // The rings meet at the ends of the marks.
			middle = slices.MaxFunc(corners, func(a, b calibration.Point) int {
				return cmp.Compare(way.Dot(a)/a.Length(), way.Dot(b)/b.Length())
			}).Length()
		}
		near, far := middle, middle
		for _, mark := range marks {
			if at := crossings(mark, way); at != nil && slices.Max(at)-slices.Min(at) > leastWidth {
				near, far = slices.Min(at), slices.Max(at)
			}
		}
		all = append(all, slice{inner, way.Mul(near), way.Mul(far), way.Mul(radius)})
	}
	return all
}

// withCornerTowards gives a clockwise outline a corner in a direction, unless it has one.
func withCornerTowards(outline calibration.Polygon, way calibration.Point) calibration.Polygon {
	for i, from := range outline {
		if to := outline[(i+1)%len(outline)]; turn(from, way) > leastAngle && turn(way, to) > leastAngle && from.Dot(way) > 0 {
			return slices.Insert(outline, i+1, from.Lerp(to, from.Cross(way)/from.Sub(to).Cross(way)))
		}
	}
	return outline
}

// crossings returns the distances at which a ray of unit length meets an outline.
func crossings(outline calibration.Polygon, way calibration.Point) (at []float64) {
	for i, from := range outline {
		to := outline[(i+1)%len(outline)]
		if a, b := from.Cross(way), to.Cross(way); (a < 0) != (b < 0) && from.Dot(way) > 0 {
			at = append(at, from.Lerp(to, a/(a-b)).Dot(way))
		}
	}
	return at
}

// turn returns the angle from one point to another, seen from the origin, clockwise.
func turn(from, to calibration.Point) float64 { return math.Atan2(from.Cross(to), from.Dot(to)) }

// subdivide cuts each edge into pieces that span about the given angle at most, seen from the origin.
func subdivide(outline calibration.Polygon, angle float64) calibration.Polygon {
	var fine calibration.Polygon
	for i, from := range outline {
		to := outline[(i+1)%len(outline)]
		pieces := math.Ceil(turn(from, to) / angle)
		for k := 0.0; k < pieces; k++ {
			fine = append(fine, from.Lerp(to, k/pieces))
		}
	}
	return fine
}

// lift takes a point of the drawing, whose y runs down, to a height in space. It rounds as
// the file does, so that the normals of thin triangles agree with their corners.
func lift(p calibration.Point, z float64) r3.Vec {
	return r3.Vec{X: float64(float32(p.X)), Y: float64(float32(-p.Y)), Z: z}
}
