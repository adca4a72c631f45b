package mapfile

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxNameLength = 200

// name returns the city in a cell, on one line and with single spaces.
func (c cell) name() (string, error) {
	name := tidy(c.text)
	switch {
	case name == "":
		return "", c.errorf("the city's name is missing")
	case utf8.RuneCountInString(name) > maxNameLength:
		return "", c.errorf("the name %s is longer than %d characters", quote(name), maxNameLength)
	case strings.ContainsFunc(name, unicode.IsControl):
		return "", c.errorf("the name %s holds a control character: type it again", quote(name))
	}
	return name, nil
}

func tidy(text string) string {
	return unescapeFormula(strings.Join(strings.Fields(text), " "))
}

// distinctNames returns the cities in cells, none of which may come twice.
func distinctNames(cells []cell) ([]string, error) {
	if len(cells) > maxCities {
		return nil, checkCount(cells[maxCities].line, len(cells))
	}
	names := make([]string, len(cells))
	for i, c := range cells {
		name, err := c.name()
		if err != nil {
			return nil, err
		}
		if first := slices.Index(names[:i], name); first >= 0 {
			return nil, c.errorf("%s is already on line %d: give each city its own name, once", quote(name), cells[first].line)
		}
		names[i] = name
	}
	return names, nil
}

// numbered names cities 1, 2, 3 and so on, for files that do not name them.
func numbered(cities int) []string {
	names := make([]string, cities)
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}

// column returns one cell of each row.
func column(rows []row, index int) []cell {
	cells := make([]cell, len(rows))
	for i, r := range rows {
		cells[i] = r.at(index)
	}
	return cells
}

// across returns the cells of a row from one column up to another.
func across(r row, from, to int) []cell {
	var cells []cell
	for i := from; i < to; i++ {
		cells = append(cells, r.at(i))
	}
	return cells
}
