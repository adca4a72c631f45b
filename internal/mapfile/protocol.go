package mapfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/timetext"
)

// Protocol is timed light, read from a table.
type Protocol struct {
	// Text is the file in UTF-8.
	Text string
	// End is the last row's end, or 0 if some row repeats.
	End time.Duration

	lanes  int
	spells []spell
}

// spell is a row: light from one time until before another, again at each every if that is not 0.
type spell struct {
	line            int
	from, to, every time.Duration
	lanes           []int
	level           float64
}

// The columns of a protocol. All but the last are needed.
const (
	columnFrom = iota
	columnTo
	columnLanes
	columnLevel
	columnEvery
)

func protocolHeadings() []string {
	return []string{"from start begin", "to until end stop", "lanes lane", "level intensity", "every repeat period"}
}

// ReadProtocol reads a protocol for a chip of those lanes, whose light can change once a step.
func ReadProtocol(path string, lanes []string, step time.Duration, o Opts) (*Protocol, error) {
	notify := func(message string) {
		if o.Notify != nil {
			o.Notify(fmt.Sprintf("protocol %s: %s", path, message))
		}
	}
	data, err := load(path)
	if err != nil {
		return nil, usage.Errorf("light.protocol: %w", err)
	}
	p := &Protocol{lanes: len(lanes)}
	if p.Text, _, err = decode(data, o.Encoding, notify); err == nil {
		err = p.read(lanes, step, notify)
	}
	if err != nil {
		return nil, usage.Errorf("protocol %s: %w", path, err)
	}
	p.tellOverlaps(lanes, notify)
	return p, nil
}

// Levels returns each lane's light at a time. Where rows overlap, the higher level wins.
func (p *Protocol) Levels(at time.Duration) []float64 {
	levels := make([]float64, p.lanes)
	for _, s := range p.spells {
		if s.meets(at, at+1) {
			for _, lane := range s.lanes {
				levels[lane] = max(levels[lane], s.level)
			}
		}
	}
	return levels
}

// meets reports whether the row is on at some moment from one time until before another.
func (s spell) meets(from, to time.Duration) bool {
	var later time.Duration
	if s.every > 0 && from >= s.to {
		later = (from - s.to).Truncate(s.every) + s.every
	}
	return s.from+later < to && from < s.to+later
}

func (s spell) overlaps(other spell) bool {
	switch {
	case other.every == 0:
		return s.meets(other.from, other.to)
	case s.every == 0:
		return other.meets(s.from, s.to)
	}
	// Two rows that repeat come to lie apart by every multiple of their periods' greatest common divisor.
	gcd, rest := s.every, other.every
	for rest != 0 {
		gcd, rest = rest, gcd%rest
	}
	apart := ((other.from-s.from)%gcd + gcd) % gcd
	return apart < s.to-s.from || gcd-apart < other.to-other.from
}

func (p *Protocol) tellOverlaps(lanes []string, notify func(string)) {
	const enough = 5
	told := 0
	for i, a := range p.spells {
		for _, b := range p.spells[:i] {
			if !a.overlaps(b) {
				continue
			}
			if shared := slices.IndexFunc(a.lanes, func(lane int) bool { return slices.Contains(b.lanes, lane) }); shared >= 0 {
				notify(fmt.Sprintf("lines %d and %d overlap, as in lane %s; there the higher level wins", b.line, a.line, lanes[a.lanes[shared]]))
				if told++; told == enough {
					return
				}
			}
		}
	}
}

func (p *Protocol) read(lanes []string, step time.Duration, notify func(string)) error {
	s, err := newSheet(p.Text, notify)
	if err != nil {
		return err
	}
	// Titles may stand above the header.
	top := slices.IndexFunc(s.rows, func(r row) bool { return !slices.Contains(protocolColumns(r)[:columnEvery], -1) })
	if top < 0 {
		return errors.New("no line names the columns from, to, lanes and level: begin with such a header, and rows like 30m,40m,A1 A2,1")
	}
	header, columns := s.rows[top], protocolColumns(s.rows[top])
	for i, heading := range header.cells {
		if heading != "" && !slices.Contains(columns, i) {
			notify(fmt.Sprintf("the column %s is ignored", quote(heading)))
		}
	}
	for _, r := range s.rows[top+1:] {
		if len(r.cells) > len(header.cells) {
			return lineErrorf(r.line, "the row has more cells than the header: part lanes with spaces, and put a decimal comma in quotation marks")
		}
		next, err := readSpell(r, header, columns, lanes)
		if err != nil {
			return err
		}
		if next.to-next.from < step {
			return lineErrorf(r.line, "from %v to %v is less than a step of %v: end the row later, or shorten the setting step", next.from, next.to, step)
		}
		p.spells, p.End = append(p.spells, next), max(p.End, next.to)
	}
	if len(p.spells) == 0 {
		return errors.New("there is no row below the header")
	}
	if slices.ContainsFunc(p.spells, func(s spell) bool { return s.every > 0 }) {
		p.End = 0
	}
	return nil
}

// headingParts returns a heading's first word and what follows, which may be a unit: "From (min)".
func headingParts(heading string) (word, unit string) {
	parts := append(strings.FieldsFunc(strings.ToLower(heading), func(r rune) bool { return strings.ContainsRune(" _()[]/", r) }), "", "")
	return parts[0], parts[1]
}

// protocolColumns returns where a header has each column, or -1.
func protocolColumns(header row) (columns []int) {
	for _, words := range protocolHeadings() {
		columns = append(columns, slices.IndexFunc(header.cells, func(heading string) bool {
			word, _ := headingParts(heading)
			return slices.Contains(strings.Fields(words), word)
		}))
	}
	return columns
}

func readSpell(r, header row, columns []int, lanes []string) (s spell, err error) {
	unit := func(column int) string {
		_, unit := headingParts(header.at(columns[column]).text)
		return unit
	}
	s.line = r.line
	for column, field := range []*time.Duration{columnFrom: &s.from, columnTo: &s.to, columnEvery: &s.every} {
		c := r.at(columns[column])
		if field == nil || (column == columnEvery && isDash(c.text)) {
			continue
		}
		if *field, err = c.duration(unit(column)); err != nil {
			return s, err
		}
	}
	if s.to <= s.from {
		return s, lineErrorf(r.line, "the row ends at %v, which is not after its start at %v", s.to, s.from)
	}
	if s.every > 0 && s.every < s.to-s.from {
		return s, lineErrorf(r.line, "the row lasts %v and repeats every %v, so it overlaps itself: lengthen every", s.to-s.from, s.every)
	}
	if s.lanes, err = r.at(columns[columnLanes]).lanes(lanes); err != nil {
		return s, err
	}
	s.level, err = r.at(columns[columnLevel]).level(unit(columnLevel))
	return s, err
}

var clockTime = regexp.MustCompile(`^(\d+):([0-5]\d):([0-5]\d)$`)

// duration reads 90s, 1,5 h, 30 min, 2d or 0:30:00, and a bare number in the heading's unit.
func (c cell) duration(unit string) (time.Duration, error) {
	text := strings.NewReplacer(" ", "", ",", ".").Replace(strings.ToLower(foldTypography(c.text)))
	if isNumber(text) {
		text += unit
	}
	d, err := timetext.Parse(clockTime.ReplaceAllString(text, "${1}h${2}m${3}s"))
	if err != nil || d < 0 || thousands.MatchString(c.text) {
		return 0, c.errorf("%s is not a clear time: write it like 90s, 30m, 1.5h, 2d or 0:30:00, or give a unit in the heading, as in from (min)", quote(c.text))
	}
	return d, nil
}

// thousands matches a comma that may set off thousands as well as decimals.
var thousands = regexp.MustCompile(`[1-9]\d*,\d{3}(\D|$)`)

func (c cell) level(unit string) (float64, error) {
	text, percent := strings.CutSuffix(strings.ToLower(foldTypography(c.text)), "%")
	if i := slices.Index([]string{"off", "on", "false", "true"}, text); i >= 0 {
		return float64(i % 2), nil
	}
	level, ok := parseNumber(strings.TrimSpace(strings.Replace(text, ",", ".", 1)), ".")
	if percent || unit == "%" {
		level /= 100
	}
	if !ok || level < 0 || level > 1 {
		return 0, c.errorf("%s is no level: write a number from 0 to 1, or a share such as 50%%", quote(c.text))
	}
	return level, nil
}

// lanes reads names with spaces, commas or semicolons between them. A name may hold those too, so the longest that fits is taken.
func (c cell) lanes(names []string) (lanes []int, err error) {
	split := func(text string) []string {
		return strings.Fields(strings.NewReplacer(",", " ", ";", " ").Replace(text))
	}
	plain := make([]string, len(names))
	longest := 1
	for i, name := range names {
		plain[i], longest = strings.Join(split(name), " "), max(longest, len(split(name)))
	}
	words := split(unescapeFormula(c.text))
	if len(words) == 0 {
		return nil, c.errorf("no lane is named: write names such as %s, or * for all", names[0])
	}
	for len(words) > 0 {
		var found []int
		n := min(len(words), longest)
		for ; n > 0; n-- {
			if found = matchLanes(strings.Join(words[:n], " "), plain); found != nil {
				break
			}
		}
		if found == nil {
			return nil, c.errorf("the chip has no lane %s; its lanes are %s", quote(words[0]), quote(strings.Join(names, " ")))
		}
		lanes, words = append(lanes, found...), words[n:]
	}
	return lanes, nil
}

// matchLanes lets * stand for any text, and ignores case if nothing matches otherwise.
func matchLanes(pattern string, names []string) (lanes []int) {
	if i := slices.Index(names, pattern); i >= 0 {
		return []int{i}
	}
	for _, flags := range []string{"", "(?i)"} {
		like := regexp.MustCompile(flags + "^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".*") + "$")
		for i, name := range names {
			if like.MatchString(name) {
				lanes = append(lanes, i)
			}
		}
		if lanes != nil {
			break
		}
	}
	return lanes
}
