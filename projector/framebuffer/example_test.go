package framebuffer_test

import (
	"fmt"
	"image"
	"log"

	"github.com/amoebarig/amoebarig/projector/framebuffer"
)

func Example() {
	screen, err := framebuffer.Open(framebuffer.Opts{Device: "/dev/fb0"})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = screen.Halt() }() // It stays black until framebuffer.Release.

	if err := screen.Draw(image.Rect(100, 100, 200, 200), image.White, image.Point{}); err != nil {
		log.Print(err)
	}
}

func ExampleProbe() {
	_, err := framebuffer.Probe(framebuffer.Opts{Device: "/dev/null"})
	fmt.Println(err)
	// Output: projector /dev/null: it is not a framebuffer: name one like /dev/fb0
}
