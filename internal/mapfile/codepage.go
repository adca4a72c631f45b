package mapfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// codePage is a legacy encoding with a test of whether text decoded by it
// reads like the writing that it was made for.
type codePage struct {
	charset
	natural func(text string) bool
}

// codePages lists what spreadsheets save, the most widespread first.
func codePages() []codePage {
	// The everyday characters of a two-byte code page lie in known ranges of codes.
	twoByte := func(name string, e encoding.Encoding, everyday ...[2]uint16) codePage {
		return codePage{charset{name, e}, func(text string) bool { return mostlyWithin(text, e, everyday) }}
	}
	return []codePage{
		{charset{"windows-1252", charmap.Windows1252}, eachWord(isLatinWord)},
		{charset{"windows-1250", charmap.Windows1250}, eachWord(isLatinWord)},
		{charset{"macintosh", charmap.Macintosh}, eachWord(isLatinWord)},
		{charset{"cp850", charmap.CodePage850}, eachWord(isLatinWord)},
		{charset{"windows-1251", charmap.Windows1251}, eachWord(isCyrillicWord)},
		{charset{"windows-1253", charmap.Windows1253}, eachWord(isGreekWord)},
		{charset{"windows-1255", charmap.Windows1255}, eachWord(isWordOf(unicode.Hebrew))},
		{charset{"windows-1256", charmap.Windows1256}, eachWord(isWordOf(unicode.Arabic))},
		twoByte("shift_jis", japanese.ShiftJIS, [2]uint16{0x8140, 0x8396}, [2]uint16{0x889f, 0x9872}),
		twoByte("gbk", simplifiedchinese.GBK, [2]uint16{0xa1a1, 0xa3fe}, [2]uint16{0xa8a1, 0xa8ba}, [2]uint16{0xb0a1, 0xd7f9}),
		twoByte("big5", traditionalchinese.Big5, [2]uint16{0xa140, 0xa1fe}, [2]uint16{0xa440, 0xc67e}),
		twoByte("euc-kr", korean.EUCKR, [2]uint16{0xa1a1, 0xa3fe}, [2]uint16{0xb0a1, 0xc8fe}),
	}
}

// guessCodePage picks the one code page in which the names read naturally, or
// Windows-1252 if that is among several, and says which. A code page changes
// only the spelling of names, never a distance.
func guessCodePage(data []byte, notify func(string)) (charset, error) {
	line, sample := foreignFields(data)
	if isPartlyUTF8(sample) {
		return charset{}, lineErrorf(line, "a character is not UTF-8, though others in the file are: type it again, or name the file's encoding %s", encodingOption)
	}
	var fits []charset
	var readings []string
	for _, page := range codePages() {
		text, err := page.NewDecoder().String(sample)
		if err == nil && !strings.ContainsRune(text, utf8.RuneError) && page.natural(text) {
			first, _, _ := strings.Cut(text, "\n")
			fits = append(fits, page.charset)
			readings = append(readings, fmt.Sprintf("%s in %s", quote(first), page.name))
		}
	}
	switch {
	case len(fits) == 0:
		return charset{}, lineErrorf(line, "the text is not UTF-8, and its code page cannot be told: save it as CSV UTF-8, or name its encoding %s", encodingOption)
	case len(fits) > 1 && fits[0].Encoding != charmap.Windows1252:
		return charset{}, lineErrorf(line, "the text is not UTF-8, and reads %s: save it as CSV UTF-8, or name its encoding %s", strings.Join(readings, " or "), encodingOption)
	}
	notify(fmt.Sprintf("the text is not UTF-8, and was read as %s; if names look wrong, name its encoding %s", readings[0], encodingOption))
	return fits[0], nil
}

// foreignFields gathers, one to a line, the first fields that are not ASCII,
// and returns the first line that is not UTF-8.
func foreignFields(data []byte) (firstLine int, sample string) {
	const enough = 16 << 10
	var fields strings.Builder
	for field := range bytes.FieldsFuncSeq(data, func(r rune) bool { return strings.ContainsRune(",;\t\r\n\"", r) }) {
		if fields.Len() < enough && len(field) < enough && slices.Max(field) >= utf8.RuneSelf {
			fields.Write(field)
			fields.WriteByte('\n')
		}
	}
	valid := data[:bytes.IndexRune(data, utf8.RuneError)]
	return 1 + max(bytes.Count(valid, []byte("\n")), bytes.Count(valid, []byte("\r"))), fields.String()
}

// isPartlyUTF8 reports whether more of the fields are UTF-8 than chance would make so.
func isPartlyUTF8(fields string) bool {
	valid := 0
	for field := range strings.Lines(fields) {
		if utf8.ValidString(field) {
			valid++
		}
	}
	return valid > 0 && 4*valid >= strings.Count(fields, "\n")
}

// eachWord applies a test to the words that are not ASCII.
func eachWord(natural func(word []rune) bool) func(string) bool {
	between := func(r rune) bool {
		return r < utf8.RuneSelf && !unicode.IsLetter(r) || strings.ContainsRune("\u00a0’–—°№", r)
	}
	return func(text string) bool {
		for field := range strings.FieldsFuncSeq(text, between) {
			word := []rune(strings.Trim(field, "„“”‘«»…·×€©"))
			if len(word) > 0 && slices.Max(word) >= utf8.RuneSelf && !natural(word) {
				return false
			}
		}
		return true
	}
}

// isWordOf accepts a word in one script: in capitals, or with none after its first letter.
func isWordOf(script *unicode.RangeTable) func([]rune) bool {
	return func(word []rune) bool {
		foreign := slices.ContainsFunc(word, func(r rune) bool { return !unicode.Is(script, r) || !unicode.IsLetter(r) })
		mixed := slices.ContainsFunc(word, unicode.IsLower) && slices.ContainsFunc(word[1:], unicode.IsUpper)
		return !foreign && !mixed
	}
}

// isLatinWord expects accented letters to stand among plain ones.
func isLatinWord(word []rune) bool {
	if string(word) == "µm" {
		return true
	}
	return isWordOf(unicode.Latin)(word) && !strings.ContainsAny(string(word), "ªºƒ") &&
		(len(word) == 1 || slices.Min(word) < utf8.RuneSelf)
}

func isCyrillicWord(word []rune) bool {
	lower := strings.ToLower(string(word))
	return isWordOf(unicode.Cyrillic)(word) && strings.IndexAny(lower, "ьъ") != 0 &&
		(len(word) < 4 || strings.ContainsAny(lower, "аеёиоуыэюяіїєъ"))
}

// isGreekWord expects the one accent that a longer word in small letters has.
func isGreekWord(word []rune) bool {
	accents := 0
	for _, r := range word {
		if strings.ContainsRune("άέήίόύώΐΰΆΈΉΊΌΎΏ", r) {
			accents++
		}
	}
	long := len(word) > 4 && slices.ContainsFunc(word, unicode.IsLower)
	return isWordOf(unicode.Greek)(word) && !slices.Contains(word[:len(word)-1], 'ς') && (accents == 1 || accents == 0 && !long)
}

// mostlyWithin reports whether four in five of the characters beyond ASCII
// have a two-byte code in one of the ranges.
func mostlyWithin(text string, e encoding.Encoding, ranges [][2]uint16) bool {
	encoder := e.NewEncoder()
	within, all := 0, 0
	for _, r := range text {
		if r < utf8.RuneSelf {
			continue
		}
		all++
		if b, err := encoder.String(string(r)); err == nil && len(b) == 2 {
			code := uint16(b[0])<<8 | uint16(b[1])
			if slices.ContainsFunc(ranges, func(span [2]uint16) bool { return span[0] <= code && code <= span[1] }) {
				within++
			}
		}
	}
	return 5*within >= 4*all
}
