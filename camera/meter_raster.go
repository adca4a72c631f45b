package camera

import (
	"encoding/binary"
	"image"
	"image/draw"
	"math"

	"github.com/amoebarig/amoebarig/calibration"
)

// rgb is a colour on the scale of 0 to 255, or a ratio of two colours.
type rgb struct{ r, g, b float32 }

func (c rgb) plus(d rgb) rgb       { return rgb{c.r + d.r, c.g + d.g, c.b + d.b} }
func (c rgb) minus(d rgb) rgb      { return rgb{c.r - d.r, c.g - d.g, c.b - d.b} }
func (c rgb) times(d rgb) rgb      { return rgb{c.r * d.r, c.g * d.g, c.b * d.b} }
func (c rgb) over(d rgb) rgb       { return rgb{c.r / d.r, c.g / d.g, c.b / d.b} }
func (c rgb) scaled(k float32) rgb { return rgb{c.r * k, c.g * k, c.b * k} }

// warm is the mean of red and green, which the organism lets through.
func (c rgb) warm() float32 { return (c.r + c.g) / 2 }

// luma is what a grey copy of a colour picture shows (ITU-R BT.601).
func (c rgb) luma() float32 { return 0.299*c.r + 0.587*c.g + 0.114*c.b }

// peak is the largest size of any channel.
func (c rgb) peak() float32 { return atLeast(atLeast(abs32(c.r), abs32(c.g)), abs32(c.b)) }

func neutral(v float32) rgb { return rgb{v, v, v} }

func abs32(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

// clipped is the level from which a pixel may have been brighter than it reads.
const clipped = 253

// raster gives the colours of any picture, between its pixels too.
type raster struct {
	white  uint32 // the 16-bit value that reads as 255
	pixels *image.RGBA
	buffer []byte // holds pixels that had to be converted
	// Scratch space for gather.
	quads   []quad
	colours []rgb
}

// deepWhite returns the 16-bit value to read as white. Cameras of 10 or 12 bits
// often leave the upper bits of a file empty.
func deepWhite(empty image.Image) uint32 {
	var samples []byte
	step := 2
	switch p := empty.(type) {
	case *image.Gray16:
		samples = p.Pix
	case *image.RGBA64:
		samples, step = p.Pix[min(2, len(p.Pix)):], 8 // green
	default:
		return 0xffff
	}
	white := uint32(0xff)
	for i := 0; i+1 < len(samples); i += step {
		for uint32(binary.BigEndian.Uint16(samples[i:])) > white {
			white = white<<2 | 3
		}
	}
	// A lamp that brightens may need one more bit than the empty lanes did.
	return min(white<<1|1, 0xffff)
}

// load makes a part of a picture readable, and copies it only if it has to.
func (r *raster) load(picture image.Image, part image.Rectangle) {
	if p, ok := picture.(*image.RGBA); ok {
		r.pixels = p
		return
	}
	size := 4 * part.Dx() * part.Dy()
	if cap(r.buffer) < size {
		r.buffer = make([]byte, size)
	}
	r.pixels = &image.RGBA{Pix: r.buffer[:size], Stride: 4 * part.Dx(), Rect: part}
	switch p := picture.(type) {
	case *image.Gray16:
		r.narrow(p.Pix[p.PixOffset(part.Min.X, part.Min.Y):], p.Stride, 2, 0)
	case *image.RGBA64:
		r.narrow(p.Pix[p.PixOffset(part.Min.X, part.Min.Y):], p.Stride, 8, 2)
	default:
		draw.Draw(r.pixels, part, picture, part.Min, draw.Src)
	}
}

// narrow fills the pixels from 16-bit samples, given the bytes from one row,
// one pixel and one channel to the next.
func (r *raster) narrow(samples []byte, row, pixel, channel int) {
	scale := 255 / float32(r.white)
	for y := range r.pixels.Rect.Dy() {
		from, to := samples[y*row:], r.pixels.Pix[y*r.pixels.Stride:]
		for x := range r.pixels.Rect.Dx() {
			for c := range 3 {
				v := uint32(binary.BigEndian.Uint16(from[x*pixel+c*channel:]))
				to[4*x+c] = uint8(float32(min(v, r.white))*scale + 0.5)
			}
			to[4*x+3] = 255
		}
	}
}

// quad is the four pixels around a position, two to a word, and how far right and
// down between them it lies, in 256ths.
type quad struct {
	upper, lower uint64
	offset       uint32 // of the first in the picture's bytes
	right, down  uint8
}

// lattice finds the quads of a picture. Its positions are in 256ths of a pixel,
// from the centre of the first.
type lattice struct{ left, top, lastX, lastY, stride int }

func latticeOf(p *image.RGBA) lattice {
	r := &p.Rect
	return lattice{r.Min.X<<8 + 128, r.Min.Y<<8 + 128, (r.Max.X-r.Min.X-1)<<8 - 1, (r.Max.Y-r.Min.Y-1)<<8 - 1, p.Stride}
}

// locate aims a quad at a position of the picture. Beyond it the border repeats.
func (l *lattice) locate(q *quad, x, y float32) {
	fx, fy := min(max(int(x*256)-l.left, 0), l.lastX), min(max(int(y*256)-l.top, 0), l.lastY)
	q.offset, q.right, q.down = uint32(fy>>8*l.stride+fx>>8*4), uint8(fx), uint8(fy)
}

func (q *quad) fetch(pix []byte, stride int) {
	at := int(q.offset)
	q.upper, q.lower = binary.LittleEndian.Uint64(pix[at:at+8]), binary.LittleEndian.Uint64(pix[at+stride:at+stride+8])
}

// blend interpolates each quad, every other byte of a word in one product.
func blend(colours []rgb, quads []quad) {
	const even, halves, unit = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 1.0 / (1 << 16)
	colours = colours[:len(quads)]
	for i := range quads {
		q := &quads[i]
		down, right := uint64(q.down), uint64(q.right)
		redBlue := q.upper&even*(256-down) + q.lower&even*down
		green := q.upper>>8&even*(256-down) + q.lower>>8&even*down
		// The upper half of a product with this is the weighted sum of both halves.
		across := (256-right)<<32 | right
		colours[i] = rgb{
			float32(int32(redBlue&halves*across>>32)) * unit,
			float32(int32(green&halves*across>>32)) * unit,
			float32(int32(redBlue>>16&halves*across>>32)) * unit,
		}
	}
}

func (r *raster) at(x, y float32) rgb {
	var q [1]quad
	var c [1]rgb
	l := latticeOf(r.pixels)
	l.locate(&q[0], x, y)
	q[0].fetch(r.pixels.Pix, l.stride)
	blend(c[:], q[:])
	return c[0]
}

// gather returns the colours at probes, until the next call. Much of its time is
// spent waiting for memory. A loop that does nothing but fetch lets the waits overlap.
func (r *raster) gather(w *warp, probes []probe) []rgb {
	r.quads, r.colours = resized(r.quads, len(probes)), resized(r.colours, len(probes))
	quads, pix, l := r.quads[:len(probes)], r.pixels.Pix, latticeOf(r.pixels)
	for i := range probes {
		x, y := w.apply(probes[i].x, probes[i].y)
		l.locate(&quads[i], x, y)
	}
	for i := range quads {
		quads[i].fetch(pix, l.stride)
	}
	blend(r.colours, quads)
	return r.colours
}

func (r *raster) atPoint(p calibration.Point) rgb { return r.at(float32(p.X), float32(p.Y)) }

func (r *raster) mean(w *warp, probes []probe) rgb {
	var sum rgb
	for _, c := range r.gather(w, probes) {
		sum = sum.plus(c)
	}
	return sum.scaled(1 / float32(len(probes)))
}

// highlights returns the luma of the brightest parts within a box.
func (r *raster) highlights(box image.Rectangle) float32 {
	lumas := make([]float32, 1000)
	for i := range lumas {
		x, y := goldenStep(i)*float64(box.Dx()), float64(i*box.Dy())/float64(len(lumas))
		lumas[i] = r.at(float32(box.Min.X)+float32(x), float32(box.Min.Y)+float32(y)).luma()
	}
	return quantile(lumas, 0.98)
}

func holds(bounds image.Rectangle, p calibration.Point) bool {
	return p.X >= float64(bounds.Min.X) && p.X <= float64(bounds.Max.X) && p.Y >= float64(bounds.Min.Y) && p.Y <= float64(bounds.Max.Y)
}
