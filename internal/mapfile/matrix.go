package mapfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/amoebarig/amoebarig/model"
)

// findRowNames reports whether header heads a distance table, and which column
// names its rows: the one that repeats the header's cities.
func findRowNames(header row, body []row) (names int, ok bool) {
	if len(body) == 0 || len(header.cells) < 2 {
		return 0, false
	}
	last := len(body[len(body)-1].cells) - 1
	for _, names := range []int{0, 1, last} {
		unseen := map[string]bool{}
		for _, text := range header.cells {
			if text != "" && (names == 0 || !isNumber(text)) {
				unseen[tidy(text)] = true
			}
		}
		headings := len(unseen)
		for _, r := range body[:min(len(body), 2*maxCities)] {
			delete(unseen, tidy(r.at(names).text))
		}
		if repeated := headings - len(unseen); repeated >= 2 && 2*repeated >= min(headings, len(body)) && !isFirstDataRow(header, body) {
			return names, true
		}
	}
	return 0, false
}

// isFirstDataRow guards against symmetry: a table of bare numbers, too, repeats
// its first row down its first column. Numbers are names only after a label,
// after a corner that the diagonal does not share, or where they count up.
func isFirstDataRow(header row, body []row) bool {
	corner := header.cells[0]
	if slices.ContainsFunc(header.cells[1:], func(text string) bool { return !isNumber(text) && !isNothing(text) }) {
		return isPairList(append([]row{header}, body...))
	}
	if isNumber(corner) {
		return len(body) != len(header.cells) || !countsUp(header.cells)
	}
	return isNothing(corner) && isNothing(body[0].at(1).text) && !countsUp(header.cells[1:])
}

// countsUp reports whether texts are 0, 1, 2… or 1, 2, 3…
func countsUp(texts []string) bool {
	first := 1
	if texts[0] == "0" {
		first = 0
	}
	for i, text := range texts {
		if text != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// readMatrix reads a full or triangular table whose rows and columns are named.
func (s sheet) readMatrix(header row, body []row, names int) (File, error) {
	rowNames, err := distinctNames(column(body, names))
	if err != nil {
		return File{}, err
	}
	first, headings := columnHeadings(header, body, names, rowNames)
	columnNames, err := distinctNames(headings)
	if err != nil {
		return File{}, err
	}
	cities, err := citiesOf(rowNames, columnNames, column(body, names), headings)
	if err != nil {
		return File{}, err
	}
	if err := checkWidth(body, max(first+len(headings), len(header.cells), names+1)); err != nil {
		return File{}, err
	}
	f, err := s.readCells(cities, body, first, indicesIn(cities, rowNames), indicesIn(cities, columnNames))
	if err != nil {
		return File{}, err
	}
	return f, refuseTotals(f.Map, headings[len(headings)-1])
}

// columnHeadings returns the headings of the distances, and the column of the
// body in which those start. R writes a header without a corner; notes may
// stand before the first heading and after the last.
func columnHeadings(header row, body []row, names int, rowNames []string) (first int, headings []cell) {
	from, to := 0, len(header.cells)
	isCity := func(i int) bool { return slices.Contains(rowNames, tidy(header.at(i).text)) }
	hasNumbers := func(i int) bool {
		return slices.ContainsFunc(body, func(r row) bool { return isNumber(r.at(i).text) })
	}
	switch {
	case names > 1:
		to = min(to, names)
	case names == 0 && isCity(0) && !slices.Contains(header.cells[1:], header.cells[0]):
		return 1, across(header, 0, to)
	default:
		from = names + 1
	}
	for to > from+1 && !isCity(to-1) && to-from > len(rowNames) && !hasNumbers(to-1) {
		to--
	}
	return from, across(header, from, max(to, from+1))
}

// citiesOf joins the names of rows and columns. They are the same cities, save
// that a triangle without its diagonal may lack its empty row and column.
func citiesOf(rows, columns []string, rowCells, columnCells []cell) ([]string, error) {
	for _, pair := range [][2][]string{{columns, rows}, {rows, columns}} {
		early, late := pair[0], pair[1]
		if len(early) == 0 || slices.Contains(late, early[0]) {
			continue
		}
		if all := slices.Concat(early[:1], late); slices.Equal(early, all) || slices.Equal(early, all[:len(late)]) {
			return all, nil
		}
	}
	if len(rows) > 1 && slices.Equal(columns, rows[:len(rows)-1]) {
		return rows, nil
	}
	if len(columns) > 1 && slices.Equal(rows, columns[:len(columns)-1]) {
		return columns, nil
	}
	if i := slices.Index(indicesIn(columns, rows), -1); i >= 0 {
		return nil, rowCells[i].errorf("%s has a row but no column: spell it the same in both", quote(rows[i]))
	}
	if i := slices.Index(indicesIn(rows, columns), -1); i >= 0 {
		return nil, columnCells[i].errorf("%s has a column but no row: spell it the same in both", quote(columns[i]))
	}
	return rows, nil
}

func indicesIn(all, names []string) []int {
	indices := make([]int, len(names))
	for i, name := range names {
		indices[i] = slices.Index(all, name)
	}
	return indices
}

// readCells reads the distances, which start in column first. rows and columns
// give the city of each.
func (s sheet) readCells(cities []string, body []row, first int, rows, columns []int) (File, error) {
	packed := isPackedLeft(body, first) && slices.IsSorted(rows) && slices.IsSorted(columns)
	entries := make([]entry, 0, len(rows)*len(columns))
	for i, r := range body {
		start := first
		if packed {
			start = len(r.cells) - len(columns)
		}
		for j, city := range columns {
			if start+j >= first {
				entries = append(entries, entry{rows[i], city, r.at(start + j)})
			}
		}
	}
	m, err := s.tally(cities, entries)
	return File{Map: m, Form: "distance table"}, err
}

// isPackedLeft knows an upper triangle that was typed without its leading
// blanks: each row is one cell shorter than the last, down to one or none.
func isPackedLeft(body []row, first int) bool {
	for i := 1; i < len(body); i++ {
		if len(body[i].cells) != len(body[i-1].cells)-1 {
			return false
		}
	}
	return len(body) > 1 && len(body[len(body)-1].cells) <= first+1
}

// refuseTotals knows a last row and column that hold the sums of the others.
func refuseTotals(m model.Map, heading cell) error {
	last := len(m.Cities) - 1
	if !wordsForTotal.has(m.Cities[last]) {
		return nil
	}
	var sum float64
	for _, d := range m.Distances[0][:last] {
		sum += d
	}
	if math.Abs(sum-m.Distances[0][last]) <= 0.01*sum {
		return heading.errorf("%s holds totals and is no city: remove its row and column", quote(m.Cities[last]))
	}
	return nil
}

// bareIndent is 1 if the rows of a table without a header start with a name.
func bareIndent(body []row) int {
	if text := body[len(body)-1].cells[0]; isNumber(text) || isNothing(text) {
		return 0
	}
	return 1
}

// isBareMatrix reports whether rows have the size of a square table and start
// on its diagonal.
func isBareMatrix(body []row) bool {
	first, widest := bareIndent(body), 0
	for _, r := range body {
		widest = max(widest, len(r.cells)-first)
	}
	corner := body[0].at(first).text
	value, _ := parseNumber(strings.ReplaceAll(corner, ",", "."), ".")
	return value == 0 && (isNumber(corner) || isNothing(corner)) && widest == len(body)
}

// readBareMatrix reads a square or triangular table with its diagonal, whose
// cities are named only at the left, only in the row above, or not at all.
func (s sheet) readBareMatrix(above row, body []row) (File, error) {
	if err := checkCount(body[len(body)-1].line, len(body)); err != nil {
		return File{}, err
	}
	first, cities := bareIndent(body), numbered(len(body))
	var err error
	switch {
	case first == 1:
		cities, err = distinctNames(column(body, 0))
	case len(above.cells) == len(body):
		cities, err = distinctNames(across(above, 0, len(body)))
	case len(above.cells) > 1:
		err = lineErrorf(above.line, "the header has %d cells, but the table below it has %d rows", len(above.cells), len(body))
	}
	if err != nil {
		return File{}, err
	}
	order := indicesIn(cities, cities)
	return s.readCells(cities, body, first, order, order)
}
