package camera

// rowCover is what the attached body covers of one row, in cells.
type rowCover struct{ sum, most float32 }

// reach returns how far along its axis the lane holds attached organism.
func (b *body) reach() float64 {
	b.coverRows()
	// Going back from the tip, each row counts as much as the best so far. A row
	// counts less if it is a mere spur of what lies just behind it.
	var rows, best float32
	for row := b.rows - 1; row >= b.apron; row-- {
		if behind := b.profile[row-b.fringe].sum; behind > 0 || b.profile[row].sum > float32(b.width)/2 {
			enough := max(min(float32(b.width), behind)/2, 0.5)
			best = max(best, min(b.profile[row].most, b.profile[row].sum/enough))
		}
		rows += best
	}
	return float64(rows) / float64(b.rows-b.apron)
}

func (b *body) coverRows() {
	b.profile = resized(b.profile, b.rows)
	clear(b.profile)
	for row := range b.top {
		b.profile[row] = rowCover{float32(b.cols), 1}
	}
	for _, s := range b.spans {
		if b.spans[s.patch].kind != attached {
			continue
		}
		row := &b.profile[b.top+int(s.start)/b.cols]
		for cell := int(s.start); cell < int(s.end); cell++ {
			// JPEG carries some colour across a thin wall, from the lane beyond it.
			col := cell % b.cols
			if byWall := 4*min(col, b.cols-1-col) < b.cols; !byWall || b.signal[cell] > b.limits.solid {
				row.sum, row.most = row.sum+b.covered[cell], atLeast(row.most, b.covered[cell])
			}
		}
	}
}
