// Package chipfile draws a chip at true scale for the machine that makes it:
// SVG and DXF for a laser cutter or a photomask, STL for a printer.
package chipfile

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
)

// tolerance is how far, in millimetres, a straight piece may stray from the arc that it stands for.
const tolerance = 0.001

// Plate is a disc with a chip's hub and lanes cut out of it as one opening, and marks as small holes beyond them.
type Plate struct {
	Chip      calibration.Chip
	Margin    physic.Distance // from the tips of the lanes to the edge
	Thickness physic.Distance // which only STL has
}

// Usual returns a chip's plate with the default margin and thickness.
func Usual(chip calibration.Chip) Plate {
	return Plate{Chip: chip, Margin: 5 * physic.MilliMetre, Thickness: 500 * physic.MicroMetre}
}

// Encode returns the plate in the format that the extension of a file's name asks for.
func (p Plate) Encode(name string) ([]byte, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	switch strings.ToLower(filepath.Ext(name)) {
	case ".svg":
		return p.svg(), nil
	case ".dxf":
		return p.dxf(), nil
	case ".stl":
		return p.stl(), nil
	}
	return nil, fmt.Errorf("cannot tell a format from the name %q: end it in .svg, .dxf or .stl", name)
}

func (p Plate) validate() error {
	switch {
	case p.Margin <= 0:
		return fmt.Errorf("the margin is %s: give a length above zero, such as 5mm", p.Margin)
	case p.Thickness <= 0:
		return fmt.Errorf("the thickness is %s: give a length above zero, such as 0.5mm", p.Thickness)
	}
	return p.Chip.Validate()
}

// Diameter returns the size of the plate in millimetres.
func (p Plate) Diameter() float64 { return 2 * p.radius() }

// ThinnestWall returns the width in millimetres of the wall between two lanes, at the hub.
func (p Plate) ThinnestWall() float64 {
	wall := p.wallEnd(0)
	return wall[len(wall)-1].Sub(wall[0]).Length()
}

// reach returns the distance from the centre to the lanes' outer corners.
func (p Plate) reach() float64 {
	return math.Hypot(millimetres(p.Chip.HubRadius+p.Chip.LaneLength), millimetres(p.Chip.LaneWidth)/2)
}

func (p Plate) radius() float64 {
	radius := millimetres(p.Chip.HubRadius + p.Chip.LaneLength + p.Margin)
	if radius < p.reach()+tolerance { // a margin so slim that the lanes' corners would break through
		return p.reach() + millimetres(p.Margin)
	}
	return radius
}

// opening returns the outline of the hub and all lanes: in millimetres, y
// down, clockwise. Every ray from the centre crosses it once.
func (p Plate) opening() calibration.Polygon {
	var outline calibration.Polygon
	for i, lane := range p.Chip.Lanes() {
		tipLeft, tipRight := lane.Outline[1], lane.Outline[2]
		outline = append(append(outline, tipLeft, tipRight), p.wallEnd(i)...)
	}
	return outline
}

// wallEnd returns the stretch of the hub's rim between a lane and the next.
// Where the two lanes leave none of the rim, it is the point at which their sides meet.
func (p Plate) wallEnd(lane int) []calibration.Point {
	hub, halfWidth := millimetres(p.Chip.HubRadius), millimetres(p.Chip.LaneWidth)/2
	pitch := 2 * math.Pi / float64(p.Chip.Cities*p.Chip.Cities)
	middle := (float64(lane) + 0.5) * pitch
	span := pitch - 2*math.Asin(halfWidth/hub)
	if span*hub < tolerance {
		return []calibration.Point{polar(halfWidth/math.Sin(pitch/2), middle)}
	}
	pieces := math.Ceil(span / longestArc(hub))
	var arc []calibration.Point
	for k := 0.0; k <= pieces; k++ {
		arc = append(arc, polar(hub, middle+span*(k/pieces-0.5)))
	}
	return arc
}

// longestArc returns the angle of the longest chord that keeps within the tolerance of its circle.
func longestArc(radius float64) float64 { return math.Sqrt(8 * tolerance / radius) }

// polar takes an angle clockwise from straight up.
func polar(radius, angle float64) calibration.Point {
	sin, cos := math.Sincos(angle)
	return calibration.Point{X: radius * sin, Y: -radius * cos}
}

func millimetres(d physic.Distance) float64 { return float64(d) / float64(physic.MilliMetre) }
