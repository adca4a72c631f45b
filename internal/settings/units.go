package settings

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/internal/timetext"
)

// withUnit reads a number and one of the units, and returns their product.
func withUnit(text string, units map[string]float64, example string) (float64, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return 0, fmt.Errorf("a bare number has no unit; write it like %s", example)
	}
	digits := strings.TrimRightFunc(text, func(r rune) bool { return !unicode.IsDigit(r) })
	x, err := strconv.ParseFloat(digits, 64)
	unit, known := units[strings.TrimSpace(text[len(digits):])]
	if err != nil || !known || math.Abs(x*unit) > 1e18 {
		return 0, fmt.Errorf("write a number and its unit, like %s", example)
	}
	return x * unit, nil
}

func duration(field *time.Duration, least time.Duration) value {
	const example = "500ms, 6s, 10m, 1h30m or 2d"
	return bind(field, func(text string) (time.Duration, error) {
		if _, err := strconv.ParseFloat(text, 64); err == nil && (text != "0" || least > 0) {
			return 0, fmt.Errorf("a bare number has no unit; write it like %s", example)
		}
		d, err := timetext.Parse(text)
		if err != nil {
			return 0, fmt.Errorf("write a time like %s", example)
		}
		if d < least {
			return 0, fmt.Errorf("write a time of at least %v", least)
		}
		return d, nil
	}, time.Duration.String)
}

func length(field *physic.Distance) value {
	const mm = float64(physic.MilliMetre)
	return bind(field, func(text string) (physic.Distance, error) {
		// Keyboards give both the micro sign and the Greek mu.
		units := map[string]float64{"um": mm / 1000, "\u00b5m": mm / 1000, "\u03bcm": mm / 1000, "mm": mm, "cm": 10 * mm, "m": 1000 * mm}
		d, err := withUnit(text, units, "6mm or 450um")
		if err == nil && d <= 0 {
			err = errors.New("write a length above zero")
		}
		return physic.Distance(math.Round(d)), err
	}, func(d physic.Distance) string { return formatNumber(float64(d)/mm) + "mm" })
}

func angle(field *physic.Angle) value {
	const degree = float64(physic.Degree)
	return bind(field, func(text string) (physic.Angle, error) {
		if text == "0" {
			return 0, nil
		}
		a, err := withUnit(text, map[string]float64{"deg": degree, "°": degree, "rad": float64(physic.Radian)}, "90deg")
		return physic.Angle(math.Round(a)), err
	}, func(a physic.Angle) string { return formatNumber(float64(a)/degree) + "deg" })
}

func size(field *uint64) value {
	return bind(field, func(text string) (uint64, error) {
		units := map[string]float64{"B": 1, "kB": 1e3, "KB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12, "KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30}
		bytes, err := withUnit(text, units, "500MB or 2GB")
		if err == nil && bytes < 0 {
			return 0, errors.New("write a size of at least 0MB")
		}
		return uint64(math.Round(bytes)), err
	}, func(bytes uint64) string { return formatNumber(float64(bytes)/1e6) + "MB" })
}

// limit is an alarm limit in the one unit given, or off.
func limit(field **float64, unit string, least, most float64) value {
	return bind(field, func(text string) (*float64, error) {
		if strings.EqualFold(text, "off") {
			return nil, nil
		}
		x, err := withUnit(text, map[string]float64{unit: 1, "°" + unit: 1}, "25"+unit+", or off")
		if err == nil && (x < least || x > most) {
			err = fmt.Errorf("write a limit from %g%s to %g%[2]s", least, unit, most)
		}
		return &x, err
	}, func(x *float64) string {
		if x == nil {
			return "off"
		}
		return formatNumber(*x) + unit
	})
}

func colour(field *color.RGBA) value {
	return bind(field, func(text string) (color.RGBA, error) {
		named := map[string]string{"white": "#ffffff", "red": "#ff0000", "green": "#00ff00", "blue": "#0000ff"}
		if hex, ok := named[strings.ToLower(text)]; ok {
			text = hex
		}
		digits, hashed := strings.CutPrefix(text, "#")
		rgb, err := strconv.ParseUint(digits, 16, 24)
		if !hashed || len(digits) != 6 || err != nil || rgb == 0 {
			return color.RGBA{}, errors.New(`write white, blue, green, red, or a colour other than black like "#0040ff", in quotes`)
		}
		return color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 255}, nil
	}, func(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) })
}
