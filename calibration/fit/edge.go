package fit

import (
	"image"
	"math"

	"github.com/amoebarig/amoebarig/calibration"
)

// edgeShape is what the camera makes of a sharp edge.
type edgeShape struct {
	blur  float64 // standard deviation, in pixels
	gamma float64 // the power of the camera's values in which the blur is symmetric
}

// edgeBin is the mean of the pixels at one distance from the lanes' axes.
type edgeBin struct {
	distance, level float64
	pitch           float64 // the distance to the next lane's axis
	count           float64
}

// fitEdge returns the shape of the lanes' sides and the lanes' true width. It
// fits blurred stripes, seen through a gamma curve, to the profile across all
// lanes at their outer stations, where the walls are thickest.
func (l *layout) fitEdge(f *field, marks []mark) (edgeShape, float64) {
	var bins []edgeBin
	for station := stations / 2; station < stations; station++ {
		bins = append(bins, l.edgeBins(f, station, filtered(marks, func(m mark) bool { return m.station == station }))...)
	}
	if len(bins) < 12 {
		return edgeShape{gamma: 1}, l.width
	}
	start := stripesLike(bins, l.polarity)
	start.blur = max(1/l.scale(), start.width/12)
	best := minimise([]float64{0, 0, 0, 0, 0, 0}, func(p []float64) []float64 {
		s := start.changed(p)
		r := make([]float64, len(bins), len(bins)+2)
		for i, b := range bins {
			r[i] = s.level(b) - b.level
		}
		// Where the contrast is too low to tell, gamma and tails stay ordinary.
		return append(r, 0.004*p[4], 0.02*p[5])
	})
	s := start.changed(best)
	return edgeShape{s.blur * l.scale(), s.gamma}, s.width
}

// edgeBins pools the raw pixels of one station, since interpolating them would
// add a blur of its own.
func (l *layout) edgeBins(f *field, station int, marks []mark) []edgeBin {
	radius, length := l.station(station)
	reach := l.sideReach(radius)
	bins := make([]edgeBin, int(clamp(4*reach*l.scale(), 8, 48)))
	for _, m := range marks {
		w := l.window(m.plane, rightOf(unit(m.plane)))
		across, along := w.axis.Mul(reach), w.side.Mul(length/2)
		box := calibration.Polygon{
			m.pixel.Add(across).Add(along), m.pixel.Add(across).Sub(along),
			m.pixel.Sub(across).Add(along), m.pixel.Sub(across).Sub(along),
		}.Bounds().Intersect(f.rect)
		area := w.axis.Cross(w.side)
		for y := box.Min.Y; y < box.Max.Y; y++ {
			for x := box.Min.X; x < box.Max.X; x++ {
				d := centreOf(image.Pt(x, y)).Sub(m.pixel)
				distance := math.Abs(d.Cross(w.side)/area) - m.excess/2
				if distance >= 0 && distance < reach && math.Abs(w.axis.Cross(d)/area) < length/2 {
					b := &bins[min(int(distance/reach*float64(len(bins))), len(bins)-1)]
					b.distance, b.level, b.count = b.distance+distance, b.level+f.pixel(x, y)/m.bright, b.count+1
				}
			}
		}
	}
	return mapped(filtered(bins, func(b edgeBin) bool { return b.count > 0 }), func(b edgeBin) edgeBin {
		return edgeBin{b.distance / b.count, b.level / b.count, 2 * radius * math.Tan(l.pitch()/2), b.count}
	})
}

// stripes is a model of the profile across the lanes.
type stripes struct {
	lane, plate float64 // the camera's values
	width, blur float64 // millimetres
	gamma       float64
	tails       float64 // how the blur departs from a Gaussian, as a lens out of focus does
}

// stripesLike returns a first guess at the levels and the width.
func stripesLike(bins []edgeBin, polarity float64) stripes {
	levels := mapped(bins, func(b edgeBin) float64 { return b.level })
	s := stripes{lane: quantile(levels, 0.5+0.45*polarity), plate: quantile(levels, 0.5-0.45*polarity), gamma: 1.5}
	s.width = 2 * median(mapped(bins, func(b edgeBin) float64 { return b.distance }))
	for i := len(bins) - 1; i >= 0; i-- {
		if polarity*(bins[i].level-(s.lane+s.plate)/2) > 0 {
			s.width = 2 * max(bins[i].distance, s.width/10)
			break
		}
	}
	return s
}

func (s stripes) changed(p []float64) stripes {
	return stripes{
		lane: math.Abs(s.lane + p[0]), plate: math.Abs(s.plate + p[1]),
		width: s.width * math.Exp(p[2]), blur: s.blur * math.Exp(p[3]),
		gamma: clamp(s.gamma*math.Exp(p[4]), 0.3, 4), tails: p[5],
	}
}

func (s stripes) level(b edgeBin) float64 {
	step := func(distance float64) float64 {
		z := distance / s.blur
		return math.Erfc(-z/math.Sqrt2)/2 + s.tails*(3*z-z*z*z)*math.Exp(-z*z/2)/10
	}
	open := 0.0
	for _, axis := range [...]float64{-b.pitch, 0, b.pitch} {
		open += step(b.distance-axis+s.width/2) - step(b.distance-axis-s.width/2)
	}
	light := math.Pow(s.plate, s.gamma)*(1-open) + math.Pow(s.lane, s.gamma)*open
	return math.Pow(max(light, 0), 1/s.gamma)
}
