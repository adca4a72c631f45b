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
func (l *light) check(frame *raster) error {
	const dimmest, blinding = 0.3, 1.35
	if gain := l.gain.luma(); gain < dimmest || l.brightest < dimmest/2 {
		if frame.highlights(l.crop) > 2*dimmest*l.highlights {
			return fmt.Errorf("%w: the lanes are dark, though the picture is not: clear the way of the light, and check that the chip is in place", ErrObstructed)
		}
		return fmt.Errorf("%w, with %.0f%% of the light that the lanes had at calibration: check the lamp, the lens cap and the exposure",
			ErrDark, 100*min(gain, l.brightest))
	}
	// Where nothing shows how far beyond white the lanes are, assume the worst.
	tooBright := max(l.gain.luma(), l.surround.luma()) > blinding || l.surround == rgb{} && l.gain.luma() > 1.25
	if l.clipped > 0.15 && tooBright {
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

// read fills in the signal of each probe, which is 0 for bare agar and grows with
// the organism, and the share of its brightness that it has lost.
func (l *light) read(frame *raster, w *warp, probes []probe, signal, dimmed []float32) {
	if l.grey {
		l.readGrey(frame, w, probes, signal, dimmed)
	} else {
		l.readColour(frame, w, probes, signal, dimmed)
	}
}

func (l *light) readColour(frame *raster, w *warp, probes []probe, signals, dimmed []float32) {
	dim, white := neutral(1).over(l.gain), 1/(255+l.lift.r)
	absorbs := l.agar.b >= 128
	for i, c := range frame.gather(w, probes) {
		k := probes[i].inverse.times(dim)
		t := c.plus(l.lift).times(rgb{atLeast(k.r, white), atLeast(k.g, white), atLeast(k.b, white)})
		signal := yellowness(t)
		// Against bluish agar, white looks yellow: a droplet, or a clipped pixel.
		// But on bright agar the organism can only take blue away.
		if absorbs && (c.b > 0.95*c.warm() || c.r >= clipped) && signal > 1-t.b {
			signal = 1 - t.b
		}
		signals[i], dimmed[i] = signal, 1-t.luma()
	}
}

func (l *light) readGrey(frame *raster, w *warp, probes []probe, signals, dimmed []float32) {
	dim, white, eitherWay := 1/l.gain.luma(), 1/(255+l.lift.r), l.darkField()
	for i, c := range frame.gather(w, probes) {
		signal := 1 - c.plus(l.lift).luma()*atLeast(probes[i].inverseLuma*dim, white)
		if eitherWay {
			signal = abs32(signal)
		}
		signals[i], dimmed[i] = signal, signal
	}
}

// atLeast is max without its care for NaN, which costs much in the inner loops.
func atLeast(v, floor float32) float32 {
	if v < floor {
		return floor
	}
	return v
}

func within(v, floor, ceiling float32) float32 { return -atLeast(-atLeast(v, floor), -ceiling) }
