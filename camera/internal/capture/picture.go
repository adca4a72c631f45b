package capture

import (
	"bytes"
	"errors"
	"hash/crc32"

	"gocv.io/x/gocv"
)

var (
	errDamaged = errors.New("its pictures cannot be decoded")
	errFormat  = errors.New(`its pixel format cannot be read: end the pipeline with "videoconvert ! video/x-raw,format=BGR ! appsink"`)
)

// picture is a frame as its source gave it, in memory that no later read touches.
type picture struct {
	data       []byte
	rows, cols int // 0 for a JPEG
	layout     gocv.MatType
}

// conversion tells how to make RGBA of a layout. OpenCV would abort on any other.
func conversion(layout gocv.MatType) (gocv.ColorConversionCode, bool) {
	switch layout {
	case gocv.MatTypeCV8UC1:
		return gocv.ColorGrayToBGRA, true
	case gocv.MatTypeCV8UC3:
		return gocv.ColorBGRToRGBA, true
	case gocv.MatTypeCV8UC4:
		return gocv.ColorBGRAToRGBA, true
	default:
		return 0, false
	}
}

// copyPicture keeps what OpenCV has read, which is one row of bytes if it left a JPEG undecoded.
func copyPicture(m gocv.Mat) (*picture, error) {
	if _, ok := conversion(m.Type()); !ok {
		return nil, errFormat
	}
	if m.Rows() == 1 && m.Type() == gocv.MatTypeCV8UC1 {
		return &picture{data: m.ToBytes()}, nil
	}
	return &picture{m.ToBytes(), m.Rows(), m.Cols(), m.Type()}, nil
}

// decode puts the picture into rgba.
func (p *picture) decode(rgba *gocv.Mat) error {
	m, err := p.mat()
	if err != nil {
		return errDamaged
	}
	defer m.Close()
	code, ok := conversion(m.Type())
	if m.Empty() || !ok {
		return errDamaged
	}
	gocv.CvtColor(m, rgba, code)
	return nil
}

func (p *picture) mat() (gocv.Mat, error) {
	if p.rows == 0 {
		return gocv.IMDecode(p.data, gocv.IMReadColor)
	}
	return gocv.NewMatFromBytes(p.rows, p.cols, p.layout, p.data)
}

// sum is a checksum of the pixels, and never 0. It leaves out a JPEG's headers, where cameras write the time.
func (p *picture) sum() uint64 {
	data := p.data
	if p.rows == 0 {
		data = data[max(0, bytes.LastIndex(data, []byte{markerPrefix, startOfScan})):]
	}
	return uint64(len(data)+1)<<32 | uint64(crc32.ChecksumIEEE(data))
}
