package strain

// spreadFit is the variance of a tick's fluctuation.
type spreadFit struct{ variance, margin float64 }

// fitSpread compares how far branches stray from the equations in a few moves
// with how far they stray in more. The organism's share of the squared distance
// grows with time and the camera's does not, so the difference is the organism's.
func fitSpread(all []series, guess motion) spreadFit {
	type sum struct{ squares, ticks float64 }
	var each []sum
	var total sum
	for moves := range branches(all, guess) {
		var s sum
		for i := range moves {
			squares, ticks := furtherStray(moves[i:], guess)
			s = sum{s.squares + squares, s.ticks + ticks}
		}
		if s.ticks > 0 {
			each, total = append(each, s), sum{total.squares + s.squares, total.ticks + s.ticks}
		}
	}
	if len(each) == 0 {
		return spreadFit{}
	}
	variance, scatter := total.squares/total.ticks, 0.0
	for _, s := range each {
		pull := (s.squares - variance*s.ticks) / total.ticks
		scatter += pull * pull
	}
	return spreadFit{variance, margin(scatter, len(each))}
}

// furtherStray follows a branch while it is free. It returns what the later
// moves add to its squared stray, and the ticks that they take.
func furtherStray(moves []move, guess motion) (squares, ticks float64) {
	const early, late = 1, 4
	stray := 0.0
	for i, m := range moves[:min(late, len(moves))] {
		if !m.free {
			break
		}
		before := stray
		stray += m.seen - guess.expects(m)
		if i >= early {
			squares, ticks = squares+stray*stray-before*before, ticks+m.ticks
		}
	}
	return squares, ticks
}
