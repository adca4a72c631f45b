package projector

import (
	"math"

	"github.com/amoebarig/amoebarig/calibration"
)

// How far the light of a lane reaches on to its walls.
const (
	mostOverlap = 1.0  // projector pixels
	wallShare   = 0.25 // of the wall's thickness, where that is less
)

// longestEdge is short enough for no lens to bend it, in projector pixels.
const longestEdge = 80

// beams returns the outline that each lane's light should have.
func beams(lanes []calibration.Lane, optics calibration.Optics) []calibration.Polygon {
	grown := make([]calibration.Polygon, len(lanes))
	for i, lane := range lanes {
		pixel := pixelSize(optics, lane)
		lane.Outline = divided(lane.Outline, min(longestEdge*pixel, 0.51*lane.Tip.Sub(lane.Root).Length()))
		grown[i] = grow(lane, func(corner calibration.Point) float64 {
			return min(mostOverlap*pixel, wallShare*wallThickness(corner, lanes, i))
		})
	}
	return grown
}

// pixelSize returns the side of a pixel at a lane, in the plane.
func pixelSize(optics calibration.Optics, lane calibration.Lane) float64 {
	pixels := make(calibration.Polygon, len(lane.Outline))
	for i, corner := range lane.Outline {
		pixels[i] = optics.Project(corner)
	}
	return math.Sqrt(lane.Outline.Area() / pixels.Area())
}

// grow moves each edge of a lane outwards, but for those that face the hub.
func grow(lane calibration.Lane, overlap func(corner calibration.Point) float64) calibration.Polygon {
	outline := lane.Outline
	handedness := 0.0
	for i, corner := range outline {
		handedness += corner.Cross(outline[(i+1)%len(outline)])
	}
	hubwards := unit(lane.Root.Sub(lane.Tip))
	// edge returns the outward normal of an edge, and 1 if it is a wall.
	edge := func(from, to calibration.Point) (normal calibration.Point, wall float64) {
		along := unit(to.Sub(from)).Mul(math.Copysign(1, handedness))
		normal = calibration.Point{X: along.Y, Y: -along.X}
		if normal.Dot(hubwards) > math.Sqrt2/2 {
			return normal, 0
		}
		return normal, 1
	}
	grown := make(calibration.Polygon, len(outline))
	for i, corner := range outline {
		before, a := edge(outline[(i+len(outline)-1)%len(outline)], corner)
		after, b := edge(corner, outline[(i+1)%len(outline)])
		// The move that shifts one edge by a and the other by b. Where they
		// are nearly parallel it would be huge, and their mean serves.
		move := before.Lerp(after, 0.5).Mul(min(a, b))
		if sine := before.Cross(after); math.Abs(sine) > 0.5 {
			move = calibration.Point{X: a*after.Y - b*before.Y, Y: b*before.X - a*after.X}.Mul(1 / sine)
		}
		grown[i] = corner.Add(move.Mul(overlap(corner)))
	}
	return grown
}

// divided adds corners until no edge is longer than a limit.
func divided(outline calibration.Polygon, longest float64) calibration.Polygon {
	var finer calibration.Polygon
	for i, corner := range outline {
		next := outline[(i+1)%len(outline)]
		pieces := math.Ceil(next.Sub(corner).Length() / longest)
		for k := range int(pieces) {
			finer = append(finer, corner.Lerp(next, float64(k)/pieces))
		}
	}
	return finer
}

// wallThickness returns the distance from a point of one lane to any other lane.
func wallThickness(p calibration.Point, lanes []calibration.Lane, own int) float64 {
	least := math.Inf(1)
	for i, lane := range lanes {
		if i == own {
			continue
		}
		a := lane.Outline[len(lane.Outline)-1]
		for _, b := range lane.Outline {
			if edge := b.Sub(a); edge != (calibration.Point{}) {
				off := p.Sub(a.Lerp(b, min(max(p.Sub(a).Dot(edge)/edge.Dot(edge), 0), 1)))
				least = min(least, off.Dot(off))
			}
			a = b
		}
	}
	return math.Sqrt(least)
}

func unit(p calibration.Point) calibration.Point { return p.Mul(1 / p.Length()) }
