// Package calibration says where the lanes of a chip lie for the camera and
// for the projector, and keeps that knowledge in a file. Package fit finds it
// from pictures.
//
// Three coordinate systems appear, all with y pointing down:
//
//   - The plane is the surface of the chip, with its origin at the centre of
//     the layout. It is measured in millimetres, or in camera pixels where the
//     lanes were drawn on a photo.
//   - Camera pixels and projector pixels are continuous: pixel (0, 0) covers
//     the square from (0, 0) to (1, 1).
//
// A [Lane] lies in the plane, a [Pose] moves it there when the chip drifts,
// and [Optics] carry it to pixels.
package calibration
