package camera

// lampFinder tells how the lamp and the white balance have changed.
//
// Bare agar is the best witness, but which cells are bare is what the meter is
// trying to learn. They show as a narrow peak among the cells' changes, mostly
// near the tips, and the surround says roughly where that peak must lie. If
// there is none, every lane is covered and the surround alone decides.
type lampFinder struct {
	frame   *raster
	grids   []*grid
	probes  [][]probe // some scouts of each grid
	samples []lampSample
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

func newLampFinder(grids []*grid) *lampFinder {
	const wanted = 1500
	f := &lampFinder{grids: grids, probes: make([][]probe, len(grids))}
	for lane, g := range grids {
		for k := range max(wanted/len(grids), 16) {
			f.probes[lane] = append(f.probes[lane], g.scouts[int(goldenStep(k)*float64(len(g.scouts)))])
		}
	}
	return f
}

func (f *lampFinder) find(frame *raster, s *scene, surround rgb) *light {
	l := &f.light
	f.frame = frame
	*l = light{scene: s, surround: surround}
	if colourful := f.sample(); !colourful || !s.hasColour() {
		f.findGreyGain()
		return l
	}
	f.findColourGain()
	if colour := l.gain; !f.showsYellow() {
		// A colourless organism is as clear as agar, and may have set the gain.
		if f.findGreyGain(); !f.rootsAreGrey(colour.scaled(l.gain.luma() / colour.luma())) {
			l.grey, l.gain = false, colour
		}
	}
	return l
}

// sample reads the probes, and reports whether they have any colour.
func (f *lampFinder) sample() (colourful bool) {
	l := &f.light
	f.samples, f.values = f.samples[:0], f.values[:0]
	coloured, white := 0, 0
	for lane, g := range f.grids {
		for k, c := range f.frame.gather(&g.warp, f.probes[lane]) {
			p, along := &f.probes[lane][k], goldenStep(k)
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
		f.samples[i].clarity = blueness(s.ratio)
	}
	l.gain = f.bareGain(blueness(guess), l.surroundDoubt(0.08, 0.07, 0.05), guess)
}

func blueness(ratio rgb) float32 { return log32(ratio.b / atLeast(ratio.warm(), 1e-3)) }

func (f *lampFinder) findGreyGain() {
	l, guess := &f.light, float32(1)
	l.grey = true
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
	peak, found := f.bareClarity(expected, doubt)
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

func (f *lampFinder) showsYellow() bool {
	yellow := 0
	for _, s := range f.samples {
		if yellowness(s.ratio.over(f.light.gain)) > 2*faintestYellow {
			yellow++
		}
	}
	return yellow > len(f.samples)/100
}

// rootsAreGrey reports that something colourless stands at the roots of most
// lanes: an organism too thick or too pale to show its colour, or any organism
// before a grey camera with a tint.
func (f *lampFinder) rootsAreGrey(gain rgb) bool {
	filled := 0
	for _, g := range f.grids {
		var sum rgb
		root := g.scouts[:min(len(g.scouts), g.cols/2+1)]
		for i, c := range f.frame.gather(&g.warp, root) {
			sum = sum.plus(c.plus(f.light.lift).times(root[i].inverse))
		}
		if t := sum.scaled(1 / float32(len(root))).over(gain); g.open && abs32(1-t.warm()) > 0.08 && yellowness(t) < faintestYellow/2 {
			filled++
		}
	}
	return filled >= max(3, len(f.grids)/2)
}
