package model

// The table behind a curve spans γ(x − θ) from −curveReach to +curveReach, in
// cells of width 1/curveCells.
const (
	curveReach = 24
	curveCells = 16
	curveSize  = 2 * curveReach * curveCells
)

// A curve's value is off by no more than curveRelativeError × σ + curveAbsoluteError.
// The first bounds the error of a parabola through the ends and the middle of a
// cell, width³/124 × |σ‴|, where |σ‴| ≤ σ. The second bounds the tails that the
// table cuts off, exp(−curveReach).
const (
	curveRelativeError = 3e-6
	curveAbsoluteError = 1e-10
)

// curve is a sigmoid looked up in a table, several times faster than exp.
type curve struct {
	sigmoid Sigmoid
	cells   [curveSize]parabola
}

// parabola is a + bt + ct², where t counts cells from the start of the table.
type parabola struct{ a, b, c float64 }

func newCurve(s Sigmoid) *curve {
	c := &curve{sigmoid: s}
	unit := Sigmoid{Gain: 1.0 / curveCells, Threshold: curveReach * curveCells}
	left := unit.At(0)
	for i := range c.cells {
		t := float64(i)
		middle, right := unit.At(t+0.5), unit.At(t+1)
		slope, bend := 4*middle-3*left-right, 2*(left-2*middle+right)
		c.cells[i] = parabola{a: left - slope*t + bend*t*t, b: slope - 2*bend*t, c: bend}
		left = right
	}
	return c
}

// fill sets each s[i] to nearly σ(x[i]) and adds it to sums[i]. It returns the
// total of s.
func (c *curve) fill(s, sums, x []float64) (total float64) {
	s, sums = s[:len(x)], sums[:len(x)]
	gain, threshold := c.sigmoid.Gain*curveCells, c.sigmoid.Threshold
	cells := uint(curveSize)
	if c.sigmoid.Step {
		cells = 0 // A step is all tails.
	}
	for i, v := range x {
		var value float64
		t := (v-threshold)*gain + curveReach*curveCells
		if cell := int(t); uint(cell) < cells {
			p := &c.cells[cell]
			value = p.a + t*(p.b+t*p.c)
		} else if v >= threshold {
			value = 1
		}
		s[i] = value
		sums[i] += value
		total += value
	}
	return total
}
