package x11

import (
	"errors"
	"fmt"
	"image"
	"math/bits"
	"os"

	"github.com/jezek/xgb/xproto"
	"golang.org/x/sys/unix"

	"github.com/amoebarig/amoebarig/projector/internal/canvas"
)

// layout is how a server wants a picture to lie in memory.
type layout struct {
	format canvas.Format
	size   image.Point
	stride int
}

func (c *client) layout(size image.Point) (layout, error) {
	l := layout{size: size}
	for _, format := range c.setup.PixmapFormats {
		if format.Depth == c.screen.RootDepth {
			pad := int(format.ScanlinePad)
			l.format.Bits = int(format.BitsPerPixel)
			l.stride = (size.X*l.format.Bits + pad - 1) / pad * pad / 8
		}
	}
	for _, depth := range c.screen.AllowedDepths {
		for _, v := range depth.Visuals {
			if v.VisualId == c.screen.RootVisual {
				l.format.Red, l.format.Green, l.format.Blue = channel(v.RedMask), channel(v.GreenMask), channel(v.BlueMask)
			}
		}
	}
	if c.setup.ImageByteOrder != xproto.ImageOrderLSBFirst {
		return l, errors.New("cannot draw on the X display of a big-endian machine")
	}
	if err := l.format.Validate(); err != nil {
		return l, fmt.Errorf("cannot draw on the X display: %w", err)
	}
	return l, nil
}

func channel(mask uint32) canvas.Channel {
	return canvas.Channel{Offset: uint32(bits.TrailingZeros32(mask)), Length: uint32(bits.OnesCount32(mask))}
}

// picture is what the output should show, in memory that a local server can read in place.
type picture struct {
	*canvas.Canvas
	layout
	file   *os.File
	memory []byte
}

func newPicture(l layout) (*picture, error) {
	fd, err := unix.MemfdCreate("mask", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("no memory for the mask: %w", err)
	}
	p := &picture{layout: l, file: os.NewFile(uintptr(fd), "mask")}
	length := l.stride * l.size.Y
	if err = p.file.Truncate(int64(length)); err == nil {
		p.memory, err = unix.Mmap(fd, 0, length, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("no memory for the mask: %w", err), p.file.Close())
	}
	p.Canvas = canvas.New(p.memory, l.stride, l.size, l.format)
	return p, nil
}

func (p *picture) free() error { return errors.Join(unix.Munmap(p.memory), p.file.Close()) }
