package camera_test

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"log"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera"
)

func ExampleMeter() {
	// A rig gets the calibration from calibration.Load, and frames from a Camera.
	empty, frame := image.NewRGBA(image.Rect(0, 0, 160, 80)), image.NewRGBA(image.Rect(0, 0, 160, 80))
	draw.Draw(empty, empty.Rect, image.NewUniform(color.Gray{Y: 200}), image.Point{}, draw.Src)
	cal := &calibration.Calibration{
		Drawn: true, Empty: empty,
		Camera: calibration.Optics{Size: empty.Rect.Size(), Homography: [9]float64{1, 0, 0, 0, 1, 0, 0, 0, 1}},
		Lanes: []calibration.Lane{{
			Name:    "east",
			Outline: calibration.Polygon{{X: 30, Y: 30}, {X: 130, Y: 30}, {X: 130, Y: 50}, {X: 30, Y: 50}},
			Root:    calibration.Point{X: 30, Y: 40}, Tip: calibration.Point{X: 130, Y: 40},
		}},
	}
	// A branch half as wide as the lane has come 60 of its 100 pixels.
	copy(frame.Pix, empty.Pix)
	draw.Draw(frame, image.Rect(0, 35, 90, 45), image.NewUniform(color.RGBA{175, 165, 90, 255}), image.Point{}, draw.Src)

	for _, mode := range []camera.Mode{camera.Area, camera.Reach} {
		meter, err := camera.NewMeter(cal, camera.MeterOpts{Mode: mode})
		if err != nil {
			log.Fatal(err)
		}
		x, err := meter.Measure(frame, calibration.Pose{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %.1f\n", mode, x[0])
	}
	// Output:
	// area 0.3
	// reach 0.6
}
