package camera

import "slices"

// gridLayout decides, from the picture of the empty lanes, which cells of a
// grid can be read.
type gridLayout struct {
	*grid
	scene    *scene
	empty    *raster
	colour   []rgb // of bare agar in each cell
	readable []bool
}

// survey finds each cell's share and colour. Cells are readable if they lie at
// least margin inside the lane, and look like those around them.
func (l *gridLayout) survey(margin float64) {
	cells := l.rows * l.cols
	l.share, l.colour, l.readable = make([]float32, cells), make([]rgb, cells), make([]bool, cells)
	side, total := l.across.Length(), float32(0)
	for cell := range cells {
		centre := l.centre(cell)
		pixel, depth := l.scene.optics.Project(centre), depthIn(l.lane.Outline, centre)
		l.share[cell] = float32(min(max(0.5+depth/side, 0), 1))
		if cell < l.apron*l.cols {
			l.share[cell] = 0
		}
		total += l.share[cell]
		l.colour[cell] = l.empty.atPoint(pixel).plus(l.scene.lift)
		l.readable[cell] = depth >= margin && holds(l.empty.pixels.Rect, pixel)
	}
	l.before = make([]float32, l.rows+1)
	for cell := range l.share {
		l.share[cell] /= total
		l.before[cell/l.cols+1] += l.share[cell]
	}
	for row := range l.rows {
		l.before[row+1] += l.before[row]
	}
	// Blocks are small enough for the lamp to be even in each.
	const block = 40
	down, across := (l.rows+block-1)/block, (l.cols+block-1)/block
	for i := range down {
		for j := range across {
			l.dropBlemishes(i*l.rows/down, (i+1)*l.rows/down, j*l.cols/across, (j+1)*l.cols/across)
		}
	}
}

// dropBlemishes marks dust, stray walls and organism in a block unreadable.
func (l *gridLayout) dropBlemishes(top, bottom, left, right int) {
	var cells []int
	var colours channels
	for row := top; row < bottom; row++ {
		for cell := row*l.cols + left; cell < row*l.cols+right; cell++ {
			if l.readable[cell] {
				cells = append(cells, cell)
				colours.add(l.colour[cell])
			}
		}
	}
	usual := colours.quantile(0.5)
	spread := colours.quantile(0.75).minus(colours.quantile(0.25)).peak()
	for _, cell := range cells {
		l.readable[cell] = l.colour[cell].minus(usual).peak() <= max(0.15*usual.peak(), 2.5*spread)
	}
}

// calm averages each readable cell with those before and after it in the lane,
// so that the noise of the one picture does not add to that of every frame.
func (l *gridLayout) calm() {
	const mostRows = 2
	rough := slices.Clone(l.colour)
	for cell, sum := range rough {
		count := 1
		for step := l.cols; step <= mostRows*l.cols && l.readable[cell]; step += l.cols {
			if cell < step || cell+step >= len(rough) || !l.readable[cell-step] || !l.readable[cell+step] {
				break
			}
			sum, count = sum.plus(rough[cell-step]).plus(rough[cell+step]), count+2
		}
		l.colour[cell] = sum.scaled(1 / float32(count))
	}
}

// openRoot makes the apron and the first rows readable, against the agar further
// along the lane: the hub may have held the organism when the picture was taken.
func (l *gridLayout) openRoot(rows int) {
	clean := (l.apron + min(rows, (l.rows-l.apron)/3)) * l.cols
	lender := make([]int, l.cols)
	var hub, lane channels
	for col := range l.cols {
		lender[col] = -1
		for cell := clean + col; cell < len(l.share)/2 && l.share[cell] > 0 && lender[col] < 0; cell += l.cols {
			if l.readable[cell] {
				lender[col] = cell
				hub.add(l.colour[col])
				lane.add(l.colour[cell])
			}
		}
	}
	t := hub.quantile(0.5).plus(neutral(1)).over(lane.quantile(0.5).plus(neutral(1)))
	if l.open = !l.drawn || t.minus(neutral(1)).peak() < 0.1 || t.warm()-t.b > 0.1; !l.open {
		return
	}
	for col, from := range lender {
		for cell := col; cell < clean && from >= 0; cell += l.cols {
			l.colour[cell], l.readable[cell] = l.colour[from], true
		}
	}
}

// assign gives each readable cell a probe, and each other cell the nearest one.
func (l *gridLayout) assign() {
	l.probes = make([]probe, len(l.share))
	var queue []int32
	for cell, readable := range l.readable {
		if !readable {
			continue
		}
		pixel, c := l.scene.optics.Project(l.centre(cell)), l.colour[cell]
		inverse := neutral(1).over(rgb{max(c.r, 1), max(c.g, 1), max(c.b, 1)})
		l.probes[cell] = probe{int32(cell), float32(pixel.X), float32(pixel.Y), inverse, 1 / max(c.luma(), 1)}
		queue = append(queue, int32(cell))
		if row, col := cell/l.cols, cell%l.cols; row%scoutRows == 0 && (row/scoutRows+col)%2 == 0 || len(l.share) < 400 {
			l.scouts = append(l.scouts, l.probes[cell])
		}
	}
	for next := 0; next < len(queue); next++ {
		for _, n := range neighbours(queue[next], int32(l.cols), int32(len(l.share))) {
			if !l.readable[n] {
				l.probes[n], l.readable[n], queue = l.probes[queue[next]], true, append(queue, n)
			}
		}
	}
}
