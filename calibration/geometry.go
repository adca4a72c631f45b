package calibration

import (
	"image"
	"math"
)

// Point is a position or a displacement, in the plane or in pixels.
type Point struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Add returns p+q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p-q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Mul returns p scaled by k.
func (p Point) Mul(k float64) Point { return Point{p.X * k, p.Y * k} }

// Dot returns the scalar product of p and q.
func (p Point) Dot(q Point) float64 { return p.X*q.X + p.Y*q.Y }

// Cross is positive when q lies clockwise of p, and its size is the area of
// the parallelogram that they span.
func (p Point) Cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }

// Length returns the distance of p from the origin.
func (p Point) Length() float64 { return math.Sqrt(p.Dot(p)) }

// Lerp returns the point that lies the share t of the way from p to q.
func (p Point) Lerp(q Point, t float64) Point { return p.Add(q.Sub(p).Mul(t)) }

func (p Point) finite() bool { return !math.IsNaN(p.X+p.Y) && !math.IsInf(p.X+p.Y, 0) }

// Polygon is a closed outline. Its last corner joins its first.
type Polygon []Point

// Area returns the enclosed area, whichever way round the corners run.
func (g Polygon) Area() float64 {
	sum := 0.0
	for i, p := range g {
		sum += p.Cross(g[(i+1)%len(g)])
	}
	return math.Abs(sum) / 2
}

// Centroid returns the centre of the enclosed area, which must not be zero.
func (g Polygon) Centroid() Point {
	var sum Point
	weight := 0.0
	for i, p := range g {
		q := g[(i+1)%len(g)]
		sum = sum.Add(p.Add(q).Mul(p.Cross(q)))
		weight += p.Cross(q)
	}
	return sum.Mul(1 / (3 * weight))
}

// Contains reports whether p lies inside, by the even-odd rule.
func (g Polygon) Contains(p Point) bool {
	inside := false
	for i, a := range g {
		b := g[(i+1)%len(g)]
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)*(b.X-a.X)/(b.Y-a.Y) {
			inside = !inside
		}
	}
	return inside
}

// Bounds returns the smallest rectangle of whole pixels that holds the polygon.
func (g Polygon) Bounds() image.Rectangle {
	if len(g) == 0 {
		return image.Rectangle{}
	}
	lo, hi := g[0], g[0]
	for _, p := range g[1:] {
		lo = Point{min(lo.X, p.X), min(lo.Y, p.Y)}
		hi = Point{max(hi.X, p.X), max(hi.Y, p.Y)}
	}
	return image.Rect(int(math.Floor(lo.X)), int(math.Floor(lo.Y)), int(math.Ceil(hi.X)), int(math.Ceil(hi.Y)))
}

// Pose is how the chip has moved in the plane since it was calibrated: turned
// and stretched about the origin, then shifted. The zero Pose is no move.
type Pose struct {
	X       float64 `json:"x"`       // shift, in the units of the plane
	Y       float64 `json:"y"`       // shift, in the units of the plane
	Turn    float64 `json:"turn"`    // radians, clockwise
	Stretch float64 `json:"stretch"` // scale minus one
}

// Apply returns where a point of the chip lies after the move.
func (p Pose) Apply(q Point) Point {
	sin, cos := math.Sincos(p.Turn)
	scale := 1 + p.Stretch
	return Point{p.X + scale*(cos*q.X-sin*q.Y), p.Y + scale*(sin*q.X+cos*q.Y)}
}
