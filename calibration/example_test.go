package calibration_test

import (
	"fmt"
	"log"

	"github.com/amoebarig/amoebarig/calibration"
)

func Example() {
	c, err := calibration.Load("testdata/version1.json")
	if err != nil {
		log.Fatal(err)
	}
	lane := c.Lanes[0]
	fmt.Printf("%s ends at %.0f mm,\n", lane.Name, lane.Tip)
	fmt.Printf("which the camera sees at %.0f\n", c.Camera.Project(lane.Tip))
	fmt.Printf("and the projector lights from %.0f\n", c.Projector.Project(lane.Tip))
	// Output:
	// A1 ends at {0 -9} mm,
	// which the camera sees at {160 84}
	// and the projector lights from {19 100}
}
