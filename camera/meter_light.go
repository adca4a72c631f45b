package camera

import "fmt"

// light is how a frame is lit, against the picture of the empty lanes.
type light struct {
	*scene
	gain rgb // of bare agar
	// grey says that the organism has to be told by its brightness alone.
	grey bool
	// brightest is the gain of the brightest parts of the lanes, and clipped the
	// share of the lanes that has gone white.
	brightest, clipped float32
	surround           rgb // the gain around the lanes; zero if unknown
}

// check refuses light in which the organism cannot be told from agar.
func (l *light) check() error {
	const dimmest, blinding = 0.3, 1.35
	if gain := l.gain.luma(); gain < dimmest || l.brightest < dimmest/2 {
		return fmt.Errorf("%w, with %.0f%% of the light that the lanes had at calibration: check the lamp, the lens cap and the exposure",
			ErrDark, 100*min(gain, l.brightest))
	}
	// Where nothing shows how far beyond white the lanes are, assume the worst.
	tooBright := max(l.gain.luma(), l.surround.luma()) > blinding || l.surround == rgb{} && l.gain.luma() > 1.25
	if l.clipped > 0.5 && tooBright {
		return fmt.Errorf("%w, with %.0f%% of the lanes' area white: shut out stray light, or dim the lamp", ErrSaturated, 100*l.clipped)
	}
	return nil
}

// yellowness is the signal of a cell in a colour picture, from its
// transmittance t. The organism takes about three times as much from blue as
// from red, while shadows, dust and condensation take alike from all. The signal
// is proportional to the share of the cell that is covered, so an edge lies
// where it is half its height.
func yellowness(t rgb) float32 {
	const tint = 0.08 // how far from neutral a grey thing may be
	warm := t.warm()
	return warm - t.b - tint*abs32(1-warm)
}

// read fills in the grid's signal from a frame.
func (g *grid) read(frame *raster, l *light) {
	if l.grey {
		g.readGrey(frame, l)
	} else {
		g.readColour(frame, l)
	}
	for _, s := range g.standIns {
		g.signal[s.cell], g.dimmed[s.cell] = g.signal[s.probe], g.dimmed[s.probe]
	}
}

func (g *grid) readColour(frame *raster, l *light) {
	const shade = 0.55
	dim, white := neutral(1).over(l.gain), 1/(255+l.lift.r)
	absorbs := l.agar.b >= 128
	shaded := 0
	for i := range g.probes {
		p := &g.probes[i]
		k := p.inverse.times(dim)
		c := frame.at(g.warp.apply(p.x, p.y))
		t := c.plus(l.lift).times(rgb{atLeast(k.r, white), atLeast(k.g, white), atLeast(k.b, white)})
		signal, warm := yellowness(t), t.warm()
		// Against bluish agar, white looks yellow: a droplet, or a clipped pixel.
		// But on bright agar the organism can only take blue away.
		if absorbs && signal > 1-t.b && (c.b > 0.95*c.warm() || c.r >= clipped) {
			signal = 1 - t.b
		}
		g.signal[p.cell], g.dimmed[p.cell] = signal, 1-t.luma()
		if warm < shade && signal < faintestYellow {
			shaded++
		}
	}
	g.shaded = float32(shaded) / float32(len(g.probes))
}

func (g *grid) readGrey(frame *raster, l *light) {
	dim, white, eitherWay := 1/l.gain.luma(), 1/(255+l.lift.r), l.darkField()
	for i := range g.probes {
		p := &g.probes[i]
		signal := 1 - frame.at(g.warp.apply(p.x, p.y)).plus(l.lift).luma()*atLeast(p.inverseLuma*dim, white)
		if eitherWay {
			signal = abs32(signal)
		}
		g.signal[p.cell], g.dimmed[p.cell] = signal, signal
	}
	g.shaded = 0
}

// atLeast is max without its care for NaN, which costs much in the inner loops.
func atLeast(v, floor float32) float32 {
	if v < floor {
		return floor
	}
	return v
}
