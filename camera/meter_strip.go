package camera

import "slices"

// strip is the rows of a grid that need a close look. By the scouts, all before
// it is organism and all after it is bare. Where a branch is solid, that leaves a
// few rows around its front. Its cells are numbered from its own first.
type strip struct {
	*grid
	top, bottom    int // rows of the grid; bottom is not included
	signal, dimmed []float32
}

// read chooses the strip of a grid, and reads it.
func (s *strip) read(frame *raster, g *grid, light *light, l limits) {
	s.grid, s.top, s.bottom = g, 0, g.rows
	if l.smoothings <= 1 {
		s.narrow(l)
	}
	probes := g.probes[s.top*g.cols : s.bottom*g.cols]
	s.signal, s.dimmed = resized(s.signal, len(probes)), resized(s.dimmed, len(probes))
	light.read(frame, &g.warp, probes, s.signal, s.dimmed)
}

func (s *strip) narrow(l limits) {
	row := func(scout int) int { return int(s.scouts[scout].cell) / s.cols }
	firstGap := slices.IndexFunc(s.scouted, func(signal float32) bool { return signal <= l.sure })
	if firstGap < 0 {
		firstGap = len(s.scouts) - 1
	}
	last := len(s.scouts) - 1
	for last > 0 && s.looksBare(last, l) {
		last--
	}
	// A thin vein may slip between the scouts of one row, but not of two.
	s.bottom = min(max(row(last), s.apron)+2*scoutRows, s.rows)
	s.top = max(min(row(firstGap), s.bottom)-scoutRows-s.fringe-1, 0)
}

// looksBare judges a scout, which has not been smoothed as the limits suppose.
func (s *strip) looksBare(scout int, l limits) bool {
	signal := s.scouted[scout]
	if l.smoothings == 0 || scout < 3 || signal <= l.faint {
		return signal <= l.faint
	}
	return signal <= 2*l.faint && signal+s.scouted[scout-1]+s.scouted[scout-2]+s.scouted[scout-3] <= 4*l.faint
}

func (s *strip) neighbours(cell int32) [4]int32 {
	return neighbours(cell, int32(s.cols), int32(len(s.signal)))
}

// source returns the cell at whose centre a cell was read, if the strip has it.
func (s *strip) source(cell int32) int32 {
	first := int32(s.top * s.cols)
	if source := s.probes[first+cell].cell - first; source >= 0 && int(source) < len(s.signal) {
		return source
	}
	return cell
}

// smooth blurs the signal with the kernel 1 2 1, across and along.
func (s *strip) smooth(scratch []float32) {
	for start := 0; start < len(s.signal); start += s.cols {
		row, out := s.signal[start:][:s.cols], scratch[start:][:s.cols]
		for col, v := range row {
			out[col] = row[max(col-1, 0)] + 2*v + row[min(col+1, len(row)-1)]
		}
	}
	for start := 0; start < len(s.signal); start += s.cols {
		above, below := scratch[max(start-s.cols, 0):], scratch[min(start+s.cols, len(s.signal)-s.cols):]
		for col := range s.cols {
			s.signal[start+col] = (above[col] + 2*scratch[start+col] + below[col]) / 16
		}
	}
}
