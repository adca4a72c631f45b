package mapfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxValue keeps every sum of distances finite, and whole numbers exact.
const maxValue = 1e15

// numbers reads cells that share one decimal mark.
func (s sheet) numbers(cells []cell) ([]float64, error) {
	mark, err := s.decimalMark(cells)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(cells))
	for i, c := range cells {
		if values[i], err = c.number(mark); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (c cell) number(mark string) (float64, error) {
	value, ok := parseNumber(c.text, mark)
	switch {
	case c.text == "":
		return 0, c.errorf("a number is missing")
	case !ok:
		return 0, c.errorf("%s is not a number", quote(c.text))
	case math.Abs(value) > maxValue:
		return 0, c.errorf("%s is beyond the limit of %g: use a larger unit", quote(c.text), maxValue)
	}
	return value, nil
}

// decimalMark tells from all the numbers of a table whether 1.234 and 1,234
// are a little over one or over a thousand.
func (s sheet) decimalMark(cells []cell) (string, error) {
	var point, comma, either *cell // the first number that reads only so, or both ways
	allMarked := true
	for i, c := range cells {
		if !strings.ContainsAny(c.text, ".,．，") {
			allMarked = false
			continue
		}
		_, withPoint := parseNumber(c.text, ".")
		_, withComma := parseNumber(c.text, ",")
		switch {
		case withPoint && withComma && either == nil:
			either = &cells[i]
		case withPoint && !withComma && point == nil:
			point = &cells[i]
		case withComma && !withPoint && comma == nil:
			comma = &cells[i]
		}
	}
	switch {
	case point != nil && comma != nil:
		return "", comma.errorf("%s has a decimal comma, but %s on line %d has a decimal point: use one of them throughout",
			quote(comma.text), quote(point.text), point.line)
	case comma != nil:
		return ",", nil
	case point != nil || either == nil:
		return ".", nil
	}
	return s.customaryMark(cells, *either, allMarked)
}

// customaryMark settles a table in which every mark has three digits after it.
// Commas between cells go with decimal points, and semicolons with decimal commas.
func (s sheet) customaryMark(cells []cell, doubtful cell, allMarked bool) (string, error) {
	has := func(mark string) bool {
		return slices.ContainsFunc(cells, func(c cell) bool { return strings.Contains(c.text, mark) })
	}
	switch {
	case s.separator == ';' && !has("."):
		return ",", nil
	case (s.separator == ',' || s.separator == ' ') && !has(","):
		return ".", nil
	case s.separator != ';' && allMarked && !has(","):
		s.notify(fmt.Sprintf("the point in %s on line %d was read as a decimal point", quote(doubtful.text), doubtful.line))
		return ".", nil
	}
	return "", doubtful.errorf("%s is ambiguous, for its mark may set off decimals or thousands: "+
		"save the numbers without thousands separators, or with four decimals", quote(doubtful.text))
}

// isNumber reports whether text is a number with either decimal mark.
func isNumber(text string) bool {
	if _, ok := parseNumber(text, "."); ok {
		return true
	}
	_, ok := parseNumber(text, ",")
	return ok
}

// parseNumber reads a decimal number, whose thousands may be set off by the
// other mark, a space or an apostrophe. Unlike strconv it knows no NaN, no
// infinity and no hexadecimal.
func parseNumber(text, mark string) (float64, bool) {
	text = foldTypography(text)
	sign, exponent := "", ""
	if strings.IndexAny(text, "+-") == 0 {
		sign, text = text[:1], text[1:]
	}
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		text, exponent = text[:at], text[at:]
	}
	whole, fraction, _ := strings.Cut(text, mark)
	whole = ungroup(whole)
	if !isDigits(whole) || !isDigits(fraction) || strings.Contains(exponent, "_") || strings.HasPrefix(text, ",") {
		return 0, false
	}
	value, err := strconv.ParseFloat(sign+whole+"."+fraction+exponent, 64)
	return value + 0, err == nil // adding 0 turns -0 into 0
}

// foldTypography gives the ASCII for full-width digits, no-break spaces and the
// true minus sign. It leaves superscripts and fractions, which are not digits.
func foldTypography(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r < utf8.RuneSelf:
			return r
		case r == '−' || r == '–':
			return '-'
		case r == '’':
			return '\''
		case r == '\u00a0' || r == '\u202f' || r == '\u2009' || '！' <= r && r <= '～':
			folded, _ := utf8.DecodeRuneInString(norm.NFKC.String(string(r)))
			return folded
		}
		return r
	}, text)
}

// ungroup takes the separators out of 1,234,567, if they stand where they should.
func ungroup(whole string) string {
	at := strings.IndexAny(whole, ".,' ")
	if at < 1 || at > 3 || whole[0] == '0' {
		return whole
	}
	groups := strings.Split(whole, whole[at:at+1])
	if slices.ContainsFunc(groups[1:], func(group string) bool { return len(group) != 3 }) {
		return whole
	}
	return strings.Join(groups, "")
}

func isDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// isNothing reports whether a cell is one of the ways to write "no distance here".
func isNothing(text string) bool {
	return isDash(text) || len(text) <= 3 && slices.Contains([]string{"x", "×", "*", "/", `\`, ".", "·", "na", "n/a", "nan"}, strings.ToLower(text))
}

// isDash reports whether a cell is blank but for dashes.
func isDash(text string) bool {
	return strings.Trim(text, "-–—−‐ー－") == ""
}
