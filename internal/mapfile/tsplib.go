package mapfile

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// document is a TSPLIB file, as Reinelt's "TSPLIB 95" defines it: lines of
// "KEYWORD : value", then sections of numbers.
type document struct {
	keywords map[string]cell
	sections map[string][]row // the first row is the section's own line
	end      int              // the last line
}

func isTSPLIB(text string) bool {
	lines := 0
	for line := range strings.Lines(text) {
		key, _, colon := cutKeyword(line)
		telling := colon && (key == "EDGE_WEIGHT_TYPE" || key == "DIMENSION") ||
			key == "NODE_COORD_SECTION" || key == "EDGE_WEIGHT_SECTION" || key == "TOUR_SECTION"
		if telling && !strings.Contains(line, ",") {
			return true
		}
		if lines++; lines > 2*maxTitleRows {
			break
		}
	}
	return false
}

// cutKeyword splits "KEYWORD : value". Some writers leave out the colon.
func cutKeyword(line string) (key, value string, colon bool) {
	line = strings.TrimSpace(line)
	at := strings.IndexFunc(line, func(r rune) bool { return r == ':' || unicode.IsSpace(r) })
	if at < 0 {
		return strings.ToUpper(line), "", false
	}
	value, colon = strings.CutPrefix(strings.TrimSpace(line[at:]), ":")
	return strings.ToUpper(line[:at]), strings.TrimSpace(value), colon
}

func parseDocument(text string) (document, error) {
	doc := document{keywords: map[string]cell{}, sections: map[string][]row{}}
	section, cells := "", 0
	for line := range strings.Lines(text) {
		doc.end++
		key, value, colon := cutKeyword(line)
		switch {
		case key == "EOF":
			return doc, nil
		case key == "" || strings.HasPrefix(key, "```") || key == "COMMENT":
		case doc.sections[key] != nil || doc.keywords[key].line != 0:
			return doc, lineErrorf(doc.end, "%s comes twice", key)
		case strings.HasSuffix(key, "_SECTION"):
			section, line = key, value
			doc.sections[key] = []row{{line: doc.end}}
			fallthrough
		case section != "" && !colon:
			if fields := strings.Fields(line); len(fields) > 0 {
				doc.sections[section] = append(doc.sections[section], row{line: doc.end, cells: fields})
				cells += len(fields)
			}
		case value != "":
			doc.keywords[key] = cell{doc.end, 1, value}
		}
		if cells > 2*maxCities*maxCities || len(doc.keywords)+len(doc.sections) > maxCities {
			return doc, checkCount(doc.end, maxCities+1)
		}
	}
	return doc, nil
}

// word returns the first word of a keyword's value in capitals, and its line.
func (d document) word(key string) (string, int) {
	c, ok := d.keywords[key]
	if !ok {
		return "", d.end
	}
	return strings.ToUpper(strings.Fields(c.text)[0]), c.line
}

// dimension returns the number of cities.
func (d document) dimension() (int, error) {
	text, line := d.word("DIMENSION")
	n, err := strconv.Atoi(text)
	if err != nil {
		return 0, lineErrorf(line, "DIMENSION must give the number of cities, not %s", quote(text))
	}
	return n, checkCount(line, n)
}

func readTSPLIB(text string) (File, error) {
	doc, err := parseDocument(text)
	if err != nil {
		return File{}, err
	}
	if err := doc.checkProblem(); err != nil {
		return File{}, err
	}
	n, err := doc.dimension()
	if err != nil {
		return File{}, err
	}
	if kind, _ := doc.word("EDGE_WEIGHT_TYPE"); kind == "EXPLICIT" {
		return doc.readWeights(n)
	}
	return doc.readCoordinates(n)
}

// checkProblem refuses all but the plain symmetric travelling salesman problem.
func (d document) checkProblem() error {
	switch kind, line := d.word("TYPE"); kind {
	case "TSP", "STSP", "":
	case "ATSP":
		return lineErrorf(line, "the map is asymmetric (TYPE ATSP), and the model needs symmetric distances")
	case "TOUR":
		return lineErrorf(line, "the file holds a tour and no map: give its .tsp file, and this one with --tour")
	default:
		return lineErrorf(line, "TYPE %s is another kind of problem: only TSP can be used", quote(kind))
	}
	for _, name := range slices.Sorted(maps.Keys(d.sections)) {
		if name != "NODE_COORD_SECTION" && name != "EDGE_WEIGHT_SECTION" && name != "DISPLAY_DATA_SECTION" {
			return lineErrorf(d.sections[name][0].line, "the model cannot honour %s: remove that section", quote(name))
		}
	}
	return nil
}

// section returns the rows of a section that must be there, and the line on which it ends.
func (d document) section(name string) (rows []row, end int, err error) {
	rows, ok := d.sections[name]
	if !ok {
		return nil, 0, lineErrorf(d.end, "%s is missing", name)
	}
	return rows[1:], rows[len(rows)-1].line, nil
}

// flatten returns the cells of rows in which line breaks mean nothing.
func flatten(rows []row) []cell {
	var cells []cell
	for _, r := range rows {
		cells = append(cells, across(r, 0, len(r.cells))...)
	}
	return cells
}

// plainNumber reads a number of a TSPLIB file, which has no commas.
func (c cell) plainNumber() (float64, error) {
	if strings.Contains(c.text, ",") {
		return 0, c.errorf("%s is not a number: TSPLIB has decimal points and no commas", quote(c.text))
	}
	return c.number(".")
}
