// Package camera takes frames in and gives occupancy out, with OpenCV.
//
// [Open] captures from a V4L2 device, a stream, a GStreamer pipeline, a video or a folder of
// stills. A live source is read without rest, so [Camera.Frame] never hands over a frame that had
// been waiting in a queue, and one that is lost is opened again in the background.
//
// OpenCV's reads can hang, and its faults abort the process. With [Opts.Worker] they happen in a
// child process, which is killed and started again when it fails.
//
// A [Meter] measures, in a frame, how much of each lane the organism covers.
package camera
