package camera_test

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/amoebarig/amoebarig/camera"
)

type pictureEncoder func(io.Writer, image.Image) error

func encodeTIFF(w io.Writer, p image.Image) error {
	return tiff.Encode(w, p, &tiff.Options{Compression: tiff.Deflate})
}

func encodeJPEG(w io.Writer, p image.Image) error {
	return jpeg.Encode(w, p, &jpeg.Options{Quality: 98})
}

// swatchFile paints the left half of a canvas in a colour that needs 16 bits.
func swatchFile(t *testing.T, canvas draw.Image, encode pictureEncoder) []byte {
	t.Helper()
	draw.Draw(canvas, canvas.Bounds(), image.Black, image.Point{}, draw.Src)
	draw.Draw(canvas, image.Rect(0, 0, 32, 48), image.NewUniform(color.RGBA64{0xc012, 0x8034, 0x2056, 0xffff}), image.Point{}, draw.Src)
	var file bytes.Buffer
	if err := encode(&file, canvas); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func readBytes(t *testing.T, data []byte) (image.Image, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "picture")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return camera.ReadImage(path)
}

func TestReadImageKeepsColoursAndDepth(t *testing.T) {
	box := image.Rect(0, 0, 64, 48)
	all := []draw.Image{image.NewRGBA(box), image.NewGray(box), image.NewRGBA64(box), image.NewGray16(box)}
	for name, format := range map[string]struct {
		encode    pictureEncoder
		canvases  []draw.Image
		tolerance int
	}{"PNG": {png.Encode, all, 0}, "TIFF": {encodeTIFF, all, 0}, "JPEG": {encodeJPEG, all[:2], 3 << 8}, "BMP": {bmp.Encode, all[:1], 0}} {
		for _, canvas := range format.canvases {
			got, err := readBytes(t, swatchFile(t, canvas, format.encode))
			if err != nil || reflect.TypeOf(got) != reflect.TypeOf(canvas) || got.Bounds() != box {
				t.Errorf("%s of %T: got %T and %v", name, canvas, got, err)
				continue
			}
			for _, x := range []int{8, 56} {
				a, b := color.RGBA64Model.Convert(got.At(x, 20)).(color.RGBA64), color.RGBA64Model.Convert(canvas.At(x, 20)).(color.RGBA64)
				off := func(p, q uint16) int { return int(max(p, q) - min(p, q)) }
				if max(off(a.R, b.R), off(a.G, b.G), off(a.B, b.B), off(a.A, b.A)) > format.tolerance {
					t.Errorf("%s of %T: got %v, want %v", name, canvas, a, b)
				}
			}
		}
	}
}

func TestReadImageTurnsAJPEGAsExifAsks(t *testing.T) {
	file := swatchFile(t, image.NewRGBA(image.Rect(0, 0, 64, 48)), encodeJPEG)
	// One entry: tag 0x0112 (orientation) is 6, which asks for a quarter turn clockwise.
	exif := []byte("\xff\xe1\x00\x22Exif\x00\x00MM\x00\x2a\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00\x00\x00\x00\x00")
	got, err := readBytes(t, slices.Concat(file[:2], exif, file[2:]))
	if err != nil {
		t.Fatal(err)
	}
	if red, _, _, _ := got.At(40, 8).RGBA(); got.Bounds().Size() != image.Pt(48, 64) || red < 0xb000 {
		t.Errorf("got %v, with red %#x at the top", got.Bounds(), red)
	}
}

func TestReadImageRefusesDamagedFiles(t *testing.T) {
	canvas := image.NewRGBA(image.Rect(0, 0, 64, 48))
	cut := func(file []byte) []byte { return file[:len(file)-40] }
	huge := swatchFile(t, canvas, encodeJPEG)
	copy(huge[bytes.Index(huge, []byte{0xff, 0xc0})+5:], []byte{0xff, 0x00, 0xff, 0x00})
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"empty":      {nil, "not a picture"},
		"text":       {[]byte("image,lane,x\n"), "not a picture"},
		"short PNG":  {cut(swatchFile(t, canvas, png.Encode)), "cut short"},
		"short JPEG": {cut(swatchFile(t, canvas, encodeJPEG)), "cut short"},
		"short TIFF": {swatchFile(t, canvas, encodeTIFF)[:60], "cannot be read"},
		"huge":       {huge, "65280x65280 pixels is beyond the limit"},
	} {
		if _, err := readBytes(t, c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}
