package calibration

import "math"

// orient gives drawn lanes their roots and tips. Marks are points and lines,
// by the label that they were drawn with.
func orient(lanes []Lane, marks map[string]Polygon) {
	hub := hubOf(lanes, marks)
	for i := range lanes {
		lane := &lanes[i]
		switch mark := marks[lane.Name]; len(mark) {
		case 2:
			lane.Root, lane.Tip = mark[0], mark[1]
		case 1:
			lane.Root, lane.Tip = lane.Outline.ends(mark[0])
		default:
			lane.Root, lane.Tip = lane.Outline.ends(hub)
		}
	}
}

// hubOf returns the place from which the organism sets out: the shape labelled
// so, or else where the lanes' axes meet. A weak pull towards the middle of
// the layout settles what parallel or shapeless lanes leave open.
func hubOf(lanes []Lane, marks map[string]Polygon) Point {
	for name, mark := range marks {
		if isHub(name) {
			return mark[0]
		}
	}
	const pull = 0.01
	var xx, xy, yy float64
	var sum Point
	for _, lane := range lanes {
		centre := lane.Outline.Centroid()
		if isHub(lane.Name) {
			return centre
		}
		axis := lane.Outline.axis()
		across := Point{-axis.Y, axis.X}
		xx, xy, yy = xx+across.X*across.X+pull, xy+across.X*across.Y, yy+across.Y*across.Y+pull
		sum = sum.Add(across.Mul(across.Dot(centre))).Add(centre.Mul(pull))
	}
	return Point{yy*sum.X - xy*sum.Y, xx*sum.Y - xy*sum.X}.Mul(1 / (xx*yy - xy*xy))
}

// ends returns the ends of the polygon's axis, the one that faces the hub
// first. Where neither does, the end at which the drawing began comes first.
func (g Polygon) ends(hub Point) (root, tip Point) {
	centre, axis := g.Centroid(), g.axis()
	away := centre.Sub(hub)
	if axis == (Point{}) {
		axis = Point{0, -1}
		if away.Length() > 1 {
			axis = away.Mul(1 / away.Length())
		}
	}
	var lo, hi float64
	for _, p := range g {
		along := p.Sub(centre).Dot(axis)
		lo, hi = min(lo, along), max(hi, along)
	}
	root, tip = centre.Add(axis.Mul(lo)), centre.Add(axis.Mul(hi))
	if math.Abs(away.Dot(axis)) < (hi-lo)/5 {
		away = centre.Sub(g[0])
	}
	if away.Dot(axis) < 0 {
		return tip, root
	}
	return root, tip
}

// axis returns the unit direction in which the polygon is longest, from its
// second moments of area, or zero if it is about as wide as long.
func (g Polygon) axis() Point {
	centre := g.Centroid()
	var xx, xy, yy float64
	for i := range g {
		p, q := g[i].Sub(centre), g[(i+1)%len(g)].Sub(centre)
		xx += p.Cross(q) * (p.X*p.X + p.X*q.X + q.X*q.X)
		yy += p.Cross(q) * (p.Y*p.Y + p.Y*q.Y + q.Y*q.Y)
		xy += p.Cross(q) * (p.X*p.Y + q.X*q.Y + (p.X*q.Y+q.X*p.Y)/2)
	}
	stretch := Point{xx - yy, 2 * xy}.Mul(1 / (xx + yy))
	if stretch.Length() < 0.2 {
		return Point{}
	}
	sin, cos := math.Sincos(math.Atan2(stretch.Y, stretch.X) / 2)
	return Point{cos, sin}
}
