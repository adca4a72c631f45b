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
	// smoothings is how often signals must be smoothed for these to hold.
	smoothings int
	grey       bool
}

// scout reads the scouts of a grid.
func (f *bodyFinder) scout(frame *raster, g *grid, l *light) {
	const shade = 0.45
	f.dimmed = resized(f.dimmed, len(g.scouts))
	l.read(frame, &g.warp, g.scouts, g.scouted, f.dimmed)
	shaded := 0
	for i, dimmed := range f.dimmed {
		if dimmed > shade && g.scouted[i] < faintestYellow {
			shaded++
		}
	}
	g.shaded = float32(shaded) / float32(len(g.scouts))
}

// findLimits derives the limits from the scouts: from the frame's noise, and from
// the organism's own strength.
func (f *bodyFinder) findLimits(grids []*grid, grey bool) limits {
	const (
		sigmas  = 3.5
		ringing = 0.15 // the share of an edge's height that JPEG scatters around it
	)
	floor := float32(faintestYellow)
	if grey {
		floor = faintestGrey
	}
	l, noise := limits{grey: grey}, f.noise(grids)
	// What each smoothing leaves of the noise, given that cells share pixels.
	for _, left := range [...]float32{0.45, 0.75, 0.83} {
		if sigmas*noise > floor {
			l.smoothings, noise = l.smoothings+1, noise*left
		}
	}
	l.faint = max(floor, sigmas*noise)
	// The ringing of a very strong signal is no reason to overlook a weak one.
	strength := f.strength(grids, 2*l.faint)
	l.faint = max(l.faint, min(ringing*strength, 2*floor))
	l.sure, l.solid = 1.6*l.faint, 0.4*strength
	return l
}

// scoutStride leaves about a thousand scouts in all.
func scoutStride(grids []*grid, g *grid) int { return len(g.scouts)*len(grids)/1000 | 1 }

// noise returns the standard deviation of the signal, from differences between
// neighbouring scouts.
func (f *bodyFinder) noise(grids []*grid) float32 {
	f.values = f.values[:0]
	for _, g := range grids {
		for i, stride := 2, scoutStride(grids, g); i < len(g.scouted); i += stride {
			f.values = append(f.values, abs32(g.scouted[i]-g.scouted[i-2]))
		}
	}
	// The lower quartile is less moved than the median by the organism's texture.
	const quartile = 0.451 // of the distance between two standard normal numbers
	return quantile(f.values, 0.25) / quartile
}

// strength returns the median of the signals above a floor in the lanes, or in
// the hub while the lanes hold next to nothing.
func (f *bodyFinder) strength(grids []*grid, floor float32) float32 {
	f.values = f.values[:0]
	asked := 0
	for _, g := range grids {
		for i, stride := 0, scoutStride(grids, g); i < len(g.scouted); i += stride {
			if asked++; g.scouted[i] > floor && int(g.scouts[i].cell) >= g.apron*g.cols {
				f.values = append(f.values, g.scouted[i])
			}
		}
	}
	if len(f.values) < asked/50 && !grids[0].drawn {
		f.values = f.values[:0]
		for _, g := range grids {
			f.values = append(f.values, g.scouted[0])
		}
	}
	return quantile(f.values, 0.5)
}
