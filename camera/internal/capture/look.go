package capture

import (
	"math"
	"slices"
)

// look is how a picture looks, as far as the dials go. Each figure rises with its dial, but for sharpness.
type look struct{ brightness, redness, sharpness float64 }

// viewer returns the look of a frame that shows the dials as they are now, or false if time is up.
type viewer func() (look, bool)

// Two looks are alike within these shares. Noise alone changes sharpness by a few percent.
const likeLevel, likeSharpness = 0.04, 0.2

func alike(a, b, share float64) bool { return math.Abs(a-b) <= share*max(a, b) }

// lookOf takes a picture of one, three or four bytes a pixel, with blue first.
func lookOf(p *picture) (l look) {
	const stride = 5 // pixels
	if p.rows == 0 {
		return l
	}
	size := len(p.data) / (p.rows * p.cols)
	green, red := min(1, size-1), min(2, size-1)
	var blues, greens, reds, steps, count float64
	for i := 0; i+2*size <= len(p.data); i += stride * size {
		step := float64(p.data[i+green]) - float64(p.data[i+size+green])
		blues, greens, reds = blues+float64(p.data[i]), greens+float64(p.data[i+green]), reds+float64(p.data[i+red])
		steps, count = steps+step*step, count+1
	}
	// A grey level is added, to steady the figures of a black picture.
	l.brightness, l.redness = 1+(blues+greens+reds)/(3*max(count, 1)), (reds+count+1)/(blues+count+1)
	l.sharpness = math.Sqrt(steps/max(count, 1)) / l.brightness
	return l
}

// settled returns the picture's look once the automatics have come to rest, or have had their time.
func settled(view viewer) look {
	const steadyLooks, mostLooks = 4, 16
	var looks []look
	for len(looks) < mostLooks {
		latest, ok := view()
		if !ok {
			break
		}
		looks = append(looks, latest)
		differs := func(l look) bool {
			return !alike(l.brightness, latest.brightness, likeLevel/2) || !alike(l.redness, latest.redness, likeLevel/2) ||
				!alike(l.sharpness, latest.sharpness, likeSharpness/2)
		}
		if len(looks) >= steadyLooks && !slices.ContainsFunc(looks[len(looks)-steadyLooks:], differs) {
			break
		}
	}
	if len(looks) == 0 {
		return look{}
	}
	return looks[len(looks)-1]
}

// restore brings back the look that a dial's automatic had given, and reports whether it could. Many
// cameras tell a default while on automatic, and not the value in use. The search is a bisection.
func (d dial) restore(camera knobs, view viewer, before look) bool {
	const reach, steps = 16, 8 // the value is sought within so many times the present one
	id, span := d.control(camera)
	value, err := camera.Get(id)
	low, high := max(float64(span.Low), float64(value)/reach, 1), min(float64(span.High), float64(max(value, 1))*reach)
	for step := 0; err == nil; step++ {
		now, ok := view()
		switch {
		case !ok:
			return false
		case d.shows == nil:
			return now.sharpness >= (1-likeSharpness)*before.sharpness
		case alike(d.shows(now), d.shows(before), likeLevel):
			return true
		case step == steps:
			return false
		case d.shows(now) < d.shows(before):
			low = max(low, float64(value))
		default:
			high = float64(value)
		}
		value = int32(math.Round(math.Sqrt(low * high)))
		err = camera.Set(id, value)
	}
	return false
}
