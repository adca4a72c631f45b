package camera

// The weakest signals that count as organism in a picture without noise. In
// photographs of Physarum on agar, a growth front has a yellowness of 0.2 to
// 0.4 and the thin sheet between veins about 0.1, while bare agar and smudges
// stay below 0.04.
const (
	faintestYellow = 0.05
	faintestGrey   = 0.06
)

// limits are the signals that tell organism from agar in one frame.
type limits struct {
	faint float32 // a cell above this may be organism
	sure  float32 // a patch of such cells is, if it has one above this
	solid float32 // no artefact of compression gets above this
	grey  bool
}

// findLimits derives the limits from the frame's noise and the organism's own
// strength. It smooths the signals first if they are noisy.
func (f *bodyFinder) findLimits(grids []*grid, l *light) limits {
	const (
		sigmas  = 3.5
		ringing = 0.15 // the share of an edge's height that JPEG scatters around it
	)
	floor := float32(faintestYellow)
	if l.grey {
		floor = faintestGrey
	}
	noise := f.noise(grids)
	for pass := 0; pass < 3 && sigmas*noise > floor; pass++ {
		for _, g := range grids {
			f.smooth(g)
		}
		noise = f.noise(grids)
	}
	faint := max(floor, sigmas*noise)
	// The ringing of a very strong signal is no reason to overlook a weak one.
	strength := f.strength(grids, 2*faint)
	faint = max(faint, min(ringing*strength, 2*floor))
	return limits{faint: faint, sure: 1.6 * faint, solid: 0.4 * strength, grey: l.grey}
}

// sampleStride is odd and large enough to spread few samples over all columns.
func sampleStride(grids []*grid, g *grid) int { return len(g.probes)*len(grids)/2000 | 1 }

// noise returns the standard deviation of the signal, from differences between
// cells that are just too far apart to share a pixel.
func (f *bodyFinder) noise(grids []*grid) float32 {
	const apart, medianDifference = 3, 0.954 // of two normal variables
	f.values = f.values[:0]
	for _, g := range grids {
		for i := 0; i < len(g.probes); i += sampleStride(grids, g) {
			if cell := int(g.probes[i].cell); cell >= apart*g.cols {
				f.values = append(f.values, abs32(g.signal[cell]-g.signal[cell-apart*g.cols]))
			}
		}
	}
	// The lower quartile is less moved than the median by the organism's texture.
	const quartileOverMedian = 0.472
	return quantile(f.values, 0.25) / quartileOverMedian / medianDifference
}

// strength returns the median of the signals above a floor.
func (f *bodyFinder) strength(grids []*grid, floor float32) float32 {
	f.values = f.values[:0]
	for _, g := range grids {
		for i := 0; i < len(g.probes); i += sampleStride(grids, g) {
			if cell := g.probes[i].cell; g.share[cell] > 0 && g.signal[cell] > floor {
				f.values = append(f.values, g.signal[cell])
			}
		}
	}
	return quantile(f.values, 0.5)
}

// smooth blurs a grid's signal with the kernel 1 2 1, across and along.
func (f *bodyFinder) smooth(g *grid) {
	f.values = resized(f.values, len(g.signal))
	for start := 0; start < len(g.signal); start += g.cols {
		row, out := g.signal[start:start+g.cols], f.values[start:start+g.cols]
		for col, v := range row {
			out[col] = row[max(col-1, 0)] + 2*v + row[min(col+1, len(row)-1)]
		}
	}
	for row := range g.rows {
		above, here, below := f.values[max(row-1, 0)*g.cols:], f.values[row*g.cols:], f.values[min(row+1, g.rows-1)*g.cols:]
		out := g.signal[row*g.cols:][:g.cols]
		for col := range out {
			out[col] = (above[col] + 2*here[col] + below[col]) / 16
		}
	}
}

// resized returns a slice of length n, with any contents.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
