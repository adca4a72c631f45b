package camera_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/amoebarig/amoebarig/camera"
)

func ExampleOpen() {
	ctx := context.Background()
	cam, err := camera.Open(ctx, camera.Opts{
		Source:  "videotestsrc is-live=true ! video/x-raw,width=160,height=120", // or "/dev/video0"
		Timeout: time.Minute,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = cam.Halt() }()

	maskOff := time.Now()
	frame, arrived, err := cam.Frame(ctx, maskOff.Add(100*time.Millisecond))
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(frame.Bounds(), arrived.After(maskOff))
	// Output: (0,0)-(160,120) true
}
