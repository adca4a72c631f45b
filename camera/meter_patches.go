package camera

import "math"

// span is a run of cells within one row, from start up to end.
type span struct {
	start, end int32
	patch      int32 // the index of the first span of its patch, once resolved
	// The rest describes the whole patch, in its first span only.
	cells, lastRow int32
	peak           float32
	kind           patchKind
}

type patchKind uint8

const (
	speck    patchKind = iota // noise or dust
	stain                     // large, but not organism
	island                    // organism that no visible vein joins to the hub
	attached                  // organism that is joined to the hub
)

// findPatches groups the cells above a limit into patches, which hold together
// by sides or corners. Spans come in the order of their cells.
func findPatches(spans []span, g *strip, limit float32) []span {
	cols, signal := int32(g.cols), g.signal
	above := 0 // the first span that may touch those still to come
	for row := range int32(g.bottom - g.top) {
		for cell, end := row*cols, (row+1)*cols; cell < end; cell++ {
			if signal[cell] <= limit {
				continue
			}
			// The bits of numbers above zero are in their order, and compare without a branch.
			start, peak := cell, uint32(0)
			for ; cell < end && signal[cell] > limit; cell++ {
				peak = max(peak, math.Float32bits(signal[cell]))
			}
			own := int32(len(spans))
			spans = append(spans, span{start: start, end: cell, patch: own, cells: cell - start, lastRow: row, peak: math.Float32frombits(peak)})

			lo, hi := max(start-1, row*cols)-cols, min(cell+1, end)-cols
			for spans[above].end <= lo {
				above++
			}
			for i := above; spans[i].start < hi; i++ {
				join(spans, int32(i), own)
			}
		}
	}
	for i := range spans {
		spans[i].patch = spans[spans[i].patch].patch
	}
	return spans
}

// join makes one patch of those that hold two spans.
func join(spans []span, a, b int32) {
	a, b = firstSpan(spans, a), firstSpan(spans, b)
	if a == b {
		return
	}
	first, other := &spans[min(a, b)], &spans[max(a, b)]
	other.patch = first.patch
	first.cells += other.cells
	first.lastRow, first.peak = max(first.lastRow, other.lastRow), atLeast(first.peak, other.peak)
}

func firstSpan(spans []span, i int32) int32 {
	for spans[i].patch != i {
		spans[i].patch = spans[spans[i].patch].patch
		i = spans[i].patch
	}
	return i
}

// classifyPatches decides what each patch is.
//
// A plasmodium is one cell, so what is joined to the hub is organism. A vein may
// be too faint to see for a short way, so small gaps do not count. In colour, any
// other yellow patch larger than dust is organism too. In grey it cannot be told
// from condensation, and counts only in drawn regions, which the organism may
// enter from any side.
func classifyPatches(spans []span, g *strip, l limits) {
	square := g.width * g.width
	dust, large := int32(min(max(0.08*square, 4), 40)), int32(min(square, 0.1*float64(len(g.probes))))
	if l.grey {
		dust = min(4*dust, large)
	}
	gap := int32(min(max(g.width/4, 2), 6))
	root := int32(max(g.apron-g.top, 0))
	reached := root - 1
	for i := range spans {
		p := &spans[i]
		if int(p.patch) != i {
			continue
		}
		firstRow := p.start / int32(g.cols)
		switch {
		case p.peak < l.sure:
			p.kind = speck
		case firstRow <= root, p.cells > dust && firstRow <= reached+1+gap:
			p.kind, reached = attached, max(reached, p.lastRow)
		case p.cells <= dust:
			p.kind = speck
		case !l.grey, g.drawn && p.cells >= large:
			p.kind = island
		default:
			p.kind = stain
		}
	}
}
