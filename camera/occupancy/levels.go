package occupancy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/amoebarig/amoebarig/internal/num"
)

// levels is what agar and the body look like in one frame.
type levels struct {
	// agar is the density that the lamp, the white balance and stain have given to bare agar.
	// Guessed says that no bare agar shows, so that it comes from the plate.
	agar    rgb
	guessed bool
	// weights turn a density, less the agar's, into the signal, which rises towards the body.
	weights rgb
	// inColour says that the signal is blind to what is grey.
	inColour bool
	// body is the density of the hub, or of the fronts, and top that of the strongest in a chip's lanes.
	// Both are less the agar's.
	body, top rgb
	// hub is the hub's signal. On open agar, fronts holds the signals of all that has changed.
	hub    float64
	fronts []float64
}

func (lv levels) contrast() float64 { return lv.body.dot(lv.weights) }

// bend is the k for which 1-exp(-k·signal) is in proportion to the light that the body takes, to second order.
func (lv levels) bend() float64 {
	return lv.weights.dot(lv.body.times(lv.body)) / (lv.contrast() * lv.contrast())
}

// findLevels prefers the organism's yellow, and falls back on its brightness.
func (f *frame) findLevels() levels {
	find := f.chipLevels
	if !f.walled {
		changes := num.Filter(f.witnessed(f.lift), func(d rgb) bool { return d.dot(f.grey) < params.opaque })
		find = func(weights rgb) levels { return openLevels(changes, weights, f.grey) }
	}
	if lesson := f.cal.Lesson; lesson != nil {
		lv := find(lesson.Weights)
		lv.body, lv.inColour = lesson.Body, blindToGrey(lesson.Weights)
		return lv
	}
	inColour := f.hasBlue() && f.hasColour()
	var byColour levels
	if inColour {
		byColour = find(yellow)
		darkening := byColour.body.dot(f.grey)
		if byColour.inColour = true; byColour.contrast() > max(params.leastContrast, params.yellowIfDarker*darkening, -params.yellowIfBrighter*darkening) {
			return byColour
		}
	}
	var lv levels
	if f.walled {
		lv = find(f.grey.mul(f.polarity()))
	} else if darker, brighter := find(f.grey), find(f.grey.mul(-1)); floats.Norm(darker.fronts, 2) >= floats.Norm(brighter.fronts, 2) {
		lv = darker
	} else {
		lv = brighter
	}
	// Under a white lamp, something colourless is a smudge unless it fills the hub.
	white := slices.Max(f.usualAgar[:]) < params.whiteLamp*slices.Min(f.usualAgar[:])
	if inColour && white && max(lv.hub, byColour.contrast()) < params.leastContrast {
		return byColour
	}
	return lv
}

func blindToGrey(weights rgb) bool { return math.Abs(weights.dot(rgb{1, 1, 1})) < weights.peak()/3 }

// hasBlue reports that the lamp has the blue that tells yellow from grey.
func (m *Meter) hasBlue() bool {
	const least = 20 // grey levels, below which colour is mostly noise and compression
	c := m.usualAgar
	return min(c[2], (c[0]+c[1])/2) >= max(least, 0.2*c.peak())
}

// hasColour tells a colour camera from a monochrome one.
func (f *frame) hasColour() bool {
	const rounding = 3 // grey levels
	coloured := func(c rgb) bool { return math.Abs(c.dot(yellow)) > rounding }
	return slices.ContainsFunc(f.around, coloured) || slices.ContainsFunc(f.lanes, func(l *lane) bool {
		return slices.ContainsFunc(l.blocks, func(b block) bool { return coloured(f.cells.at(b[0])) })
	})
}

// polarity is 1 for an organism that is darker than the agar, and -1 for a brighter one. The roots
// of the lanes are organism sooner than their ends, and differ from what the plate predicts.
func (f *frame) polarity() float64 {
	const plateSays, backLit = 0.1, 0.05 // the most weight of each, as a density
	var roots, ends float64
	for _, blocks := range f.blocks {
		greys := project(blocks, f.grey)
		roots += (greys[0] + greys[1]) / 2 / float64(len(f.blocks))
		ends += num.Quantile(greys[len(greys)/2:], 0.5) / float64(len(f.blocks))
	}
	vote := roots - ends + num.Clamp(roots-f.expected().dot(f.grey), -plateSays, plateSays) + f.emptyHub.dot(f.grey)
	if f.darkPlate {
		vote += backLit
	}
	return math.Copysign(1, vote)
}

// expected is the density that bare agar should have, by the plate. Under fog a dark plate says nothing
// of the lamp, and the hub must do, if it held the organism at calibration too.
func (f *frame) expected() rgb {
	switch {
	case f.fog.everywhere && f.emptyHub.peak() > params.leastContrast:
		return channelMedian(num.Map(f.blocks, func(b []rgb) rgb { return b[0] })).sub(f.emptyHub)
	case gain(f.lamp.dot(f.grey)) > params.blinding:
		return rgb{}
	}
	return f.lamp
}

// chipLevels takes the clearest blocks of the lanes for bare agar, unless they are only the thinnest
// parts of an organism that covers them all.
func (f *frame) chipLevels(weights rgb) levels {
	var hubs, blocks []rgb
	for lane, all := range f.blocks {
		if f.hidden[lane] != nil {
			continue
		}
		hubs = append(hubs, all[0])
		for b := 1; b < len(all); b++ {
			if f.fog.veils[lane][b].dot(f.grey) <= f.fog.droplet {
				blocks = append(blocks, all[b])
			}
		}
	}
	signals := project(blocks, weights)
	hub, clearest := channelMedian(hubs), num.Quantile(signals, 0.005)
	highest := num.Quantile(signals, 0.98)
	body, top := hub, near(blocks, weights, highest, (highest-clearest)/4)
	if hub.dot(weights)-clearest < params.thinnest*(highest-clearest) {
		body = top // the hub is bare
	}
	span := body.dot(weights) - clearest
	slices.Sort(signals)
	level := clearest
	count := func(share float64) int { // of the blocks that are this share of the span above the level
		from, _ := slices.BinarySearch(signals, level+(share-0.07)*span)
		to, _ := slices.BinarySearch(signals, level+(share+0.07)*span)
		return to - from
	}
	// A few blocks under bright droplets are clearer than agar, and far fewer than those just above.
	for step := 0; step < 4 && 6*count(0) < max(count(0.1), count(0.2), count(0.3)); step++ {
		level += span / 10
	}
	lv := levels{weights: weights, agar: meanShift(blocks, weights, level, math.Abs(span)/8)}
	// Beside a thick hub, faint branches share the agar's peak. A lesson tells how closely to look.
	if lesson := f.cal.Lesson; lesson != nil && rgb(lesson.Body).dot(weights) < span/2 {
		peak := num.Filter(signals, func(s float64) bool { return math.Abs(s-lv.agar.dot(weights)) < span/4 })
		if len(peak) > 0 {
			lv.agar = meanShift(blocks, weights, peak[len(peak)/8], rgb(lesson.Body).dot(weights)/4)
		}
	}
	level, expected := lv.agar.dot(weights), f.expected().dot(weights)
	least := f.leastContrast * weights.peak()
	// Agar is a peak of its own, or with its trails lies across a deep valley from the body. The hub may
	// be thinner than its branches, so the body is tried at their level too.
	// A step that is small against all that the plate leaves unexplained is only the body's own texture.
	apart, smallest := false, max(least, (level-expected)/4)
	for _, span = range []float64{span, max(span, highest-clearest)} {
		peak, valley := count(0) > max(3*count(0.5), count(0.15)), 3*count(0.6) < min(max(count(0), count(0.3)), count(1))
		apart = apart || span > smallest && (peak || valley)
	}
	if blindToGrey(weights) {
		least = params.lampColour * weights.peak()
	}
	if full := max(body.dot(weights), num.Quantile(signals, 0.5)) - expected; !apart && full > least && level-expected > params.thinnest*full {
		lv.agar, lv.guessed = f.expected(), true
	}
	lv.body, lv.top, lv.hub = body.sub(lv.agar), top.sub(lv.agar), hub.sub(lv.agar).dot(weights)
	return lv
}

// openLevels takes the commonest change of the open agar for the lamp's, and the strongest for the body.
func openLevels(changes []rgb, weights, grey rgb) levels {
	const likelyChange = 0.3 // of a lamp, as a density
	lv, best, few := levels{weights: weights}, 0.0, spread(changes, 1000)
	for _, c := range spread(few, 50) {
		alike := num.Filter(few, func(d rgb) bool { return math.Abs(d.sub(c).dot(grey)) < params.leastContrast })
		if score := float64(len(alike)) * math.Exp(-c.dot(c)/(6*likelyChange*likelyChange)); score > best {
			lv.agar, best = channelMedian(alike), score
		}
	}
	changes = num.Map(changes, func(c rgb) rgb { return c.sub(lv.agar) })
	signals := project(changes, weights)
	// The organism is on one side of the agar, so the other side shows the noise.
	noise := num.Quantile(num.Map(num.Filter(spread(signals, 2000), func(s float64) bool { return s <= 0 }), math.Abs), 0.68)
	lv.fronts = num.Filter(signals, func(s float64) bool { return s > max(params.sigmas*noise, params.leastContrast*weights.peak()/2) })
	if len(lv.fronts) >= params.frontPoints {
		top := num.Quantile(lv.fronts, 1-max(float64(params.frontPoints)/float64(len(lv.fronts)), 0.02))
		lv.body = near(changes, weights, top, top/4)
	}
	return lv
}

// near returns the median of the densities whose signal lies within a radius of a level.
func near(densities []rgb, weights rgb, level, radius float64) rgb {
	return channelMedian(num.Filter(densities, func(d rgb) bool { return math.Abs(d.dot(weights)-level) <= radius }))
}

// meanShift climbs a few steps from a level towards the nearest mode of the signal.
func meanShift(densities []rgb, weights rgb, level, radius float64) (mode rgb) {
	for range 3 {
		mode = near(densities, weights, level, radius)
		level = mode.dot(weights)
	}
	return mode
}
