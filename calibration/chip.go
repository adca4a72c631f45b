package calibration

import (
	"fmt"
	"math"

	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/model"
)

const (
	minCities = 3
	maxCities = 26 // one letter a city
)

// Chip is a plate with a round hub and Cities² radial lanes cut out of it.
type Chip struct {
	Cities     int
	HubRadius  physic.Distance
	LaneLength physic.Distance
	LaneWidth  physic.Distance
	// FirstLane is the direction in the camera's picture, clockwise from
	// straight up, to which lane A1 is nearest at calibration.
	FirstLane physic.Angle
}

// DefaultChip returns a chip for eight cities, 18 mm across.
func DefaultChip() Chip {
	return Chip{
		Cities:     8,
		HubRadius:  6 * physic.MilliMetre,
		LaneLength: 3 * physic.MilliMetre,
		LaneWidth:  450 * physic.MicroMetre,
	}
}

// Validate reports why the chip could not be cut, naming the setting to change.
func (c Chip) Validate() error {
	switch {
	case c.Cities < minCities || c.Cities > maxCities:
		return fmt.Errorf("chip.cities is %d: give a number from %d to %d", c.Cities, minCities, maxCities)
	case c.HubRadius <= 0:
		return fmt.Errorf("chip.hub_radius is %s: give a length above zero, such as 6mm", c.HubRadius)
	case c.LaneLength <= 0:
		return fmt.Errorf("chip.lane_length is %s: give a length above zero, such as 3mm", c.LaneLength)
	case c.LaneWidth <= 0:
		return fmt.Errorf("chip.lane_width is %s: give a length above zero, such as 0.45mm", c.LaneWidth)
	}
	lanes := c.Cities * c.Cities
	radius, width := millimetres(c.HubRadius), millimetres(c.LaneWidth)
	if widest := 2 * radius * math.Tan(math.Pi/float64(lanes)); width >= widest {
		return fmt.Errorf("%d lanes %gmm wide would overlap on a hub of radius %gmm: make chip.lane_width less than %gmm, or chip.hub_radius more than %gmm",
			lanes, width, radius, math.Floor(widest*1000)/1000, math.Ceil(radius*width/widest*100)/100)
	}
	return nil
}

// Lanes returns the lanes in index order, in millimetres from the centre of
// the hub. A1 points up and the others follow clockwise. Each outline has four
// corners: root left, tip left, tip right and root right, looking outwards.
func (c Chip) Lanes() []Lane {
	lanes := make([]Lane, c.Cities*c.Cities)
	for i := range lanes {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(lanes)))
		outwards := Point{sin, -cos}
		right := Point{cos, sin}.Mul(millimetres(c.LaneWidth) / 2)
		root := outwards.Mul(millimetres(c.HubRadius))
		tip := outwards.Mul(millimetres(c.HubRadius + c.LaneLength))
		lanes[i] = Lane{
			Name:    model.LaneName(i, c.Cities),
			Outline: Polygon{root.Sub(right), tip.Sub(right), tip.Add(right), root.Add(right)},
			Root:    root,
			Tip:     tip,
		}
	}
	return lanes
}

// Lane is one channel of a chip.
type Lane struct {
	Name    string  `json:"name"`
	Outline Polygon `json:"outline"`
	Root    Point   `json:"root"` // the end of the axis at which the organism enters
	Tip     Point   `json:"tip"`  // the far end of the axis
}

// gridSide returns n if there are n² lanes for a possible n, or else 0.
func gridSide(lanes int) int {
	n := int(math.Round(math.Sqrt(float64(lanes))))
	if n*n != lanes || n < minCities || n > maxCities {
		return 0
	}
	return n
}

func millimetres(d physic.Distance) float64 { return float64(d) / float64(physic.MilliMetre) }

func degrees(a physic.Angle) float64 { return float64(a) / float64(physic.Degree) }
