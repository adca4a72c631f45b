// Package canvas keeps a picture in a display's own pixel format.
//
// Masks are mostly black. A Canvas remembers which part of each row may be lit, so that it
// converts, clears and reports only that part.
package canvas

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
)

// block is the number of pixels that are compared with black at a time.
const block = 64

// Canvas is a picture, black at first, that a driver hands to its display.
type Canvas struct {
	pix    []byte
	stride int
	size   int // bytes in a pixel
	bounds image.Rectangle
	pack   packer

	lit       []span // of each row; all else in the row is black
	black     []byte // one device row
	blackRGBA []byte // one block
}

// span is the columns from, from+1 … to-1 of a row.
type span struct{ from, to int }

func (s span) empty() bool { return s.from >= s.to }

func (s span) within(t span) span { return span{max(s.from, t.from), min(s.to, t.to)} }

func (s span) union(t span) span {
	switch {
	case s.empty():
		return t
	case t.empty():
		return s
	}
	return span{min(s.from, t.from), max(s.to, t.to)}
}

// New returns a black canvas that lives in pix, with rows stride bytes apart.
func New(pix []byte, stride int, size image.Point, f Format) *Canvas {
	opaqueBlack := []byte{0, 0, 0, 255}
	c := &Canvas{
		pix: pix, stride: stride, size: f.Bits / 8, bounds: image.Rectangle{Max: size}, pack: f.packer(),
		lit:       make([]span, size.Y),
		black:     make([]byte, size.X*f.Bits/8),
		blackRGBA: bytes.Repeat(opaqueBlack, block),
	}
	c.pack(c.black, bytes.Repeat(opaqueBlack, size.X))
	for y := range size.Y {
		copy(pix[y*stride:], c.black)
	}
	return c
}

// Bounds returns the whole picture's rectangle.
func (c *Canvas) Bounds() image.Rectangle { return c.bounds }

// Rows returns the rows that r touches, whole and with their padding.
func (c *Canvas) Rows(r image.Rectangle) []byte { return c.pix[r.Min.Y*c.stride : r.Max.Y*c.stride] }

// Draw replaces r with the part of src that starts at sp, like [draw.Draw] with [draw.Src].
// It returns a rectangle that holds every changed pixel.
func (c *Canvas) Draw(r image.Rectangle, src image.Image, sp image.Point) image.Rectangle {
	shift := sp.Sub(r.Min)
	r = r.Intersect(c.bounds).Intersect(src.Bounds().Sub(shift))
	if r.Empty() {
		return image.Rectangle{}
	}
	switch src := src.(type) {
	case *image.Uniform:
		return c.fill(r, src.C)
	case *image.RGBA:
		return c.convert(r, src, shift)
	}
	rgba := image.NewRGBA(r)
	draw.Draw(rgba, r, src, r.Min.Add(shift), draw.Src)
	return c.convert(r, rgba, image.Point{})
}

func (c *Canvas) fill(r image.Rectangle, colour color.Color) (changed image.Rectangle) {
	red, green, blue, _ := colour.RGBA()
	pixel := make([]byte, c.size)
	c.pack(pixel, []byte{byte(red >> 8), byte(green >> 8), byte(blue >> 8), 255})
	columns := span{r.Min.X, r.Max.X}
	lit := columns
	if bytes.HasPrefix(c.black, pixel) {
		lit = span{}
	}
	row := bytes.Repeat(pixel, r.Dx())
	for y := r.Min.Y; y < r.Max.Y; y++ {
		changed = changed.Union(c.relight(y, columns, lit))
		copy(c.run(y, lit), row)
	}
	return changed
}

func (c *Canvas) convert(r image.Rectangle, src *image.RGBA, shift image.Point) (changed image.Rectangle) {
	columns := span{r.Min.X, r.Max.X}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		row := src.Pix[src.PixOffset(r.Min.X+shift.X, y+shift.Y):][:4*r.Dx()]
		skipped, rest := c.trimBlack(row)
		lit := span{r.Min.X + skipped, r.Min.X + skipped + len(rest)/4}
		changed = changed.Union(c.relight(y, columns, lit))
		c.pack(c.run(y, lit), rest)
	}
	return changed
}

// trimBlack cuts black blocks off both ends of an RGBA row, and counts the pixels cut off its start.
func (c *Canvas) trimBlack(row []byte) (skipped int, rest []byte) {
	for bytes.HasPrefix(row, c.blackRGBA) {
		row, skipped = row[4*block:], skipped+block
	}
	for bytes.HasSuffix(row, c.blackRGBA) {
		row = row[:len(row)-4*block]
	}
	if bytes.HasPrefix(c.blackRGBA, row) {
		return skipped, nil
	}
	return skipped, row
}

// relight makes the given columns of row y black, but for lit, which the caller is about to
// write. It returns the part of the row that changes.
func (c *Canvas) relight(y int, columns, lit span) image.Rectangle {
	old := c.lit[y].within(columns)
	copy(c.run(y, old.within(span{columns.from, lit.from})), c.black)
	copy(c.run(y, old.within(span{lit.to, columns.to})), c.black)
	if old == c.lit[y] {
		c.lit[y] = lit
	} else {
		c.lit[y] = c.lit[y].union(lit)
	}
	changed := old.union(lit)
	if changed.empty() {
		return image.Rectangle{}
	}
	return image.Rect(changed.from, y, changed.to, y+1)
}

func (c *Canvas) run(y int, s span) []byte {
	if s.empty() {
		return nil
	}
	return c.pix[y*c.stride:][s.from*c.size : s.to*c.size]
}
