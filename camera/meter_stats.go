package camera

import "math"

// goldenStep returns the k-th of a series that spreads evenly from 0 to 1, and
// falls in step with no row or column.
func goldenStep(k int) float64 {
	v := float64(k) * math.Phi
	return v - math.Floor(v)
}

// log32 is the natural logarithm, kept finite for black pixels.
func log32(v float32) float32 { return float32(math.Log(float64(atLeast(v, 1e-3)))) }

// resized returns a slice of length n, with any contents.
func resized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// quantile returns the value below which the share q of the values lie, or 0 if
// there are none. It reorders them, in linear time (Hoare's selection).
func quantile(values []float32, q float64) float32 {
	if len(values) == 0 {
		return 0
	}
	k := int(q*float64(len(values)-1) + 0.5)
	for lo, hi := 0, len(values)-1; lo < hi; {
		pivot, i, j := values[k], lo, hi
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
	return values[k]
}

// midMean returns the mean of the middle half of the values. Unlike the median
// it resolves less than one grey level.
func midMean(values []float32) float32 {
	lo, hi := quantile(values, 0.25), quantile(values, 0.75)
	var sum, count float32
	for _, v := range values {
		if v >= lo && v <= hi {
			sum, count = sum+v, count+1
		}
	}
	return sum / max(count, 1)
}

// channels gathers colours, to be summed up one channel at a time.
type channels struct{ r, g, b []float32 }

func (c *channels) reset() { c.r, c.g, c.b = c.r[:0], c.g[:0], c.b[:0] }

func (c *channels) add(v rgb) {
	c.r, c.g, c.b = append(c.r, v.r), append(c.g, v.g), append(c.b, v.b)
}

func (c *channels) quantile(q float64) rgb {
	return rgb{quantile(c.r, q), quantile(c.g, q), quantile(c.b, q)}
}

func (c *channels) midMean() rgb { return rgb{midMean(c.r), midMean(c.g), midMean(c.b)} }
