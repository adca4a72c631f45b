package camera

import "slices"

// bareClarity returns the clarity of bare agar, if any shows. It is expected at
// some value, give or take doubt.
func (f *lampFinder) bareClarity(expected, doubt float32) (clarity float32, found bool) {
	clarity, found = f.barePeak(expected, doubt)
	// A lane overrules the peak if it is much clearer, and yet nearer to what was expected.
	if !found || clarity < expected-2*peakHalfWidth {
		if lane, ok := f.bareLane(expected, 2.5*doubt); ok && (!found || lane > clarity+4*peakHalfWidth && abs32(lane-expected) < abs32(clarity-expected)) {
			clarity, found = lane, true
		}
	}
	// In grey, a faint organism in every lane looks much like a dimmer lamp.
	if !found || !f.light.grey || f.light.darkField() || !f.likeTheHub(clarity) {
		return clarity, found
	}
	least, most := clarity+5*peakHalfWidth, expected+0.3
	if lane, ok := f.bareLane((least+most)/2, (most-least)/2); ok {
		return lane, true
	}
	return clarity, clarity > expected-2*peakHalfWidth || !f.mottled(clarity)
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
		if off > 0 && (!f.light.grey || !f.light.darkField()) {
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
func (f *lampFinder) bareLane(expected, furthest float32) (clarity float32, found bool) {
	for lane := range slices.Chunk(f.samples, len(f.probes[0])) {
		f.values = f.values[:0]
		for _, s := range lane {
			if s.weight > 0.25 {
				f.values = append(f.values, s.clarity)
			}
		}
		lo, hi := quantile(f.values, 0.1), quantile(f.values, 0.9)
		if off := abs32((lo+hi)/2 - expected); hi-lo < 3*peakHalfWidth && off < furthest {
			clarity, furthest, found = (lo+hi)/2, off, true
		}
	}
	return clarity, found
}

// likeTheHub reports whether the hub, where the organism lives, has about some clarity.
func (f *lampFinder) likeTheHub(clarity float32) bool {
	f.values = f.values[:0]
	for _, g := range f.grids {
		f.values = append(f.values, f.greyClarity(g, int(g.scouts[0].cell)))
	}
	return abs32(quantile(f.values, 0.5)-clarity) < 0.1
}

// mottled reports whether cells of some clarity differ more the further apart
// they are. Bare agar differs from its own picture by noise and JPEG's blocks alone.
func (f *lampFinder) mottled(clarity float32) bool {
	const nearRows, farRows, tries, byJPEG = 2, 9, 800, 0.003
	var near, far []float32
	for k := range tries {
		g := f.grids[k%len(f.grids)]
		cell := int(g.scouts[int(goldenStep(k)*float64(len(g.scouts)))].cell)
		if cell < (g.apron+farRows)*g.cols {
			continue
		}
		if here := f.greyClarity(g, cell); abs32(here-clarity) < 4*peakHalfWidth {
			near = append(near, abs32(here-f.greyClarity(g, cell-nearRows*g.cols)))
			far = append(far, abs32(here-f.greyClarity(g, cell-farRows*g.cols)))
		}
	}
	return len(near) > tries/2 && quantile(far, 0.5) > 1.25*quantile(near, 0.5)+byJPEG
}

func (f *lampFinder) greyClarity(g *grid, cell int) float32 {
	p := &g.probes[cell]
	return log32(f.frame.at(g.warp.apply(p.x, p.y)).plus(f.light.lift).luma() * p.inverseLuma)
}
