package camera

// body is the organism in one lane.
type body struct {
	*grid
	covered []float32 // the share of each cell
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
}

func (f *bodyFinder) find(g *grid, l limits) *body {
	f.grid, f.limits = g, l
	f.spans = findPatches(f.spans[:0], g, l.faint)
	classifyPatches(f.spans, g, l)
	f.covered, f.seen = resized(f.covered, len(g.signal)), resized(f.seen, len(g.signal))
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
	for _, s := range g.standIns {
		f.covered[s.cell] = f.covered[s.probe]
	}
	return &f.body
}

// fillUnderDust covers small dark or bright spots that lie on the organism.
func (f *bodyFinder) fillUnderDust() {
	clear(f.seen)
	hidden := func(cell int32) bool { return f.covered[cell] == 0 && abs32(f.dimmed[cell]) > 0.12 }
	for start := range int32(len(f.covered)) {
		if !hidden(start) || f.seen[start] {
			continue
		}
		spot, onBody := append(f.queue[:0], start), 0
		f.seen[start] = true
		for next := 0; next < len(spot); next++ {
			for _, n := range f.neighbours(spot[next]) {
				switch {
				case f.covered[n] > 0:
					onBody++
				case !hidden(n):
					onBody--
				case !f.seen[n]:
					f.seen[n], spot = true, append(spot, n)
				}
			}
		}
		if f.queue = spot; onBody > 0 && float64(len(spot)) <= min(f.width*f.width, 0.15*float64(len(f.covered))) {
			for _, cell := range spot {
				f.covered[cell], f.signal[cell] = 1, 0
			}
		}
	}
}

// trimFringe takes away what blur has added around the body. Near bare agar a
// cell counts by its signal against that of the body beside it, so that thick
// and thin parts alike end where their signal has fallen by half.
func (f *bodyFinder) trimFringe() {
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
			f.covered[cell] = min(max(2*f.height(cell)-0.5, 0), 1)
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
	for _, p := range f.probes[max(len(f.probes)-f.cols, 0):] {
		if f.covered[p.cell] > 0 && !f.seen[p.cell] && f.height(p.cell) < 0.55 {
			f.seen[p.cell], rim = true, append(rim, p.cell)
		}
	}
	return rim
}

// height returns how far up the body's edge a cell lies, from 0 to 1.
func (f *bodyFinder) height(cell int32) float32 {
	const clearly, mostApart = 0.08, 0.5
	top := f.summit(cell)
	height := f.signal[cell] / f.signal[top]
	switch dimmed := abs32(f.dimmed[top]); {
	case f.signal[top] < f.limits.solid && dimmed < f.signal[top]/4:
		return 0 // a ripple of colour alone, as JPEG leaves beside an edge
	case dimmed < clearly:
		return height
	}
	// Brightness is sharper than colour, above all in a JPEG, but condensation
	// can sway it. Each has half a say.
	byBrightness := min(max(f.dimmed[cell]/f.dimmed[top], height-mostApart, 0), height+mostApart, 1.1)
	return (height + byBrightness) / 2
}

// summit returns the cell reached by climbing the signal as far as blur goes.
func (f *bodyFinder) summit(cell int32) int32 {
	for range f.fringe {
		from := cell
		for _, n := range f.neighbours(from) {
			if f.signal[n] > f.signal[cell] {
				cell = n
			}
		}
		if cell == from {
			break
		}
	}
	return cell
}

func (b *body) occupancy(mode Mode) float64 {
	if mode == Reach {
		return b.reach()
	}
	var covered, all float32
	for cell, share := range b.share {
		covered, all = covered+share*b.covered[cell], all+share
	}
	return float64(covered / all)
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
	return float32(cells) / float32(len(b.covered))
}
