package camera

import "math"

// body is the organism in one lane.
type body struct {
	strip
	covered []float32 // the share of each cell of the strip
	spans   []span
	limits  limits
	profile []rowCover // scratch space for reach
}

// bodyFinder finds bodies, one after another in the same memory.
type bodyFinder struct {
	body
	values []float32
	seen   []bool
	queue  []int32
	uphill []int32 // the highest of each cell and its neighbours, plus one; 0 until needed
}

func (f *bodyFinder) find(frame *raster, g *grid, light *light, l limits) *body {
	f.limits = l
	f.read(frame, g, light, l)
	for range l.smoothings {
		f.values = resized(f.values, len(f.signal))
		f.smooth(f.values)
	}
	f.spans = findPatches(f.spans[:0], &f.strip, l.faint)
	classifyPatches(f.spans, &f.strip, l)
	f.covered, f.seen = resized(f.covered, len(f.signal)), resized(f.seen, len(f.signal))
	clear(f.covered)
	for _, s := range f.spans {
		if f.spans[s.patch].kind >= island {
			for cell := s.start; cell < s.end; cell++ {
				f.covered[cell] = 1
			}
		}
	}
	f.fillUnderDust()
	f.trimFringe()
	return &f.body
}

// fillUnderDust covers small dark or bright spots that lie on the organism.
func (f *bodyFinder) fillUnderDust() {
	clear(f.seen)
	largest := min(f.width*f.width, 0.15*float64(len(f.probes)))
	for start := range int32(len(f.covered)) {
		if !f.veiled(start) || f.seen[start] {
			continue
		}
		if onBody := f.traceSpot(start); onBody && float64(len(f.queue)) <= largest {
			for _, cell := range f.queue {
				f.covered[cell], f.signal[cell] = 1, 0
			}
		}
	}
}

// veiled reports a cell that looks like neither the organism nor bare agar.
func (f *bodyFinder) veiled(cell int32) bool {
	return f.covered[cell] == 0 && abs32(f.dimmed[cell]) > 0.12
}

// traceSpot puts a spot of veiled cells in the queue, and reports whether most of
// its border is organism. The far end counts against it, since a smudge between a
// front and the tip borders on nothing else.
func (f *bodyFinder) traceSpot(start int32) bool {
	votes := 0
	f.seen[start], f.queue = true, append(f.queue[:0], start)
	for next := 0; next < len(f.queue); next++ {
		if int(f.queue[next]) >= len(f.covered)-f.cols {
			votes -= 3
		}
		for _, n := range f.neighbours(f.queue[next]) {
			switch {
			case f.covered[n] > 0:
				votes += 2
			case !f.veiled(n):
				votes -= 2
			case !f.seen[n]:
				f.seen[n], f.queue = true, append(f.queue, n)
			}
		}
	}
	return votes > 0
}

// trimFringe takes away what blur has added around the body. Near bare agar a
// cell counts by its signal against that of the body beside it, so that thick
// and thin parts alike end where their signal has fallen by half.
func (f *bodyFinder) trimFringe() {
	f.uphill = resized(f.uphill, len(f.signal))
	clear(f.uphill)
	clear(f.seen)
	fringe := f.appendTip(f.appendRim(f.queue[:0]))
	for ring, next := 1, 0; ring < f.fringe; ring++ {
		for end := len(fringe); next < end; next++ {
			for _, n := range f.neighbours(fringe[next]) {
				if f.covered[n] > 0 && !f.seen[n] {
					f.seen[n], fringe = true, append(fringe, n)
				}
			}
		}
	}
	for _, cell := range fringe {
		if f.signal[cell] > 0 {
			f.covered[cell] = within(2*f.height(cell)-0.5, 0, 1)
		}
	}
	f.queue = fringe
}

// appendRim appends the covered cells that have a bare one beside them.
func (f *bodyFinder) appendRim(rim []int32) []int32 {
	add := func(a, b int) {
		if f.covered[a] == 0 {
			a = b
		}
		if !f.seen[a] {
			f.seen[a], rim = true, append(rim, int32(a))
		}
	}
	for start := 0; start < len(f.covered); start += f.cols {
		row, above := f.covered[start:][:f.cols], f.covered[max(start-f.cols, 0):][:f.cols]
		left := row[0]
		for col, covered := range row {
			if covered != left {
				add(start+col, start+col-1)
			}
			if left = covered; covered != above[col] {
				add(start+col, start+col-f.cols)
			}
		}
	}
	return rim
}

// appendTip appends the last cells of the lane if they are only the blur of a
// front, which has come too near the tip to leave any cell bare.
func (f *bodyFinder) appendTip(rim []int32) []int32 {
	if f.bottom < f.rows {
		return rim
	}
	for cell := int32(len(f.covered) - f.cols); int(cell) < len(f.covered); cell++ {
		// In grey, dust nearby can make even the usual organism seem a mere slope.
		weak := f.signal[cell] > 0 && (!f.limits.grey || f.signal[cell] < 2*f.limits.solid)
		if weak && f.covered[cell] > 0 && !f.seen[cell] && f.height(cell) < 0.55 {
			f.seen[cell], rim = true, append(rim, cell)
		}
	}
	return rim
}

// height returns how far up the body's edge a cell lies, from 0 to 1.
func (f *bodyFinder) height(cell int32) float32 {
	const clearly, mostApart = 0.08, 0.5
	top := f.summit(f.source(cell))
	height := f.signal[cell] / atLeast(f.signal[top], f.signal[cell])
	switch dimmed := abs32(f.dimmed[top]); {
	case f.signal[top] < f.limits.solid && dimmed < f.signal[top]/4:
		return 0 // a ripple of colour alone, as JPEG leaves beside an edge
	case dimmed < clearly:
		return height
	}
	// Brightness is sharper than colour, above all in a JPEG, but condensation
	// can sway it. Each has half a say.
	byBrightness := within(within(f.dimmed[cell]/f.dimmed[top], height-mostApart, height+mostApart), 0, 1.1)
	return (height + byBrightness) / 2
}

// summit returns the cell reached by climbing the signal as far as blur goes.
func (f *bodyFinder) summit(cell int32) int32 {
	for range f.fringe {
		if f.uphill[cell] == 0 {
			f.uphill[cell] = f.highestAround(cell) + 1
		}
		cell = f.uphill[cell] - 1
	}
	return cell
}

// highestAround compares signals as bits, which are in the same order above zero.
// On noise, that is much faster than branches.
func (f *bodyFinder) highestAround(cell int32) int32 {
	rank := func(cell int32) int64 { return int64(math.Float32bits(f.signal[cell]))<<32 | int64(cell) }
	n := f.neighbours(cell)
	return int32(max(rank(cell), rank(n[0]), rank(n[1]), rank(n[2]), rank(n[3])))
}

func (b *body) occupancy(mode Mode) float64 {
	if mode == Reach {
		return b.reach()
	}
	covered := b.before[b.top]
	for cell, share := range b.share[b.top*b.cols : b.bottom*b.cols] {
		covered += share * b.covered[cell]
	}
	// Rounding must not keep a full lane from reading 1.
	if x := float64(covered / b.before[b.rows]); x < 1-1e-5 {
		return x
	}
	return 1
}

// coveredAt returns the covered share of any cell of the grid.
func (b *body) coveredAt(row, col int) float32 {
	switch {
	case row < b.top:
		return 1
	case row >= b.bottom:
		return 0
	}
	return b.covered[(row-b.top)*b.cols+col]
}

// stained returns the share of the grid in dark patches that are not organism.
func (b *body) stained() float32 {
	const dark = 0.3
	var cells int32
	for i, s := range b.spans {
		if int(s.patch) == i && s.kind == stain && s.peak > dark {
			cells += s.cells
		}
	}
	return float32(cells) / float32(len(b.probes))
}
