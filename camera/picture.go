package camera

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/draw"
	_ "image/jpeg" // for image.Decode
	_ "image/png"  // for image.Decode
	"os"

	"gocv.io/x/gocv"
	_ "golang.org/x/image/bmp"  // for image.Decode
	_ "golang.org/x/image/tiff" // for image.Decode
)

// The limits of a picture file. OpenCV ends the process on one far beyond them.
const (
	longestPictureSide = 1 << 15
	mostPicturePixels  = 1 << 28
)

// ReadImage reads a PNG, JPEG, TIFF or BMP file, in colour or grey, with 8 or
// 16 bits. It returns an [*image.RGBA], [*image.RGBA64], [*image.Gray] or
// [*image.Gray16]. A JPEG is turned as its Exif data ask, which is how viewers
// and LabelMe show it.
func ReadImage(path string) (image.Image, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("reading a picture: %w", err)
	}
	picture, err := decodePicture(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w: save it again as PNG, JPEG or TIFF, with 8 or 16 bits", path, err)
	}
	return picture, nil
}

func decodePicture(data []byte) (image.Image, error) {
	config, format, err := image.DecodeConfig(bytes.NewReader(data))
	switch {
	case errors.Is(err, image.ErrFormat):
		return nil, errors.New("this is not a picture in a known format")
	case err != nil:
		return nil, fmt.Errorf("the picture cannot be read (%w)", err)
	case min(config.Width, config.Height) < 1, max(config.Width, config.Height) > longestPictureSide, config.Width*config.Height > mostPicturePixels:
		return nil, fmt.Errorf("a picture of %dx%d pixels is beyond the limit of %d a side and %d million in all",
			config.Width, config.Height, longestPictureSide, mostPicturePixels/1_000_000)
	case format == "tiff":
		// Go's decoder knows few of the layouts that microscopes write.
		return decodeWithOpenCV(data)
	}
	picture, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("the picture is damaged or cut short (%w)", err)
	}
	if format == "jpeg" {
		// OpenCV obeys Exif and interpolates colour, but alone it would fill
		// the rest of a file that was cut short with grey.
		return decodeWithOpenCV(data)
	}
	return plainPicture(picture), nil
}

// plainPicture converts a picture to one of the four types of ReadImage.
func plainPicture(picture image.Image) image.Image {
	var plain draw.Image
	switch picture.(type) {
	case *image.RGBA, *image.RGBA64, *image.Gray, *image.Gray16:
		return picture
	case *image.NRGBA64:
		plain = image.NewRGBA64(picture.Bounds())
	default:
		plain = image.NewRGBA(picture.Bounds())
	}
	draw.Draw(plain, plain.Bounds(), picture, picture.Bounds().Min, draw.Src)
	return plain
}

func decodeWithOpenCV(data []byte) (picture image.Image, err error) {
	mat, err := gocv.IMDecode(data, gocv.IMReadAnyDepth|gocv.IMReadAnyColor)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, mat.Close()) }()
	if mat.Empty() {
		return nil, errors.New("the picture is damaged or cut short")
	}
	bounds := image.Rect(0, 0, mat.Cols(), mat.Rows())
	switch mat.Type() {
	case gocv.MatTypeCV8UC1:
		return &image.Gray{Pix: mat.ToBytes(), Stride: mat.Cols(), Rect: bounds}, nil
	case gocv.MatTypeCV16UC1:
		return &image.Gray16{Pix: bigEndian(mat.ToBytes()), Stride: 2 * mat.Cols(), Rect: bounds}, nil
	case gocv.MatTypeCV8UC3:
		return &image.RGBA{Pix: opaqueRGB(mat), Stride: 4 * mat.Cols(), Rect: bounds}, nil
	case gocv.MatTypeCV16UC3:
		return &image.RGBA64{Pix: bigEndian(opaqueRGB(mat)), Stride: 8 * mat.Cols(), Rect: bounds}, nil
	default:
		return nil, errors.New("the pixels are not whole numbers of 8 or 16 bits")
	}
}

// opaqueRGB returns the samples of a BGR picture in the order of image.RGBA.
func opaqueRGB(bgr gocv.Mat) []byte {
	rgba := gocv.NewMat()
	defer rgba.Close()
	gocv.CvtColor(bgr, &rgba, gocv.ColorBGRToRGBA)
	return rgba.ToBytes()
}

// bigEndian puts 16-bit samples in the byte order of package image.
func bigEndian(samples []byte) []byte {
	for i := 0; i+1 < len(samples); i += 2 {
		binary.BigEndian.PutUint16(samples[i:], binary.NativeEndian.Uint16(samples[i:]))
	}
	return samples
}
