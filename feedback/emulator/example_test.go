package emulator_test

import (
	"context"
	"errors"
	"fmt"
	"image"
	"log"
	"time"

	"github.com/amoebarig/amoebarig/feedback/emulator"
)

// The organism grows into the lanes in the dark, and stays out of them in the light.
func Example() {
	for _, light := range []image.Image{image.Black, image.White} {
		rig, err := emulator.New(emulator.DefaultOpts())
		if err != nil {
			log.Fatal(err)
		}
		rig.Begin()
		drawErr := rig.Draw(rig.Bounds(), light, image.Point{})
		frame, _, err := rig.Frame(context.Background(), rig.Now().Add(time.Hour))
		if err := errors.Join(drawErr, err); err != nil {
			log.Fatal(err)
		}
		fmt.Println(frame.Bounds().Size(), "A1 is more than half full:", rig.Truth().X[0] > 0.5)
	}
	// Output:
	// (1280,720) A1 is more than half full: true
	// (1280,720) A1 is more than half full: false
}
