package site

import (
	"bytes"
	"image"
	"image/jpeg"

	"golang.org/x/image/draw"
)

// Pictures larger than a screen can show are shrunk.
const (
	longestSide = 1400
	jpegQuality = 85
)

// Encoder turns frames into JPEG pictures for a page. The zero value is ready.
// It keeps its canvas from one frame to the next, so it is not for concurrent use.
type Encoder struct {
	canvas *image.RGBA
}

// Encode returns the given part of a frame, with black where the frame does not cover it.
func (e *Encoder) Encode(frame image.Image, part image.Rectangle) ([]byte, error) {
	shrink := (max(part.Dx(), part.Dy())-1)/longestSide + 1
	size := image.Rectangle{Max: part.Size().Div(shrink)}
	if e.canvas == nil || e.canvas.Rect != size {
		e.canvas = image.NewRGBA(size)
	}
	clear(e.canvas.Pix)
	if there := part.Intersect(frame.Bounds()); shrink == 1 {
		draw.Draw(e.canvas, size, frame, part.Min, draw.Src)
	} else {
		onCanvas := image.Rectangle{Min: there.Min.Sub(part.Min).Div(shrink), Max: there.Max.Sub(part.Min).Div(shrink)}
		draw.ApproxBiLinear.Scale(e.canvas, onCanvas, frame, there, draw.Src, nil)
	}
	var out bytes.Buffer
	err := jpeg.Encode(&out, e.canvas, &jpeg.Options{Quality: jpegQuality})
	return out.Bytes(), err
}
