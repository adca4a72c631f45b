package mapfile

import (
	"math"
	"slices"

	"github.com/amoebarig/amoebarig/model"
)

// readPoints reads a row for each city, with x and y or latitude and longitude.
func (s sheet) readPoints(header row, body []row) (File, error) {
	if err := checkCount(s.rows[len(s.rows)-1].line, min(len(body), minCities)); err != nil {
		return File{}, err
	}
	if err := checkWidth(body, len(header.cells)); err != nil {
		return File{}, err
	}
	x, y, geographic, err := coordinateColumns(header, body)
	if err != nil {
		return File{}, err
	}
	cities, err := pointNames(header, body, x, y)
	if err != nil {
		return File{}, err
	}
	if geographic {
		return onGlobe(cities, column(body, x), column(body, y))
	}
	return s.inPlane(cities, column(body, x), column(body, y))
}

func coordinateColumns(header row, body []row) (x, y int, geographic bool, err error) {
	across, up := roleX, roleY
	geographic = roleLatitude.in(header) >= 0 && roleLongitude.in(header) >= 0
	if geographic {
		if roleX.in(header) >= 0 && roleY.in(header) >= 0 {
			return 0, 0, false, lineErrorf(header.line, "the table is ambiguous, for it has both x, y and latitude, longitude: remove one pair")
		}
		across, up = roleLongitude, roleLatitude
	}
	if z := roleZ.in(header); z >= 0 && !geographic &&
		slices.ContainsFunc(body, func(r row) bool { return r.at(z).text != body[0].at(z).text }) {
		return 0, 0, false, header.at(z).errorf("points must lie in a plane: remove the column z, or give a distance table")
	}
	if x, err = across.only(header); err != nil {
		return 0, 0, false, err
	}
	y, err = up.only(header)
	return x, y, geographic, err
}

// pointNames takes the names from the column headed so, else from the first
// that holds distinct words, else from one of identifiers. Failing all, the
// cities are numbered.
func pointNames(header row, body []row, x, y int) ([]string, error) {
	if len(body) > maxCities {
		return nil, checkCount(body[maxCities].line, len(body))
	}
	var filled, worded []int
	for i := range header.cells {
		if i == x || i == y || !slices.ContainsFunc(body, func(r row) bool { return r.at(i).text != "" }) {
			continue
		}
		filled = append(filled, i)
		if !isNumber(body[0].at(i).text) {
			worded = append(worded, i)
		}
	}
	headed := func(r role) []int {
		return slices.DeleteFunc(slices.Clone(filled), func(i int) bool { return !r.has(header.cells[i]) })
	}
	for _, candidates := range [][]int{headed(roleName), worded, headed(roleID)} {
		if len(candidates) > 0 {
			return firstDistinct(body, candidates)
		}
	}
	return numbered(len(body)), nil
}

// firstDistinct returns the first of the columns that can name the cities, or
// why the very first cannot.
func firstDistinct(body []row, columns []int) ([]string, error) {
	for _, i := range columns {
		if names, err := distinctNames(column(body, i)); err == nil {
			return names, nil
		}
	}
	return distinctNames(column(body, columns[0]))
}

// isPointList reports whether rows without a header hold a name and two numbers.
func isPointList(body []row) bool {
	return len(body) >= minCities && !slices.ContainsFunc(body, func(r row) bool { return len(r.cells) != 3 || isNumber(r.cells[0]) })
}

// readBarePoints takes rows of a name and two numbers for x and y, unless the
// numbers look like degrees.
func (s sheet) readBarePoints(body []row) (File, error) {
	cities, err := distinctNames(column(body, 0))
	if err != nil {
		return File{}, err
	}
	f, err := s.inPlane(cities, column(body, 1), column(body, 2))
	if err != nil {
		return File{}, err
	}
	far := func(p model.Point) bool { return max(math.Abs(p.X), math.Abs(p.Y)) > 180 }
	fractional := func(p model.Point) bool { return p.X != math.Round(p.X) || p.Y != math.Round(p.Y) }
	if !slices.ContainsFunc(f.Map.Points, far) && slices.ContainsFunc(f.Map.Points, fractional) {
		return File{}, lineErrorf(body[0].line, "without a header the numbers are ambiguous: put name,x,y or name,latitude,longitude above them")
	}
	s.notify("the table has no header, and was read as name,x,y")
	return f, nil
}

func (s sheet) inPlane(cities []string, xs, ys []cell) (File, error) {
	values, err := s.numbers(slices.Concat(xs, ys))
	if err != nil {
		return File{}, err
	}
	points := make([]model.Point, len(cities))
	for i := range points {
		points[i] = model.Point{X: values[i], Y: values[len(cities)+i]}
	}
	return File{Map: model.Map{Cities: cities, Points: points, Distances: measure(points, straight)}, Form: "x/y points"}, nil
}

func straight(a, b model.Point) float64 {
	return math.Hypot(a.X-b.X, a.Y-b.Y)
}

// measure returns the distances between all points.
func measure(points []model.Point, distance func(a, b model.Point) float64) [][]float64 {
	d := square[float64](len(points))
	for i, a := range points {
		for j, b := range points[:i] {
			d[i][j] = distance(a, b)
			d[j][i] = d[i][j]
		}
	}
	return d
}
