package chipfile

import (
	"math"

	"github.com/amoebarig/amoebarig/calibration"
)

// The sizes of the marks, as shares of the lanes' reach, since the camera is zoomed to fit that.
// A run reads a sixth of the reach beyond the lanes, and the dots lie in the middle of that band.
const (
	dotGap   = 1.0 / 12 // from the lanes' tips to a dot's centre, and to the arrow's point
	dotSize  = 1.0 / 30 // across; also the least plate between the arrow and the edge
	arrowEnd = 1.0 / 4  // from the tips to the arrow's base, where the plate has room
	// leastMargin leaves the arrow one and a half dots long.
	leastMargin = dotGap + 2.5*dotSize
)

// HasMarks reports whether the margin has room for the arrow at A1 and the three dots.
func (p Plate) HasMarks() bool { return p.radius()-p.reach() >= leastMargin*p.reach() }

// MarginForMarks returns a margin that has, in millimetres.
func (p Plate) MarginForMarks() float64 {
	tip := millimetres(p.Chip.HubRadius + p.Chip.LaneLength)
	return math.Ceil(10*((1+leastMargin)*p.reach()-tip)) / 10
}

// marks returns the holes in the margin: an arrowhead that points at A1, and three dots by which
// tracking tells the lanes apart. Each is convex, and no ray from the centre meets two.
func (p Plate) marks() []calibration.Polygon {
	if !p.HasMarks() {
		return nil
	}
	reach := p.reach()
	point, end := dotGap*reach, min(arrowEnd*reach, p.radius()-reach-dotSize*reach)
	half := 0.4 * (end - point)
	marks := []calibration.Polygon{{{Y: -reach - point}, {X: -half, Y: -reach - end}, {X: half, Y: -reach - end}}}

	// The dots part the ring about 2:3:4, so that no turn or flip of the plate looks like another. Each
	// lies at another third of the lane pitch, so that no turn by whole lanes puts one where another was.
	lanes := float64(p.Chip.Cities * p.Chip.Cities)
	for i, share := range []float64{1.0 / 9, 3.0 / 9, 6.0 / 9} {
		angle := 2 * math.Pi * (math.Round(share*lanes) + (float64(i)+0.5)/3) / lanes
		marks = append(marks, circle(polar((1+dotGap)*reach, angle), dotSize*reach/2, angle))
	}
	return marks
}

// circle has a multiple of four corners, the first in the given direction.
func circle(centre calibration.Point, radius, direction float64) (outline calibration.Polygon) {
	corners := 4 * math.Ceil(math.Pi/2/longestArc(radius))
	for k := 0.0; k < corners; k++ {
		outline = append(outline, centre.Add(polar(radius, direction+2*math.Pi*k/corners)))
	}
	return outline
}
