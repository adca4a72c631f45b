package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// findRoot returns the radius of the hub: where lanes and walls begin to
// differ. That holds whatever fills the hub. Where the walls are too thin there
// for the camera to tell, it returns the nominal radius.
func (l *layout) findRoot(light *field, nominal float64) float64 {
	pixel := 1 / l.scale()
	from := max(nominal-0.8*(l.tip-nominal), 0.1*nominal)
	to := l.tip - (l.tip-nominal)/5
	count := int(clamp(2*(to-from)/pixel, 16, 400))
	radii, contrasts := make([]float64, count), make([]float64, count)
	for i := range radii {
		radii[i] = from + (to-from)*float64(i)/float64(count-1)
		contrasts[i] = l.wallContrast(light, radii[i])
	}
	full := quantile(contrasts, 0.9)
	at := count - 1
	for at > 0 && contrasts[at] > 0.1*full {
		at--
	}
	root := radii[at]

	// Thin walls gain contrast as they thicken, so the step is measured
	// against the slope that follows it.
	blur := max(l.edge.blur, 0.7) * pixel
	index := func(radius float64) int {
		i, _ := slices.BinarySearch(radii, radius)
		return min(i, count-1)
	}
	for range 4 {
		lo := index(root + 2.5*blur)
		hi := max(index(root+2.5*blur+max(3*blur, l.width/2)), lo+3)
		if at == 0 || hi >= count {
			return nominal
		}
		base, slope := stat.LinearRegression(radii[lo:hi], contrasts[lo:hi], nil, false)
		above := func(i int) float64 { return contrasts[i] - (base+slope*radii[i])/2 }
		for lo > 0 && above(lo) > 0 {
			lo--
		}
		root = radii[lo] + (radii[lo+1]-radii[lo])*clamp(above(lo)/(above(lo)-above(lo+1)), 0, 1)
		if base+slope*root < 0.15*full {
			return nominal
		}
	}
	return root
}

// wallContrast returns how much lanes differ from walls at a radius.
func (l *layout) wallContrast(light *field, radius float64) float64 {
	// Beside a lane, a wall is the same at any distance, and the light more alike.
	aside := min(l.pitch()/2, math.Asin(min(1, 1.2*l.width/l.root)))
	sin, cos := math.Sincos(aside)
	differences := make([]float64, len(l.nominal))
	for lane := range differences {
		level := func(along, right float64) float64 { return light.at(l.optics.Project(l.place(lane, along, right))) }
		differences[lane] = level(radius, 0) - (level(radius*cos, radius*sin)+level(radius*cos, -radius*sin))/2
	}
	slices.Sort(differences)
	trim := len(differences) / 5
	return l.polarity * mean(differences[trim:len(differences)-trim])
}
