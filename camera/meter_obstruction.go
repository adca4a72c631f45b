package camera

import (
	"fmt"
	"slices"
)

// obstruction gathers signs of a hand, a tool or a shadow between the lamp and
// the camera. Unlike the organism, these do not keep to the lanes.
type obstruction struct {
	raster *raster
	light  *light
	lanes  []laneView
}

type laneView struct {
	name   string
	hidden float32 // the share of its walls that no longer show
	shaded float32 // the share of its area that is dark and yet no organism
	// The gains at the tip and of the plate beyond it; zero without a plate to see.
	tipGain, plateGain, plateLevel float32
}

func (o *obstruction) inspect(g *grid, w *walls, b *body) {
	view := laneView{name: g.lane.Name, shaded: g.shaded + b.stained(), plateLevel: w.plateLevel}
	now := o.raster.gather(&g.warp, w.edges)
	for i := 0; i < len(now); i += 2 {
		if o.hides(now[i], now[i+1], w.colours[i], w.colours[i+1]) {
			view.hidden += 2 / float32(len(now))
		}
	}
	if w.plateLevel >= 8 && holds(o.raster.pixels.Rect.Inset(2), g.moved(w.plate[len(w.plate)/2])) {
		view.tipGain = o.raster.mean(&g.warp, w.tip).luma() / atLeast(w.tipLevel, 1)
		view.plateGain = o.raster.mean(&g.warp, w.plate).luma() / w.plateLevel
	}
	o.lanes = append(o.lanes, view)
}

// hides reports whether the edge of a wall has gone.
func (o *obstruction) hides(lane, wall, emptyLane, emptyWall rgb) bool {
	gain := o.light.gain.luma()
	height := emptyLane.minus(emptyWall).peak() * min(gain, 1)
	left := lane.minus(wall).peak() / height
	// The organism may happen to look like the plate, but it leaves the plate as
	// it was. Only against a black plate does it always let some light through.
	then := emptyWall.luma()
	change := max(wall.luma()-then*max(gain, 1), then*min(gain, 1)-wall.luma()) / height
	if then < emptyLane.luma()/4 {
		return left < 0.035 || left < 0.15 && wall.luma() > then && change > 0.08
	}
	return left < 0.2 && change > 0.15
}

func (o *obstruction) check() error {
	hidden := o.named(func(v laneView) bool { return v.hidden >= 0.25 })
	if len(hidden) >= 2 || len(o.named(func(v laneView) bool { return v.hidden >= 0.6 })) > 0 {
		return fmt.Errorf("%w, and hides %s: clear the camera's view", ErrObstructed, someLanes(hidden))
	}
	shaded := o.named(func(v laneView) bool { return v.shaded >= 0.4 })
	if len(shaded) < 3 {
		shaded = o.shadowOnPlate()
	}
	if len(shaded) >= 3 {
		return fmt.Errorf("%w, and casts a shadow on %s: clear the way of the light", ErrObstructed, someLanes(shaded))
	}
	return nil
}

// shadowOnPlate returns the longest run of lanes in which the tip and the plate
// beyond it have darkened alike, against those in the best light.
func (o *obstruction) shadowOnPlate() []string {
	var tips, plates []float32
	for _, v := range o.lanes {
		if v.plateGain > 0 {
			tips, plates = append(tips, v.tipGain), append(plates, v.plateGain)
		}
	}
	// A grey shadow passes for organism long before a coloured one misleads.
	shadow := float32(0.6)
	if o.light.grey {
		shadow = 0.8
	}
	bestTip, bestPlate := quantile(tips, 0.85), quantile(plates, 0.85)
	var run, longest []string
	for _, v := range o.lanes {
		plate, tip := v.plateGain/bestPlate, v.tipGain/bestTip
		if v.plateGain > 0 && plate < shadow && tip < min(plate+0.1, shadow) && tip > plate/2 && (bestPlate-v.plateGain)*v.plateLevel > 4 {
			if run = append(run, v.name); len(run) > len(longest) {
				longest = slices.Clone(run)
			}
		} else {
			run = run[:0]
		}
	}
	return longest
}

func (o *obstruction) named(suspect func(laneView) bool) []string {
	var names []string
	for _, v := range o.lanes {
		if suspect(v) {
			names = append(names, v.name)
		}
	}
	return names
}

func someLanes(names []string) string {
	if len(names) == 1 {
		return fmt.Sprintf("lane %q", names[0])
	}
	return fmt.Sprintf("%d lanes, %q among them", len(names), names[len(names)/2])
}
