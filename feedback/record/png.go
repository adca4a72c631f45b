package record

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
)

// pngEncoder writes frames as PNG. image/png tries five filters on each row and
// searches for repeats, which camera noise never has; one filter and Huffman
// coding alone are several times as fast, for files of about the same size.
type pngEncoder struct {
	file, pixels bytes.Buffer
	deflate      *zlib.Writer
}

// encode returns bytes that are valid until the next call.
func (e *pngEncoder) encode(frame image.Image) ([]byte, error) {
	e.file.Reset()
	rgba, ok := frame.(*image.RGBA)
	if !ok || rgba.Rect.Empty() || !rgba.Opaque() {
		err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&e.file, frame)
		return e.file.Bytes(), err
	}
	if err := e.compress(rgba); err != nil {
		return nil, err
	}
	header := binary.BigEndian.AppendUint32(nil, uint32(rgba.Rect.Dx()))
	header = binary.BigEndian.AppendUint32(header, uint32(rgba.Rect.Dy()))
	header = append(header, 8, 2, 0, 0, 0) // 8 bits, RGB, deflate, filter set 0, not interlaced

	e.file.WriteString("\x89PNG\r\n\x1a\n")
	e.chunk("IHDR", header)
	e.chunk("IDAT", e.pixels.Bytes())
	e.chunk("IEND", nil)
	return e.file.Bytes(), nil
}

func (e *pngEncoder) compress(frame *image.RGBA) (err error) {
	e.pixels.Reset()
	if e.deflate == nil {
		if e.deflate, err = zlib.NewWriterLevel(&e.pixels, zlib.HuffmanOnly); err != nil {
			return err
		}
	}
	e.deflate.Reset(&e.pixels)

	const subFilter = 1 // each byte less the one a pixel to its left
	width := frame.Rect.Dx()
	row := make([]byte, 1+3*width)
	row[0] = subFilter
	for y := range frame.Rect.Dy() {
		from, to := frame.Pix[y*frame.Stride:][:4*width], row[1:]
		var r, g, b byte
		for ; len(from) >= 4 && len(to) >= 3; from, to = from[4:], to[3:] {
			to[0], to[1], to[2] = from[0]-r, from[1]-g, from[2]-b
			r, g, b = from[0], from[1], from[2]
		}
		if _, err := e.deflate.Write(row); err != nil {
			return err
		}
	}
	return e.deflate.Close()
}

func (e *pngEncoder) chunk(kind string, data []byte) {
	e.file.Write(binary.BigEndian.AppendUint32(nil, uint32(len(data))))
	start := e.file.Len()
	e.file.WriteString(kind)
	e.file.Write(data)
	e.file.Write(binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(e.file.Bytes()[start:])))
}
