package mapfile

import (
	"slices"

	"github.com/amoebarig/amoebarig/model"
)

// layout returns which cells of the matrix an EDGE_WEIGHT_FORMAT lists, row by
// row, or nil. A triangle by columns is the other triangle by rows.
func layout(format string) func(i, j int) bool {
	switch format {
	case "FULL_MATRIX":
		return func(int, int) bool { return true }
	case "UPPER_ROW", "LOWER_COL":
		return func(i, j int) bool { return j > i }
	case "LOWER_ROW", "UPPER_COL":
		return func(i, j int) bool { return j < i }
	case "UPPER_DIAG_ROW", "LOWER_DIAG_COL":
		return func(i, j int) bool { return j >= i }
	case "LOWER_DIAG_ROW", "UPPER_DIAG_COL":
		return func(i, j int) bool { return j <= i }
	}
	return nil
}

// readWeights reads a map whose distances are listed.
func (d document) readWeights(n int) (File, error) {
	format, line := d.word("EDGE_WEIGHT_FORMAT")
	lists := layout(format)
	if lists == nil {
		return File{}, lineErrorf(line, "EDGE_WEIGHT_FORMAT must be FULL_MATRIX or a triangle such as UPPER_ROW or LOWER_DIAG_ROW, not %s", quote(format))
	}
	rows, end, err := d.section("EDGE_WEIGHT_SECTION")
	if err != nil {
		return File{}, err
	}
	var entries []entry
	for at := range n * n {
		if lists(at/n, at%n) {
			entries = append(entries, entry{from: at / n, to: at % n})
		}
	}
	cells := flatten(rows)
	if len(cells) != len(entries) {
		return File{}, lineErrorf(end, "%s of %d cities takes %d numbers, but EDGE_WEIGHT_SECTION has %d", format, n, len(entries), len(cells))
	}
	l := newLedger(numbered(n))
	for i, e := range entries {
		e.cell = cells[i]
		distance, err := e.plainNumber()
		if err != nil {
			return File{}, err
		}
		// Some files bar the diagonal with one large number.
		if e.from == e.to && e.text == cells[0].text {
			continue
		}
		if err := l.add(e, distance); err != nil {
			return File{}, err
		}
	}
	m := model.Map{Cities: l.cities, Distances: l.distances}
	m.Points, err = d.displayPoints(m.Cities)
	return File{Map: m, Form: "TSPLIB " + format}, err
}

// displayPoints returns where to draw the cities, if the file says.
func (d document) displayPoints(cities []string) ([]model.Point, error) {
	for _, section := range []string{"DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"} {
		rows, ok := d.sections[section]
		if !ok {
			continue
		}
		names, listed, err := d.nodes(section, len(cities))
		if err != nil {
			return nil, err
		}
		order := indicesIn(names, cities)
		if slices.Contains(order, -1) {
			return nil, lineErrorf(rows[0].line, "%s must number the cities from 1 to %d", section, len(cities))
		}
		points := make([]model.Point, len(cities))
		for i, at := range order {
			points[i] = listed[at]
		}
		return points, nil
	}
	return nil, nil
}
