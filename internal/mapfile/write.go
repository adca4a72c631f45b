package mapfile

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/amoebarig/amoebarig/model"
)

// Write writes m as a distance table in CSV, from which Read gives back the
// same names and distances. Coordinates are left out.
func Write(w io.Writer, m model.Map) error {
	table := make([][]string, 1, len(m.Cities)+1)
	table[0] = []string{"city"}
	for i, name := range m.Cities {
		name = EscapeFormula(name)
		table[0] = append(table[0], name)
		row := []string{name}
		for _, d := range m.Distances[i] {
			row = append(row, strconv.FormatFloat(d, 'f', -1, 64))
		}
		table = append(table, row)
	}
	return csv.NewWriter(w).WriteAll(table)
}

// EscapeFormula puts an apostrophe before text that a spreadsheet would run as
// a formula. Read takes it off again.
func EscapeFormula(text string) string {
	if looksLikeFormula(text) {
		return "'" + text
	}
	return text
}

func unescapeFormula(text string) string {
	if looksLikeFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

// looksLikeFormula sees past apostrophes, so that escaping can always be undone.
func looksLikeFormula(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, "'"), "=+-@\t\r") == 0
}
