package settings

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

func keyNames() []string {
	var names []string
	for _, k := range new(Settings).keys() {
		names = append(names, k.name)
	}
	return names
}

func keysUnder(section string) []string {
	return slices.DeleteFunc(keyNames(), func(name string) bool { return !strings.HasPrefix(name, section+".") })
}

func unknownKey(name string) error {
	if under := keysUnder(name); len(under) > 0 {
		return fmt.Errorf("%s is a section, which takes no value of its own: set one of %s", name, strings.Join(under, ", "))
	}
	if near := nearestKey(name); near != "" {
		return fmt.Errorf("unknown key %s: did you mean %s?", name, near)
	}
	return fmt.Errorf("unknown key %s: remove it; `amoebarig init` writes a file that lists every key", name)
}

// nearestKey returns the key that name is a misspelling of, or that it would be
// in another section.
func nearestKey(name string) string {
	leaf := func(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }
	nearest, least := "", 2+len(name)/8
	for _, known := range keyNames() {
		d := editDistance(name, known)
		if leaf(name) == leaf(known) {
			d = min(d, 2)
		}
		if d < least || (d == least && nearest == "") {
			nearest, least = known, d
		}
	}
	return nearest
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// StrayVariables lists the AMOEBARIG_ variables of the environment that name no
// setting, and so do nothing.
func StrayVariables() []string {
	var stray []string
	for _, pair := range os.Environ() {
		variable, _, _ := strings.Cut(pair, "=")
		if strings.HasPrefix(variable, envPrefix+"_") &&
			!slices.ContainsFunc(keyNames(), func(name string) bool { return envName(name) == variable }) {
			stray = append(stray, variable)
		}
	}
	return stray
}
