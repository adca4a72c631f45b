package emulator

import "github.com/amoebarig/amoebarig/calibration"

// ChipPoint is the inverse of CameraPixel.
func (t Truth) ChipPoint(cameraPixel calibration.Point) calibration.Point {
	return newPlacement(t.layout.pose).chip(t.setup.camera.table(cameraPixel))
}
