package settings

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Template returns a commented rig.yaml. The keys that every rig sets stand
// with their defaults; all others are there as comments.
func Template() []byte {
	usual := []string{
		"version", "step", "map", "calibration",
		"chip.cities", "chip.hub_radius", "chip.lane_length", "chip.lane_width",
		"camera.source", "projector.driver", "projector.display", "web.listen",
	}
	const heading = `## Settings for amoebarig. Paths are relative to this file.
## A line that starts with one # shows a default; take the # away to change it.
## Every key has an environment variable too, such as AMOEBARIG_CHIP_CITIES.

`
	return render(heading, Default().keys(), func(k key) string {
		line := entry(k, k.initial)
		if !slices.Contains(usual, k.name) {
			line = "#" + line // A space here would be left as a wrong indent.
		}
		return fmt.Sprintf("%-30s # %s", line, k.help)
	})
}

// render lays out a line for each key, in its section.
func render(heading string, keys []key, line func(key) string) []byte {
	out := bytes.NewBufferString(heading)
	current := ""
	for _, k := range keys {
		section, _, nested := strings.Cut(k.name, ".")
		if nested && section != current {
			current = section
			fmt.Fprintf(out, "\n%s:\n", section)
		}
		if nested {
			out.WriteString("  ")
		}
		out.WriteString(line(k) + "\n")
	}
	return out.Bytes()
}

// plain matches text that YAML hands back unchanged without quotes: a decimal
// number, or a word that starts with a letter or a slash or has a unit.
var plain = regexp.MustCompile(`^((0|[1-9]\d{0,14})(\.\d{0,14}[1-9])?|\d+(\.\d+)?[c-df-np-w][a-z0-9]*|[a-z/][\w./-]*|\[\])$`)

// entry writes the key's last part with a value, as YAML.
func entry(k key, text string) string {
	return k.name[strings.LastIndexByte(k.name, '.')+1:] + ": " + scalar(text, strconv.Quote)
}

// scalar writes text as one YAML value. YAML knows all of Go's escapes.
func scalar(text string, quote func(string) string) string {
	if !plain.MatchString(text) || strings.EqualFold(text, "null") {
		return quote(text)
	}
	return text
}
