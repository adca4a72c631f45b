package settings

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	lineBreak   = regexp.MustCompile(`\r\n|\r|\n`)
	documentEnd = regexp.MustCompile(`[\r\n](---|\.\.\.)(\s|$)`)
)

// withValue splices a key's value into a file's data, since a YAML encoder would lay all of it out
// anew. It does not cope with all that YAML allows, so its result must be read back.
func withValue(data []byte, k key, text string) []byte {
	charset := wideCharset(data)
	data, _ = charset.NewDecoder().Bytes(data) // These replace what is wrong, and do not fail.
	body, _ := bytes.CutPrefix(data, []byte("\ufeff"))
	quote := strconv.Quote
	if !utf8.Valid(body) {
		quote = strconv.QuoteToASCII // which suits every code page
	}
	mark := string(data[:len(data)-len(body)])
	data, _ = charset.NewEncoder().Bytes([]byte(mark + parseSource(string(body)).set(k, scalar(text, quote))))
	return data
}

// wideCharset returns the UTF-16 or UTF-32 that data is in, or else an encoding that changes no byte.
func wideCharset(data []byte) encoding.Encoding {
	for _, charset := range []encoding.Encoding{
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		text, _ := charset.NewDecoder().Bytes(data)
		if slices.Contains(data, 0) && !slices.Contains(text, 0) && bytes.ContainsAny(text, ":#\n") {
			return charset
		}
	}
	return encoding.Nop
}

// source is the text of a settings file, with the places of its parts.
type source struct {
	text    string
	ascii   string // text with a letter for each other byte, so that the parser's columns count bytes
	lines   []int  // where each starts
	newline string
	root    *yaml.Node // with no content if the file has no keys
}

func parseSource(text string) source {
	ascii := []byte(text)
	for i, b := range ascii {
		if b >= utf8.RuneSelf {
			ascii[i] = 'x'
		}
	}
	s := source{text, string(ascii), []int{0}, cmp.Or(lineBreak.FindString(text), "\n"), &yaml.Node{}}
	for _, span := range lineBreak.FindAllStringIndex(text, -1) {
		s.lines = append(s.lines, span[1])
	}
	s.lines = append(s.lines, len(text))
	var document yaml.Node
	if yaml.Unmarshal(ascii, &document) == nil && len(document.Content) > 0 {
		s.root = document.Content[0]
	}
	return s
}

// find returns the key and value of a setting or a section, however its name is split by dots.
func find(mapping *yaml.Node, name string) (key, value *yaml.Node) {
	if mapping.Kind != yaml.MappingNode {
		return nil, nil
	}
	for pair := range slices.Chunk(mapping.Content, 2) {
		if strings.EqualFold(pair[0].Value, name) {
			return pair[0], pair[1]
		}
		if rest, under := strings.CutPrefix(name, strings.ToLower(pair[0].Value)+"."); under {
			if key, value = find(pair[1], rest); key != nil {
				return key, value
			}
		}
	}
	return nil, nil
}

// set returns the text with a key set to a value, which is written as YAML.
func (s source) set(k key, value string) string {
	if key, old := find(s.root, k.name); key != nil {
		return s.replace(key, old, value)
	}
	section, leaf, nested := strings.Cut(k.name, ".")
	if !nested {
		return s.add(nil, s.root, k.name+": "+value, entry(k, k.initial))
	}
	switch key, keys := find(s.root, section); {
	case key == nil && isFlow(s.root):
		return s.add(nil, s.root, fmt.Sprintf("%s: {%s: %s}", section, leaf, value), "")
	case key == nil:
		return s.add(nil, s.root, section+":"+s.newline+indent(s.root, "")+"  "+leaf+": "+value, "")
	case keys.Tag == "!!null" && (keys.Value != "" || isFlow(s.root)):
		return s.replace(key, keys, fmt.Sprintf("{%s: %s}", leaf, value))
	default:
		return s.add(key, keys, leaf+": "+value, entry(k, k.initial))
	}
}

func isFlow(n *yaml.Node) bool { return n.Style&yaml.FlowStyle != 0 }

// indent returns that of a block mapping's keys, or usual if it has none.
func indent(mapping *yaml.Node, usual string) string {
	if len(mapping.Content) == 0 {
		return usual
	}
	return strings.Repeat(" ", mapping.Content[0].Column-1)
}

func (s source) start(n *yaml.Node) int {
	return min(s.lines[min(n.Line, len(s.lines))-1]+n.Column-1, len(s.text))
}

// end finds where a value ends, which the parser does not tell: it is the shortest text that reads the same.
func (s source) end(n *yaml.Node) int {
	start := s.start(n)
	if n.Kind == yaml.AliasNode {
		return start + len("*"+n.Value)
	}
	for end := start + 1; end <= len(s.text); end++ {
		var part yaml.Node
		if yaml.Unmarshal([]byte(strings.Repeat(" ", n.Column-1)+s.ascii[start:end]), &part) == nil &&
			len(part.Content) > 0 && slices.Equal(words(part.Content[0]), words(n)) {
			return end
		}
	}
	return start
}

// words lists the text, kind and style of a node and of all in it.
func words(n *yaml.Node) []string {
	all := []string{strings.TrimSpace(n.Value), fmt.Sprint(n.Kind, n.Style)}
	for _, child := range n.Content {
		all = append(all, words(child)...)
	}
	return all
}

func (s source) replace(key, old *yaml.Node, value string) string {
	afterColon := s.start(key) + strings.IndexByte(s.text[s.start(key):], ':') + 1
	switch {
	case old.Tag == "!!null" && old.Value == "":
		return s.text[:afterColon] + " " + value + s.text[afterColon:]
	case old.Line > key.Line && old.Column <= key.Column: // A list may stand right under its key, and a scalar may not.
		return s.text[:afterColon] + " " + value + s.text[s.end(old):]
	}
	return s.text[:s.start(old)] + value + s.text[s.end(old):]
}

// add puts an entry into a section, or with no key into the root. It takes the place of the
// template's comment that shows the default, if that is there.
func (s source) add(key, mapping *yaml.Node, entry, byDefault string) string {
	if isFlow(mapping) {
		at := s.start(mapping) + strings.IndexByte(s.text[s.start(mapping):], '{') + 1
		if len(mapping.Content) > 0 {
			entry += ", "
		}
		return s.text[:at] + entry + s.text[at:]
	}
	from, to := s.extent(key)
	margin, at := indent(mapping, ""), to
	if key != nil {
		margin, at = indent(mapping, indent(s.root, "")+"  "), from
	}
	comment := regexp.MustCompile(`(?m)^[ \t]*(#` + regexp.QuoteMeta(byDefault) + ` *?)( #|\r?$)`)
	if m := comment.FindStringSubmatchIndex(s.text[from:to]); m != nil && byDefault != "" {
		if s.text[from+m[4]:from+m[5]] == " #" {
			entry = fmt.Sprintf("%-*s", m[3]-m[2], entry) // The help stays in line.
		}
		return s.text[:from+m[0]] + margin + entry + s.text[from+m[3]:]
	}
	if at > 0 && !lineBreak.MatchString(s.text[at-1:at]) {
		margin = s.newline + margin
	}
	return s.text[:at] + margin + entry + s.newline + s.text[at:]
}

// extent returns the lines under a section's key, or with no key those of the whole document.
func (s source) extent(key *yaml.Node) (from, to int) {
	to = len(s.text)
	if keys := s.root.Content; len(keys) > 0 {
		first := s.start(keys[0])
		if end := documentEnd.FindStringIndex(s.text[first:]); end != nil {
			to = first + end[0] + 1
		}
		if i := slices.Index(keys, key); i >= 0 {
			if from = s.lines[key.Line]; i+2 < len(keys) {
				to = s.lines[keys[i+2].Line-1]
			}
		}
	}
	return from, to
}
