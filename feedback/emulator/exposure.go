package emulator

import (
	"encoding/binary"
	"image"
	"math"
)

const (
	toneSteps      = 1 << 14 // of linear light, from black to saturation
	thicknessSteps = 64      // to a unit of thickness
	thicknesses    = 1 << 9
)

// film turns light into pixel values.
type film struct {
	tone  [toneSteps]uint8
	light [256]float32 // the inverse of tone
	// tint is the share by which each thickness of organism changes the agar's light.
	tint [thicknesses]rgb
}

func newFilm(scene *Scene) *film {
	f := &film{}
	for i := range f.tone {
		f.tone[i] = uint8(255*math.Pow(float64(i)/(toneSteps-1), 1/scene.Camera.Gamma) + 0.5)
	}
	for i := range f.light {
		f.light[i] = float32(math.Pow(float64(i)/255, scene.Camera.Gamma))
	}
	// In photographs a growth front is 13% darker than agar in red and 38% in
	// blue. These are the absorbances that give that at a gamma of 2.2.
	absorbance := [3]float64{0.30, 0.39, 1.05}
	var scattered [3]float64
	if scene.Plate > scene.Agar {
		relative := scene.Plate / max(scene.Agar, 0.01)
		scattered = [3]float64{0.8 * relative, 0.65 * relative, 0.06 * relative}
	}
	for i := range f.tint {
		thickness := float64(i) / thicknessSteps
		for c := range absorbance {
			f.tint[i][c] = float32(math.Exp(-absorbance[c]*thickness) - 1 + scattered[c]*(1-math.Exp(-thickness)))
		}
	}
	return f
}

// value returns the pixel value for an amount of light.
func (f *film) value(light float32) uint8 {
	return f.tone[min(uint32(int32(light*(toneSteps-1)+0.5)), toneSteps-1)]
}

// exposure is one frame in the making.
type exposure struct {
	*film
	*backdrop
	pix  []uint8
	lamp rgb // the light of one level of the backdrop
	veil rgb // glare
}

// pixel returns the packed pixel for so many levels of each colour.
func (e *exposure) pixel(red, green, blue float32) uint32 {
	return uint32(e.value(red*e.lamp[0]+e.veil[0])) | uint32(e.value(green*e.lamp[1]+e.veil[1]))<<8 |
		uint32(e.value(blue*e.lamp[2]+e.veil[2]))<<16 | 0xff<<24
}

// drawChip draws the whole picture without the organism.
func (e *exposure) drawChip() {
	var pixels [levels]uint32
	for level := range pixels {
		pixels[level] = e.pixel(float32(level), float32(level), float32(level))
	}
	pix := e.pix
	for i, level := range e.backdrop.lamp {
		binary.LittleEndian.PutUint32(pix[4*i:4*i+4], pixels[level%levels])
	}
}

// cover puts organism of some thickness over so many levels of a pixel's light.
func (e *exposure) cover(index int32, covered, thickness float32) {
	tint := &e.tint[min(uint32(int32(thickness*thicknessSteps)), thicknesses-1)]
	level := float32(e.backdrop.lamp[index]) + 1 // Rounding must not make light negative.
	pix := e.pix[4*index : 4*index+3]
	pix[0] = e.value((level+covered*tint[0])*e.lamp[0] + e.veil[0])
	pix[1] = e.value((level+covered*tint[1])*e.lamp[1] + e.veil[1])
	pix[2] = e.value((level+covered*tint[2])*e.lamp[2] + e.veil[2])
}

func (e *exposure) drawHub(pulse float32) {
	for _, p := range e.hub {
		e.cover(p.index, float32(e.backdrop.lamp[p.index]), p.thickness*pulse)
	}
}

// drawBranch draws the organism in a lane. Its front is round, and thicker
// than what follows, and the area behind it is exactly x.
func (e *exposure) drawBranch(lane int, x, pulse float32) {
	const (
		roundness = 0.04 // lane lengths
		swollen   = 0.15 // lane lengths of thick front
		sheet     = 0.25 // lane lengths behind the front that never thin
		thinning  = edge(12)
	)
	bulge, swelling := roundness*4*x*(1-x), min(0.45, 5*x)
	for i := range e.lanes[lane] {
		p := &e.lanes[lane][i]
		behind := x + bulge*p.lead - p.along
		passed := e.softest.inside(behind)
		if passed == 0 && p.fromHub == 0 {
			continue
		}
		thickness := p.thickness
		if behind < swollen {
			thickness += swelling * passed * (1 - behind*(1/swollen))
		}
		if p.vein < 1 {
			thinned := thinning.inside(behind - sheet)
			passed *= mix(1, p.vein, thinned)
			thickness += 0.4 * thinned
		}
		e.cover(p.index, p.fromHub+p.fromLane*passed, thickness*pulse)
	}
}

// drawHand puts the blurred shadow of a finger over a share of the chip.
func drawHand(frame *image.RGBA, s *setup, share float64) {
	radius := s.plate.radius() * s.camera.scale
	width := radius * (0.2 + share)
	from := heading(2.2)
	tip := s.camera.origin.Add(from.Mul(radius*(1-2*share) + width))
	blur := newEdge(0.03 * radius)
	skin := rgb{62, 30, 24}
	for i := range len(frame.Pix) / 4 {
		p := point{X: float64(i % frame.Rect.Dx()), Y: float64(i / frame.Rect.Dx())}.Sub(tip)
		hidden := blur.inside(float32(width - p.Sub(from.Mul(max(p.Dot(from), 0))).Length()))
		for c := 0; c < len(skin) && hidden > 0; c++ {
			frame.Pix[4*i+c] = uint8(mix(float32(frame.Pix[4*i+c]), skin[c], hidden))
		}
	}
}
