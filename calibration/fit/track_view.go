package fit

import (
	"encoding/binary"
	"image"
	"image/draw"
	"math"
)

// trackView reads the luma of a picture where it lies, from 0 to 255. Tracking
// needs a few thousand pixels of a frame, so converting all would cost the most.
type trackView struct {
	pix          []byte
	stride, step int // bytes to the next row and the next pixel
	bounds       image.Rectangle
}

func newTrackView(picture image.Image) *trackView {
	switch p := picture.(type) {
	case *image.Gray:
		return &trackView{p.Pix, p.Stride, 1, p.Rect}
	case *image.YCbCr:
		return &trackView{p.Y, p.YStride, 1, p.Rect}
	case *image.Gray16:
		return &trackView{p.Pix, p.Stride, 2, p.Rect}
	case *image.RGBA:
		return &trackView{p.Pix, p.Stride, 4, p.Rect}
	case *image.RGBA64:
		return &trackView{p.Pix, p.Stride, 8, p.Rect}
	}
	plain := image.NewRGBA(picture.Bounds())
	draw.Draw(plain, plain.Rect, picture, plain.Rect.Min, draw.Src)
	return newTrackView(plain)
}

func (v *trackView) luma(offset int) float64 {
	p := v.pix[offset:]
	switch v.step {
	case 4:
		return float64(77*int(p[0])+150*int(p[1])+29*int(p[2])) / 256
	case 1:
		return float64(p[0])
	case 2:
		return float64(p[0]) + float64(p[1])/256
	}
	return float64(77*int(p[0])+150*int(p[2])+29*int(p[4]))/256 + float64(77*int(p[1])+150*int(p[3])+29*int(p[5]))/65536
}

// nearest returns the pixel that holds a position, or the nearest at the border.
func (v *trackView) nearest(p point) float64 {
	x := min(max(int(p.X)-v.bounds.Min.X, 0), v.bounds.Dx()-1)
	y := min(max(int(p.Y)-v.bounds.Min.Y, 0), v.bounds.Dy()-1)
	return v.luma(y*v.stride + x*v.step)
}

// holds reports whether at can be asked for a position.
func (v *trackView) holds(p point) bool {
	const margin = 0.501
	return p.X >= float64(v.bounds.Min.X)+margin && p.X <= float64(v.bounds.Max.X)-margin &&
		p.Y >= float64(v.bounds.Min.Y)+margin && p.Y <= float64(v.bounds.Max.Y)-margin
}

// at interpolates between the four pixels around a position.
func (v *trackView) at(p point) float64 {
	x, y := p.X-float64(v.bounds.Min.X)-0.5, p.Y-float64(v.bounds.Min.Y)-0.5
	offset := int(y)*v.stride + int(x)*v.step
	x, y = x-float64(int(x)), y-float64(int(y))
	if v.step == 4 {
		// Each word holds two pixels, whose lumas come out of the same products.
		lumas := func(pair uint64) uint64 {
			const low = 0x000000ff000000ff
			return pair&low*77 + pair>>8&low*150 + pair>>16&low*29
		}
		upper, lower := lumas(binary.LittleEndian.Uint64(v.pix[offset:])), lumas(binary.LittleEndian.Uint64(v.pix[offset+v.stride:]))
		return ((1-y)*((1-x)*float64(int32(upper))+x*float64(int32(upper>>32))) + y*((1-x)*float64(int32(lower))+x*float64(int32(lower>>32)))) / 256
	}
	upper := (1-x)*v.luma(offset) + x*v.luma(offset+v.step)
	lower := (1-x)*v.luma(offset+v.stride) + x*v.luma(offset+v.stride+v.step)
	return (1-y)*upper + y*lower
}

// trackLongestReach bounds the reach of rise.
const trackLongestReach = 15

// rise finds the steepest rise of brightness within reach strides of a position.
// It returns where that is, in strides, and its slope. The place is the centre of
// the slope's peak, which does not depend on how bright either side is.
func (v *trackView) rise(centre, stride point, reach int) (offset, slope float64, ok bool) {
	half := stride.Mul(float64(reach + 1))
	from := centre.Sub(half)
	if !v.holds(from) || !v.holds(centre.Add(half)) {
		return 0, 0, false
	}
	var levelsBuffer, slopesBuffer [2*trackLongestReach + 3]float64
	levels, slopes, peak := levelsBuffer[:2*reach+3], slopesBuffer[:2*reach+1], 0
	for i := range levels {
		levels[i] = v.at(from.Add(stride.Mul(float64(i))))
	}
	for i := range slopes {
		if slopes[i] = (levels[i+2] - levels[i]) / 2; slopes[i] > slopes[peak] {
			peak = i
		}
	}
	if peak == 0 || peak == len(slopes)-1 || slopes[peak] <= 0 {
		return 0, 0, false
	}
	floor, first := 0.3*slopes[peak], peak
	for first > 0 && slopes[first-1] > floor {
		first--
	}
	var sum, moment float64
	for i := first; i < len(slopes) && slopes[i] > floor; i++ {
		sum, moment = sum+slopes[i]-floor, moment+float64(i-reach)*(slopes[i]-floor)
	}
	return moment / sum, slopes[peak], true
}

// levels returns the brightness of the picture's bright parts, and its noise.
func (v *trackView) levels() (bright, noise float64) {
	var values, differences []float64
	for y := 0; y < v.bounds.Dy(); y += v.bounds.Dy()/40 + 1 {
		for x := 0; x+1 < v.bounds.Dx(); x += v.bounds.Dx()/40 + 1 {
			offset := y*v.stride + x*v.step
			values = append(values, v.luma(offset))
			differences = append(differences, math.Abs(v.luma(offset+v.step)-v.luma(offset)))
		}
	}
	return quantile(values, 0.99), quantile(differences, 0.5)
}
