package canvas

import (
	"encoding/binary"
	"fmt"
)

// Channel says which bits of a pixel hold one colour.
type Channel struct{ Offset, Length uint32 }

// Format is the layout of a little-endian true-colour pixel.
type Format struct {
	Bits             int
	Red, Green, Blue Channel
	// Alpha, if it has a length, is set to opaque in every pixel.
	Alpha Channel
}

// Validate reports whether a Canvas can draw in this format.
func (f Format) Validate() error {
	if f.Bits != 16 && f.Bits != 24 && f.Bits != 32 {
		return fmt.Errorf("it has %d bits a pixel: set it to 16, 24 or 32", f.Bits)
	}
	for _, c := range []Channel{f.Red, f.Green, f.Blue} {
		if c.Length == 0 || c.Length > 16 || int(c.Offset+c.Length) > f.Bits {
			return fmt.Errorf("its %d-bit pixels are not red, green and blue: set it to a true-colour mode", f.Bits)
		}
	}
	return nil
}

func (c Channel) full() uint32 { return 1<<c.Length - 1 }

// levels gives the channel's bits for each 8-bit level, rounded to the nearest.
func (c Channel) levels() (table [256]uint32) {
	for level := range uint32(256) {
		table[level] = (level*c.full() + 127) / 255 << c.Offset
	}
	return table
}

// packer turns a run of RGBA pixels into the same number of device pixels.
type packer func(dst, rgba []byte)

func (f Format) packer() packer {
	opaque := f.Alpha.full() << f.Alpha.Offset
	if f.Bits == 32 && f.Red == (Channel{16, 8}) && f.Green == (Channel{8, 8}) && f.Blue == (Channel{0, 8}) {
		return func(dst, rgba []byte) { swapRedAndBlue(dst, rgba, opaque) }
	}
	red, green, blue := f.Red.levels(), f.Green.levels(), f.Blue.levels()
	size := f.Bits / 8
	return func(dst, rgba []byte) {
		for ; len(rgba) >= 4; dst, rgba = dst[size:], rgba[4:] {
			pixel := red[rgba[0]] | green[rgba[1]] | blue[rgba[2]] | opaque
			binary.LittleEndian.PutUint16(dst, uint16(pixel))
			if size > 2 {
				dst[2], dst[size-1] = byte(pixel>>16), byte(pixel>>(f.Bits-8))
			}
		}
	}
}

// swapRedAndBlue packs the commonest format, two pixels at a time.
func swapRedAndBlue(dst, rgba []byte, opaque uint32) {
	const low = 0x000000ff_000000ff
	alpha := uint64(opaque)<<32 | uint64(opaque)
	for ; len(rgba) >= 8 && len(dst) >= 8; dst, rgba = dst[8:], rgba[8:] {
		pair := binary.LittleEndian.Uint64(rgba)
		binary.LittleEndian.PutUint64(dst, pair&low<<16|pair&(low<<8)|pair>>16&low|alpha)
	}
	if len(rgba) >= 4 {
		dst[0], dst[1], dst[2], dst[3] = rgba[2], rgba[1], rgba[0], byte(opaque>>24)
	}
}
