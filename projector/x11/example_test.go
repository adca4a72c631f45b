package x11_test

import (
	"fmt"
	"image"
	"log"

	"github.com/amoebarig/amoebarig/projector/x11"
)

func Example() {
	screen, err := x11.Open(x11.Opts{Display: ":0", Output: "HDMI-1"})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = screen.Halt() }() // It stays black until x11.Release.

	if err := screen.Draw(image.Rect(100, 100, 200, 200), image.White, image.Point{}); err != nil {
		log.Print(err)
	}
}

func ExampleOpen_refused() {
	_, err := x11.Open(x11.Opts{Display: "HDMI-1"})
	fmt.Println(err)
	// Output: projector: "HDMI-1" is not the name of an X display: write it like ":0"
}
