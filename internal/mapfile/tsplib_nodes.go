package mapfile

import (
	"math"
	"strconv"

	"github.com/amoebarig/amoebarig/model"
)

// readCoordinates reads a map whose distances are a function of its nodes.
func (d document) readCoordinates(n int) (File, error) {
	kind, line := d.word("EDGE_WEIGHT_TYPE")
	distance := metric(kind)
	if distance == nil {
		return File{}, lineErrorf(line, "EDGE_WEIGHT_TYPE must be EUC_2D, CEIL_2D, MAN_2D, MAX_2D, GEO, ATT or EXPLICIT, not %s", quote(kind))
	}
	if rows, ok := d.sections["EDGE_WEIGHT_SECTION"]; ok {
		return File{}, lineErrorf(rows[0].line, "the file is ambiguous, for it lists distances although EDGE_WEIGHT_TYPE is %s, not EXPLICIT", kind)
	}
	cities, points, err := d.nodes("NODE_COORD_SECTION", n)
	if err != nil {
		return File{}, err
	}
	m := model.Map{Cities: cities, Points: points, Distances: measure(points, distance), Geographic: kind == "GEO"}
	if m.Geographic {
		for i, p := range points {
			points[i] = model.Point{X: geoDegrees(p.Y), Y: geoDegrees(p.X)}
		}
	}
	return File{Map: m, Form: "TSPLIB " + kind}, nil
}

// nodes reads a section of "number x y". A city's name is its number.
func (d document) nodes(section string, n int) ([]string, []model.Point, error) {
	rows, end, err := d.section(section)
	if err != nil {
		return nil, nil, err
	}
	if len(rows) > n {
		return nil, nil, lineErrorf(rows[n].line, "%s has more than the %d cities of DIMENSION", section, n)
	}
	labels, points := column(rows, 0), make([]model.Point, len(rows))
	for i, r := range rows {
		number, err := strconv.Atoi(r.cells[0])
		if err != nil || len(r.cells) != 3 {
			return nil, nil, lineErrorf(r.line, "a city's number and two coordinates are expected")
		}
		labels[i].text = strconv.Itoa(number)
		if points[i].X, err = r.at(1).plainNumber(); err != nil {
			return nil, nil, err
		}
		if points[i].Y, err = r.at(2).plainNumber(); err != nil {
			return nil, nil, err
		}
	}
	if len(rows) < n {
		return nil, nil, lineErrorf(end, "%s ends after %d of the %d cities of DIMENSION", section, len(rows), n)
	}
	cities, err := distinctNames(labels)
	return cities, points, err
}

// metric returns TSPLIB's distance function of that name, or nil. Published
// tour lengths depend on its roundings.
func metric(kind string) func(a, b model.Point) float64 {
	// The conversions keep the compiler from fusing the sum, which would round it otherwise.
	squared := func(a, b model.Point) float64 { return float64((a.X-b.X)*(a.X-b.X)) + float64((a.Y-b.Y)*(a.Y-b.Y)) }
	switch kind {
	case "EUC_2D":
		return func(a, b model.Point) float64 { return math.Round(math.Sqrt(squared(a, b))) }
	case "CEIL_2D":
		return func(a, b model.Point) float64 { return math.Ceil(math.Sqrt(squared(a, b))) }
	case "ATT":
		return func(a, b model.Point) float64 { return math.Ceil(math.Sqrt(squared(a, b) / 10)) }
	case "MAN_2D":
		return func(a, b model.Point) float64 { return math.Round(math.Abs(a.X-b.X) + math.Abs(a.Y-b.Y)) }
	case "MAX_2D":
		return func(a, b model.Point) float64 { return math.Round(max(math.Abs(a.X-b.X), math.Abs(a.Y-b.Y))) }
	case "GEO":
		return geoDistance
	}
	return nil
}

// geoDistance takes X for the latitude, and uses TSPLIB's own π and radius.
func geoDistance(a, b model.Point) float64 {
	const pi, radius = 3.141592, 6378.388
	radians := func(v float64) float64 { return pi * geoDegrees(v) / 180 }
	q1 := math.Cos(radians(a.Y) - radians(b.Y))
	q2 := math.Cos(radians(a.X) - radians(b.X))
	q3 := math.Cos(radians(a.X) + radians(b.X))
	cosine := 0.5 * ((1+q1)*q2 - (1-q1)*q3)
	return math.Floor(radius*math.Acos(max(-1, min(cosine, 1))) + 1)
}

// geoDegrees converts DDD.MM, degrees and minutes, to degrees.
func geoDegrees(v float64) float64 {
	degrees, minutes := math.Modf(v)
	return degrees + 5*minutes/3
}
