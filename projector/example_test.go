package projector_test

import (
	"fmt"
	"image"
	"image/color"
	"log"

	"periph.io/x/conn/v3/display/displaytest"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/model"
	"github.com/amoebarig/amoebarig/projector"
)

func Example() {
	// A rig gets these from x11.Open and calibration.Load.
	screen := &displaytest.Drawer{Img: image.NewNRGBA(image.Rect(0, 0, 800, 600))}
	cal := &calibration.Calibration{
		Lanes:     calibration.DefaultChip().Lanes(),
		Projector: &calibration.Optics{Size: image.Pt(800, 600), Homography: [9]float64{30, 0, 400, 0, 30, 300, 0, 0, 1}},
	}

	p, err := projector.New(screen, cal, projector.Opts{Color: color.RGBA{B: 255}, Level: 0.8})
	if err != nil {
		log.Fatal(err)
	}
	pattern := make(model.Pattern, len(cal.Lanes))
	pattern[0] = true
	if err := p.Show(pattern); err != nil {
		log.Fatal(err)
	}
	fmt.Println("lane A1:", screen.Img.At(400, 75))
	fmt.Println("the hub:", screen.Img.At(400, 300))
	// Output:
	// lane A1: {0 0 204 255}
	// the hub: {0 0 0 255}
}
