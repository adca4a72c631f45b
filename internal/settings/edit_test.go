package settings

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/amoebarig/amoebarig/internal/command/usage"
)

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func utf16(order unicode.Endianness, text string) string {
	wide, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text)
	return wide
}

var edits = []struct{ name, old, key, value, want string }{
	{"block", "camera:\n  gain: 3  # low\n", "camera.gain", "77", "camera:\n  gain: 77  # low\n"},
	{"unchanged", "step: 6000ms\n", "step", "6s", "step: 6000ms\n"},
	{"default", "camera:\n  #gain: auto   # help\n", "camera.gain", "7", "camera:\n  gain: 7       # help\n"},
	{"default of its own section", "camera:\n  #width: 0\nemulator:\n  #width: 0\n  height: 99\n", "emulator.width", "99", "camera:\n  #width: 0\nemulator:\n  width: 99\n  height: 99\n"},
	{"a user's comment", "camera:\n    #gain: 9 # old lamp\n    fps: 5\n", "camera.gain", "7", "camera:\n    gain: 7\n    #gain: 9 # old lamp\n    fps: 5\n"},
	{"flow", "chip: {lane_width: 450µm, cities: 5} # x\n", "chip.cities", "4", "chip: {lane_width: 450µm, cities: 4} # x\n"},
	{"new in flow", "chip: {cities: 5}\n", "chip.lanes", "a, b}", "chip: {lanes: \"a, b}\", cities: 5}\n"},
	{"empty flow", "chip: {}", "chip.cities", "4", "chip: {cities: 4}"},
	{"JSON", `{"step": "3s"}`, "chip.cities", "4", `{chip: {cities: 4}, "step": "3s"}`},
	{"dotted", "Camera.Gain: 3\n", "camera.gain", "4", "Camera.Gain: 4\n"},
	{"beside dotted", "camera.gain: 3", "camera.fps", "4", "camera.gain: 3\ncamera:\n  fps: 4\n"},
	{"empty file", "", "step", "3s", "step: 3s\n"},
	{"empty section", "camera: # none\nstep: 3s\n", "camera.gain", "4", "camera: # none\n  gain: 4\nstep: 3s\n"},
	{"null section", "camera: ~\n", "camera.gain", "4", "camera: {gain: 4}\n"},
	{"markers", "---\nstep: 3s\n...\n", "map", "a.csv", "---\nstep: 3s\nmap: a.csv\n...\n"},
	{"quoted", "map: 'a # b' # c\n", "map", "d", "map: d # c\n"},
	{"folded", "map: >\n  a\n  b\nstep: 3s\n", "map", "d", "map: d\nstep: 3s\n"},
	{"list", "emulator:\n  mods:\n  - A-2\n  - B-4\n  fog: 0\n", "emulator.mods", "[]", "emulator:\n  mods: []\n  fog: 0\n"},
	{"table", "run:\n  meta:\n    a: 1\n    b: 2\n", "run.meta", "c=3", "run:\n  meta:\n    \"c=3\"\n"},
	{"alias", "camera: {gain: &g 3, focus: *g}\n", "camera.focus", "4", "camera: {gain: &g 3, focus: 4}\n"},
	{"no other key", "map: a\n", "map", "b\nstep: 1s # &x", "map: \"b\\nstep: 1s # &x\"\n"},
	{"CRLF and BOM", "\ufeffcamera:\r\n  fps: 5\r\n", "camera.gain", "4", "\ufeffcamera:\r\n  gain: 4\r\n  fps: 5\r\n"},
	{"UTF-16LE", utf16(unicode.LittleEndian, "map: a # é\r\n"), "map", "ü", utf16(unicode.LittleEndian, "map: \"ü\" # é\r\n")},
	{"UTF-16BE", utf16(unicode.BigEndian, "map: a\n"), "map", "b", utf16(unicode.BigEndian, "map: b\n")},
	{"code page", "# caf\xe9\nmap: a\n", "map", "ü", "# caf\xe9\nmap: \"\\u00fc\"\n"},
	{"mended", "chip:\n  cities: many\n", "chip.cities", "4", "chip:\n  cities: 4\n"},
	{"mended colour", "light:\n  color: #0040ff\n", "light.color", "blue", "light:\n  color: blue #0040ff\n"},
}

func TestEditChangesOnlyTheValue(t *testing.T) {
	for _, c := range edits {
		file := writeFile(t, c.old)
		if err := Edit(Sources{}, file, map[string]string{c.key: c.value}); err != nil || contents(t, file) != c.want {
			t.Errorf("%s: %v, and the file is %q, want %q", c.name, err, contents(t, file), c.want)
		}
	}
}

func TestARefusedEditLeavesTheFile(t *testing.T) {
	t.Setenv("AMOEBARIG_CAMERA_FPS", "5")
	from := Sources{Set: []string{"tour.steps=9"}}
	for _, c := range []struct{ old, key, value, says string }{
		{"", "camera.gian", "1", "did you mean camera.gain"},
		{"", "chip.cities", "4\nstep: 1s", "whole number"},
		{"", "camera.width", "640", "go together"},
		{"", "camera.fps", "6", "AMOEBARIG_CAMERA_FPS"},
		{"", "tour.steps", "3", "--set"},
		{"", "map", "\xff", "text editor"},
		{"step: 6\n", "map", "a", "bare number"},
		{"step: [\n", "map", "a", "YAML"},
		{"camera: {gain: &g 3, focus: *g}\n", "camera.gain", "4", "text editor"},
		{"camera: &size {}\nemulator: *size\n", "camera.width", "0", "text editor"},
	} {
		file := writeFile(t, c.old)
		err := Edit(from, file, map[string]string{c.key: c.value, "calibration": "other.json"})
		if !usage.Is(err) || !strings.Contains(err.Error(), c.says) || contents(t, file) != c.old {
			t.Errorf("%s=%q: %v, and the file is %q", c.key, c.value, err, contents(t, file))
		}
	}
}

func TestEditFollowsALinkAndKeepsTheMode(t *testing.T) {
	file, link := writeFile(t, "step: 3s\n"), filepath.Join(t.TempDir(), FileName)
	for _, err := range []error{os.Chmod(file, 0o600), os.Symlink(file, link), Edit(Sources{}, link, map[string]string{"step": "4s"})} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if info, err := os.Stat(file); err != nil || info.Mode() != 0o600 || contents(t, file) != "step: 4s\n" {
		t.Errorf("%v, %v: %q", info, err, contents(t, file))
	}
}

func TestEveryValueCanBeSavedAsItIsShown(t *testing.T) {
	file := writeFile(t, string(Template()))
	from := Sources{File: file, Set: []string{"step=3s", "chip.lanes=here.json"}}
	s, shown := mustLoad(t, from), map[string]string{}
	for _, name := range keyNames() {
		shown[name] = s.Value(name)
	}
	if text := s.Value("map"); text != "cities.csv" {
		t.Errorf("map is %q", text)
	}
	if err := Edit(from, file, shown); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(values(s), values(mustLoad(t, from))); diff != "" {
		t.Error(diff)
	}
	if got, want := strings.Count(contents(t, file), "\n"), strings.Count(string(Template()), "\n"); got != want {
		t.Errorf("the template's %d lines became %d", want, got)
	}
}

func TestAnyTextSetsItsOwnKeyAndNoOther(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"\n", "\r\n", " #", ": ", `"`, "'", `\`, "&a ", "*a", "!!", "{", "}", "[", ", ", "- ", "|", "---", "step: 1s",
		"null", "~", "true", "0x10", "1e3", "007", "2026-01-02", "a", "é", "\u2028", "\u0085", "\ufeff", "\x00", "\t", " "}
	names := []string{"map_encoding", "light.rule", "pins.stop", "projector.output", "projector.console", "web.token"}
	for i := range 2 * len(edits) {
		old := edits[i%len(edits)].want
		if i%20 == 0 {
			old = string(Template())
		}
		from := Sources{File: writeFile(t, old)}
		want := values(mustLoad(t, from))
		for range 2 { // The second edit meets what the first wrote.
			set := map[string]string{}
			for range 3 {
				text := ""
				for range random.IntN(5) {
					text += pieces[random.IntN(len(pieces))]
				}
				set[names[random.IntN(len(names))]] = text
			}
			if err := Edit(Sources{}, from.File, set); err != nil {
				t.Fatalf("%q in %q: %v", set, contents(t, from.File), err)
			}
			for name := range set {
				want[name] = strings.TrimSpace(set[name])
			}
			if diff := cmp.Diff(want, values(mustLoad(t, from))); diff != "" {
				t.Fatalf("%q in %q: %s", set, old, diff)
			}
		}
	}
}
