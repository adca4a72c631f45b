package mapfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/amoebarig/amoebarig/model"
)

// earthRadius is the mean radius in km.
const earthRadius = 6371

// onGlobe makes a map of great-circle distances in km.
func onGlobe(cities []string, longitudes, latitudes []cell) (File, error) {
	points := make([]model.Point, len(cities))
	for i := range points {
		latitude, err := latitudes[i].degrees("N", "S")
		if err != nil {
			return File{}, err
		}
		longitude, err := longitudes[i].degrees("E", "W")
		if err != nil {
			return File{}, err
		}
		if math.Abs(latitude) > 90 {
			return File{}, latitudes[i].errorf("the latitude %s is not within -90 and 90: are latitude and longitude swapped?", latitudes[i].text)
		}
		if longitude < -180 || longitude > 360 {
			return File{}, longitudes[i].errorf("the longitude %s is not within -180 and 360", longitudes[i].text)
		}
		points[i] = model.Point{X: longitude, Y: latitude}
	}
	m := model.Map{Cities: cities, Points: points, Geographic: true, Distances: measure(points, greatCircle)}
	return File{Map: m, Form: "latitude/longitude points, distances in km"}, nil
}

// greatCircle is the haversine formula.
func greatCircle(a, b model.Point) float64 {
	const radian = math.Pi / 180
	north, east := math.Sin((b.Y-a.Y)*radian/2), math.Sin((b.X-a.X)*radian/2)
	h := north*north + math.Cos(a.Y*radian)*math.Cos(b.Y*radian)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(h, 1)))
}

// sexagesimal matches 47.37°, 47°22' and 47°22'12.5", sign and hemisphere aside.
var sexagesimal = regexp.MustCompile(`^(\d+(?:\.\d+)?) *(?:[°º] *(?:(\d+(?:\.\d+)?) *['′] *(?:(\d+(?:\.\d+)?) *(?:"|″|”|''))?)?)?$`)

// degrees reads an angle in decimal degrees or with minutes and seconds, with
// a sign or a hemisphere. No angle has thousands, so either mark is decimal.
func (c cell) degrees(positive, negative string) (float64, error) {
	text := strings.ReplaceAll(foldTypography(c.text), ",", ".")
	if value, ok := parseNumber(text, "."); ok || text == "" {
		_, err := cell{c.line, c.column, text}.number(".")
		return value, err
	}
	sign := 1.0
	for _, mark := range []string{positive, negative, "-"} {
		rest, found := strings.CutPrefix(text, mark)
		if !found && mark != "-" {
			rest, found = strings.CutSuffix(text, mark)
		}
		if found {
			if text = strings.TrimSpace(rest); mark != positive {
				sign = -1
			}
			break
		}
	}
	parts := sexagesimal.FindStringSubmatch(text)
	if parts == nil {
		return 0, c.errorf("%s is not a number of degrees, such as 47.37 or 47°22'12\"%s", quote(c.text), positive)
	}
	var angle float64
	for i, part := range parts[1:] {
		value, _ := strconv.ParseFloat(part, 64) // an absent part is 0
		if i > 0 && value >= 60 {
			return 0, c.errorf("%s has 60 or more minutes or seconds", quote(c.text))
		}
		angle += value / math.Pow(60, float64(i))
	}
	return sign * angle, nil
}
