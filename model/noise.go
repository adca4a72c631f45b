package model

import "math"

// Noise is the law of the fluctuations ξ.
type Noise string

// The laws that the paper tries.
const (
	UniformNoise Noise = "uniform" // within ±δ
	NormalNoise  Noise = "normal"  // of standard deviation δ
	NoNoise      Noise = "none"    // ξ = 0
)

// stream is the state of the SplitMix64 generator of Steele, Lea and Flood.
//
// A step needs a random number for every lane. math/rand makes two calls for
// each, which take longer than the rest of the step; this generator is inlined.
type stream uint64

// newStream scatters seeds, so that nearby ones give unrelated streams.
func newStream(seed uint64) stream {
	_, bits := stream(seed).next()
	return stream(bits)
}

// next returns the stream that follows s, and 64 random bits.
func (s stream) next() (stream, uint64) {
	s += 0x9e3779b97f4a7c15
	z := uint64(s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return s, z ^ z>>31
}

// signedUnit turns the top 53 bits into a number in [−1, 1).
func signedUnit(bits uint64) float64 { return float64(int64(bits)>>11) * 0x1p-52 }

// unit draws a number from (0, 1].
func (s *stream) unit() float64 {
	var bits uint64
	*s, bits = s.next()
	return float64(bits>>11+1) * 0x1p-53
}

// addUniform adds to each x a number from [−delta, delta), and returns what is
// left of the stream.
func addUniform(x []float64, delta float64, s stream) stream {
	var bits uint64
	for i := range x {
		s, bits = s.next()
		x[i] += delta * signedUnit(bits)
	}
	return s
}

// The ziggurat has so many layers, and its tail starts at the one point that
// lets them all have the same area.
const (
	layers    = 1024
	tailStart = 4.038849846109505
)

// ziggurat draws normal numbers by the method of Marsaglia and Tsang. It covers
// the bell curve with a stack of equal rectangles, picks a point in one, and
// keeps the point if it lies under the curve.
type ziggurat struct {
	// Layer i reaches out to ±edge[i], and from height[i] up to height[i+1].
	edge, height [layers + 1]float64
}

func bell(x float64) float64 { return math.Exp(-x * x / 2) }

func newZiggurat() *ziggurat {
	z := &ziggurat{}
	area := tailStart*bell(tailStart) + math.Sqrt(math.Pi/2)*math.Erfc(tailStart/math.Sqrt2)
	z.edge[0] = area / bell(tailStart)
	z.edge[1], z.height[1] = tailStart, bell(tailStart)
	for i := 2; i < layers; i++ {
		z.height[i] = z.height[i-1] + area/z.edge[i-1]
		z.edge[i] = math.Sqrt(-2 * math.Log(z.height[i]))
	}
	z.height[layers] = 1
	return z
}

// addNormal adds to each x a normal number of standard deviation delta, and
// returns what is left of the stream.
func (z *ziggurat) addNormal(x []float64, delta float64, s stream) stream {
	var bits uint64
	for i := range x {
		s, bits = s.next()
		layer := bits % layers
		xi := signedUnit(bits) * z.edge[layer]
		if inner := z.edge[layer+1]; xi >= inner || xi <= -inner {
			xi, s = z.overhang(xi, layer, s)
		}
		x[i] += delta * xi
	}
	return s
}

// overhang finishes the 0.4% of draws that fall beyond the layer above theirs,
// where the curve may pass below them.
func (z *ziggurat) overhang(xi float64, layer uint64, s stream) (float64, stream) {
	for math.Abs(xi) >= z.edge[layer+1] {
		if layer == 0 {
			xi = math.Copysign(tail(&s), xi)
			break
		}
		if z.height[layer]+s.unit()*(z.height[layer+1]-z.height[layer]) < bell(xi) {
			break
		}
		var bits uint64
		s, bits = s.next()
		layer = bits % layers
		xi = signedUnit(bits) * z.edge[layer]
	}
	return xi, s
}

// tail draws a normal number that is known to lie beyond tailStart.
func tail(s *stream) float64 {
	for {
		beyond := -math.Log(s.unit()) / tailStart
		if s.unit() <= bell(beyond) {
			return tailStart + beyond
		}
	}
}
