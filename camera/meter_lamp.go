package camera

import "slices"

// lampFinder tells how the lamp and the white balance have changed.
//
// Bare agar is the best witness, but which cells are bare is what the meter is
// trying to learn. They show as a narrow peak among the cells' changes, mostly
// near the tips, and the surround says roughly where that peak must lie. If
// there is none, every lane is covered and the surround alone decides.
type lampFinder struct {
	probes  []probe
	samples []lampSample
	each    int // of them in a lane
	bare    channels
	values  []float32
	light   light
}

type lampSample struct {
	colour, ratio rgb
	greyRatio     float32
	weight        float32 // grows towards the tip
	// clarity is the logarithm of the ratio that the organism lowers.
	clarity float32
}

func (f *lampFinder) find(frame *raster, s *scene, grids []*grid, surround rgb) *light {
	l := &f.light
	*l = light{scene: s, surround: surround}
	colourful := f.sample(frame, grids)
	if l.grey = !colourful || !s.hasColour(); !l.grey {
		f.findColourGain()
		l.grey = f.organismIsGrey(frame, grids)
	}
	if l.grey {
		f.findGreyGain()
	}
	return l
}

// sample reads some of the scouts, and reports whether they have any colour.
func (f *lampFinder) sample(frame *raster, grids []*grid) (colourful bool) {
	const wanted = 1500
	l := &f.light
	f.each = max(wanted/len(grids), 16)
	f.samples, f.values = f.samples[:0], f.values[:0]
	coloured, white := 0, 0
	for _, g := range grids {
		f.probes = f.probes[:0]
		for k := range f.each {
			f.probes = append(f.probes, g.scouts[int(goldenStep(k)*float64(len(g.scouts)))])
		}
		for k, c := range frame.gather(&g.warp, f.probes) {
			p, along := &f.probes[k], goldenStep(k)
			lifted := c.plus(l.lift)
			sample := lampSample{colour: c, ratio: lifted.times(p.inverse), greyRatio: lifted.luma() * p.inverseLuma, weight: float32(along * along)}
			f.samples, f.values = append(f.samples, sample), append(f.values, sample.greyRatio)
			if abs32(c.warm()-c.b) > 3 {
				coloured++
			}
			if c.r >= clipped && c.g >= clipped && c.b >= clipped {
				white++
			}
		}
	}
	l.brightest, l.clipped = quantile(f.values, 0.99), float32(white)/float32(len(f.samples))
	return coloured > 0
}

// surroundDoubt chooses how far bare agar may differ from what the surround
// says. A dark plate may not follow the lamp at all: much of its level is stray
// light and the camera's black.
func (l *light) surroundDoubt(unknown, dark, bright float32) float32 {
	switch {
	case l.surround == rgb{}:
		return unknown
	case l.surroundLevel < l.agar.luma()/2:
		return dark
	}
	return bright
}

func (f *lampFinder) findColourGain() {
	l, guess := &f.light, neutral(1)
	switch {
	case l.surround == rgb{}:
	case l.surroundLevel < 12: // rounding hides its colour
		guess = neutral(l.surround.luma())
	default:
		guess = l.surround
	}
	for i, s := range f.samples {
		f.samples[i].clarity = log32(s.ratio.b / atLeast(s.ratio.warm(), 1e-3))
	}
	l.gain = f.bareGain(log32(guess.b/guess.warm()), l.surroundDoubt(0.08, 0.07, 0.05), guess)
}

func (f *lampFinder) findGreyGain() {
	l, guess := &f.light, float32(1)
	if l.surround != (rgb{}) {
		guess = l.surround.luma()
	}
	for i, s := range f.samples {
		f.samples[i].clarity = log32(s.greyRatio)
		f.samples[i].ratio, f.samples[i].colour = neutral(s.greyRatio), neutral(s.colour.luma())
	}
	l.gain = f.bareGain(log32(guess), l.surroundDoubt(0.1, 0.09, 0.05), neutral(guess))
}

// bareGain returns the gain of the bare cells, or the guess if there are none.
func (f *lampFinder) bareGain(expected, doubt float32, guess rgb) rgb {
	peak, found := f.barePeak(expected, doubt)
	if lane, ok := f.bareLane(expected, doubt); ok && (!found || lane > peak+4*peakHalfWidth && abs32(lane-expected) < abs32(peak-expected)) {
		peak, found = lane, true
	}
	if !found {
		return guess
	}
	bare := func(channel func(rgb) float32) float32 {
		exact, all := f.values[:0], f.bare.r[:0]
		for _, s := range f.samples {
			if abs32(s.clarity-peak) <= 2*peakHalfWidth {
				if all = append(all, channel(s.ratio)); channel(s.colour) < clipped {
					exact = append(exact, channel(s.ratio))
				}
			}
		}
		if f.bare.r = all; len(exact) < len(all)/10 {
			return quantile(all, 0.95) // clipped cells only bound the gain from below
		}
		return atLeast(quantile(exact, 0.5), 1e-3)
	}
	return rgb{bare(func(c rgb) float32 { return c.r }), bare(func(c rgb) float32 { return c.g }), bare(func(c rgb) float32 { return c.b })}
}

// peakHalfWidth is how far the clarity of bare cells scatters in a fair picture.
const peakHalfWidth = 0.02

// barePeak returns the likeliest clarity of bare agar. A peak is the likelier
// the more cells it holds, and the nearer it is to what was expected.
func (f *lampFinder) barePeak(expected, doubt float32) (clarity float32, found bool) {
	const (
		bins, binsAside = 401, 4
		binWidth        = peakHalfWidth / binsAside
		leastShare      = 0.01
	)
	var histogram [bins]float32
	var total float32
	for _, s := range f.samples {
		total += s.weight
		if bin := (s.clarity-expected)/binWidth + bins/2 + 0.5; bin >= 0 && bin < bins {
			histogram[int(bin)] += s.weight
		}
	}
	var shares [bins]float32
	for bin := binsAside; bin < bins-binsAside; bin++ {
		for aside := -binsAside; aside <= binsAside; aside++ {
			shares[bin] += histogram[bin+aside] / total * (1 - abs32(float32(aside))/(2*binsAside))
		}
	}
	best := log32(leastShare)
	for bin := binsAside; bin < bins-binsAside; bin++ {
		if shares[bin] < leastShare || shares[bin] < slices.Max(shares[bin-binsAside:bin+binsAside+1]) {
			continue
		}
		off := float32(bin-bins/2) * binWidth
		surprise := off / doubt
		if off > 0 && !(f.light.grey && f.light.darkField()) {
			surprise /= 3 // no organism is clearer than agar
		}
		if score := log32(shares[bin]) - surprise*surprise/2; score > best {
			best, clarity, found = score, expected+off, true
		}
	}
	return clarity, found
}

// bareLane returns the clarity of the lane whose outer half is even, and nearest
// to what was expected. One such lane outweighs any number with a faint organism.
func (f *lampFinder) bareLane(expected, doubt float32) (clarity float32, found bool) {
	for lane := range slices.Chunk(f.samples, f.each) {
		f.values = f.values[:0]
		for _, s := range lane {
			if s.weight > 0.25 {
				f.values = append(f.values, s.clarity)
			}
		}
		lo, hi := quantile(f.values, 0.1), quantile(f.values, 0.9)
		if off := abs32((lo+hi)/2 - expected); hi-lo < 3*peakHalfWidth && off < doubt {
			clarity, doubt, found = (lo+hi)/2, off, true
		}
	}
	return clarity, found
}

// organismIsGrey reports a colour picture in which nothing is yellow, although
// something stands at the roots of most lanes: a grey camera with a tint, or an
// organism too thick or too pale to show its colour.
func (f *lampFinder) organismIsGrey(frame *raster, grids []*grid) bool {
	l, yellow, filled := &f.light, 0, 0
	for _, s := range f.samples {
		if yellowness(s.ratio.over(l.gain)) > 2*faintestYellow {
			yellow++
		}
	}
	if yellow > len(f.samples)/100 {
		return false
	}
	for _, g := range grids {
		var sum rgb
		root := g.scouts[:min(len(g.scouts), g.cols/2+1)]
		for i, c := range frame.gather(&g.warp, root) {
			sum = sum.plus(c.plus(l.lift).times(root[i].inverse))
		}
		if t := sum.scaled(1 / float32(len(root))).over(l.gain); g.open && abs32(1-t.warm()) > 0.08 && yellowness(t) < faintestYellow/2 {
			filled++
		}
	}
	return filled >= max(3, len(grids)/2)
}
