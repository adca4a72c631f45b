package emulator

import (
	"encoding/binary"
	"image"
	"math"
)

// A glow packs the linear red, green and blue of a projector pixel into 21 bits
// each, so that one multiplication weighs all three. Values are below levels,
// which leaves room for weights that add up to glowUnit.
type glow uint64

const (
	glowBits = 8
	glowUnit = 1 << glowBits
	glowMask = (levels - 1) * (1 | 1<<21 | 1<<42)
	glowHalf = glowUnit / 2 * (1 | 1<<21 | 1<<42)
)

// weighed scales a weighted sum of glows back to a glow.
func (g glow) weighed() glow { return (g + glowHalf) >> glowBits & glowMask }

func (g glow) parts() (red, green, blue float32) {
	return float32(int32(g & (levels - 1))), float32(int32(g >> 21 & (levels - 1))), float32(int32(g >> 42))
}

// beam is the projector's light as the camera sees it.
type beam struct {
	*setup
	linear [256]glow
	kernel []glow // the blur of both lenses
	border int    // dark pixels around the field, which the blur spills into
	stride int

	slip   point
	toBeam mesh // for each camera pixel: its place in field, and how well its light gets through

	number  uint64 // of the slide in the field
	field   []glow
	scratch []glow
	lit     image.Rectangle // the part of the field that is not dark
	mean    rgb             // over the whole slide
}

func newBeam(s *setup) *beam {
	b := &beam{setup: s}
	for i := range b.linear {
		b.linear[i] = glow(math.Round((levels - 1) * math.Pow(float64(i)/255, s.projector.Gamma)))
	}
	// Reading the field between its pixels blurs it by a variance of 1/6 already.
	seen := math.Hypot(s.projector.spread(), s.camera.spread()) * s.projector.scale
	b.kernel = gaussian(max(seen*seen-1.0/6, 0.01))
	b.border = 2 * len(b.kernel)
	b.stride = s.projector.size.X + 2*b.border
	return b
}

// gaussian returns one half of a kernel, from its middle outwards. The whole adds up to glowUnit.
func gaussian(variance float64) []glow {
	weights, sum := []float64{1}, 1.0
	for i := 1.0; i*i < 9*variance+1; i++ {
		weights = append(weights, math.Exp(-i*i/(2*variance)))
		sum += 2 * weights[int(i)]
	}
	kernel := []glow{glowUnit}
	for _, w := range weights[1:] {
		if k := glow(min(math.Round(w/sum*glowUnit), float64(kernel[0]-1)/2)); k > 0 {
			kernel = append(kernel, k)
			kernel[0] -= 2 * k
		}
	}
	return kernel
}

// aim works out where each camera pixel lies in the beam, if it has slipped or was never aimed.
func (b *beam) aim(slip point) {
	if b.toBeam.nodes != nil && slip == b.slip {
		return
	}
	b.slip = slip
	shine := 0.3 * b.plate.radius() * b.camera.scale
	b.toBeam = newMesh(b.camera.size, func(pixel point) (x, y, gain float64) {
		p := b.projector.pixel(b.camera.table(pixel).Sub(slip))
		d := pixel.Sub(b.shinySpot).Mul(1 / shine)
		gain = b.camera.transmission(pixel) * b.projector.transmission(p) * (1 + 4*b.scene.Glare*math.Exp(-d.Dot(d)))
		return p.X - 0.5 + float64(b.border), p.Y - 0.5 + float64(b.border), gain
	})
}

// load puts a slide into the field, unless it is there.
func (b *beam) load(s slide) {
	if s.number == b.number {
		return
	}
	if b.field == nil {
		b.field = make([]glow, b.stride*(b.projector.size.Y+2*b.border))
		b.scratch = make([]glow, len(b.field))
	}
	for y := b.lit.Min.Y; y < b.lit.Max.Y; y++ {
		clear(b.row(b.field, y, 0))
		clear(b.row(b.scratch, y, 0))
	}
	b.number = s.number
	b.linearise(s.RGBA)
	if !b.lit.Empty() {
		b.lit = b.lit.Inset(1 - len(b.kernel))
		b.blur(b.scratch, b.field, 1)
		b.blur(b.field, b.scratch, b.stride)
	}
}

// row returns the lit columns of a row, moved by an offset.
func (b *beam) row(of []glow, y, offset int) []glow {
	return of[y*b.stride+b.lit.Min.X+offset:][:b.lit.Dx()]
}

func (b *beam) linearise(picture *image.RGBA) {
	b.lit = image.Rectangle{}
	var sum [3]uint64
	for y := range picture.Rect.Dy() {
		pix := picture.Pix[y*picture.Stride:][:picture.Stride]
		row := b.field[(y+b.border)*b.stride+b.border:][:len(pix)/4]
		first, last := len(row), -1
		for x := range row {
			v := binary.LittleEndian.Uint32(pix[4*x : 4*x+4])
			if v<<8 == 0 {
				continue
			}
			red, green, blue := b.linear[uint8(v)], b.linear[uint8(v>>8)], b.linear[uint8(v>>16)]
			row[x] = red | green<<21 | blue<<42
			sum[0], sum[1], sum[2] = sum[0]+uint64(red), sum[1]+uint64(green), sum[2]+uint64(blue)
			first, last = min(first, x), x
		}
		if last >= 0 {
			b.lit = b.lit.Union(image.Rect(first, y, last+1, y+1).Add(image.Pt(b.border, b.border)))
		}
	}
	b.mean = rgb{float32(sum[0]), float32(sum[1]), float32(sum[2])}.times(4 / float32(levels*len(picture.Pix)))
}

// blur runs the kernel along the direction in which neighbours lie so far apart.
func (b *beam) blur(dst, src []glow, apart int) {
	for y := b.lit.Min.Y; y < b.lit.Max.Y; y++ {
		sum := b.row(dst, y, 0)
		for x, g := range b.row(src, y, 0)[:len(sum)] {
			sum[x] = g * b.kernel[0]
		}
		for i := 1; i < len(b.kernel); i++ {
			before, after, k := b.row(src, y, -i*apart)[:len(sum)], b.row(src, y, i*apart)[:len(sum)], b.kernel[i]
			for x := range sum {
				sum[x] += (before[x] + after[x]) * k
			}
		}
		for x := range sum {
			sum[x] = sum[x].weighed()
		}
	}
}

// veil returns the light that the loaded slide scatters over the whole picture, with so much fog.
func (b *beam) veil(fog float64) rgb {
	return b.mean.times(float32((b.scene.Glare + fog/2) * b.brightestBeam()))
}

// shine adds the light of the loaded slide to an exposure that it lit for a share of its time.
func (b *beam) shine(e *exposure, share float32) {
	if b.lit.Empty() {
		return
	}
	size := b.camera.size
	unit := share * float32(b.brightestBeam()) / (levels * levels)
	left, top, right, bottom := float32(b.lit.Min.X-1), float32(b.lit.Min.Y-1), float32(b.lit.Max.X), float32(b.lit.Max.Y)
	for y := range size.Y {
		for x := 0; x < size.X; x += meshStep {
			s, step := b.toBeam.run(x/meshStep, y)
			for i := y*size.X + x; i < y*size.X+min(x+meshStep, size.X); i, s = i+1, s.plus(step) {
				if !(s.a > left && s.a < right && s.b > top && s.b < bottom) {
					continue
				}
				g := b.at(int(s.a*glowUnit), int(s.b*glowUnit))
				if g == 0 {
					continue
				}
				red, green, blue := g.parts()
				red, green, blue = red*e.gain[0], green*e.gain[1], blue*e.gain[2]
				if e.monochrome {
					red = luminance(red, green, blue)
					green, blue = red, red
				}
				gain, pix := unit*s.c*float32(e.beam[i])*e.clarity(i), e.pix[4*i:4*i+3]
				pix[0] = e.value(e.light[pix[0]] + red*gain)
				pix[1] = e.value(e.light[pix[1]] + green*gain)
				pix[2] = e.value(e.light[pix[2]] + blue*gain)
			}
		}
	}
}

// at interpolates the field. Its arguments are in 1/glowUnit of a pixel.
func (b *beam) at(x, y int) glow {
	near := b.field[y>>glowBits*b.stride+x>>glowBits:]
	right, down := glow(x)%glowUnit, glow(y)%glowUnit
	above := (near[0]*(glowUnit-right) + near[1]*right).weighed()
	below := (near[b.stride]*(glowUnit-right) + near[b.stride+1]*right).weighed()
	return (above*(glowUnit-down) + below*down).weighed()
}
