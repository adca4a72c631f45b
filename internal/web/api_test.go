package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image/jpeg"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/command/usage"
)

func same[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func marshal[T any](t testing.TB, value T) string {
	t.Helper()
	text, err := json.Marshal(value)
	must(t, err)
	return string(text)
}

// TestFieldsKeepTheirNames spells the API out, since scripts depend on it. A field given as "" may hold anything.
func TestFieldsKeepTheirNames(t *testing.T) {
	s := serve(t, Opts{Dir: solvedRun(t).dir})
	manual, err := os.ReadFile("../../docs/reference/page.md")
	must(t, err)
	for path, want := range map[string]map[string]string{
		"run": {
			"name": `"first try"`, "program": `"test"`, "started": `"2025-03-01T09:00:00Z"`, "period": "6", "rule": `"paper"`, "dry": "false", "control": `""`,
			"full": "0.95", "lanes": "", "cities": marshal(t, testMap().Cities), "distances": marshal(t, testMap().Distances),
			"layout": "[[0,0],[3,0],[3,4],[0,4]]", "crop": `{"left":45,"top":6,"width":230,"height":228}`, "drift_unit": `"mm"`,
			"shortest": `{"tour":` + marshal(t, testMap().Cities) + `,"length":14,"route_ratio":0.875}`,
		},
		"state": {
			"status": `"solved"`, "reason": `"it is full"`, "paused_by_user": "false", "steps": "22", "doubtful": "[]", "events": "2",
			"last": string(call(t, s, http.MethodGet, "steps/22", "").body),
			"tour": marshal(t, []string{tagCity, "Zürich", sumCity, "東京"}), "length": "16", "route_ratio": "1",
		},
		"steps/10": {
			"step": "10", "time": `"2025-03-01T09:00:54Z"`, "elapsed": "54", "state": `"measured"`, "cause": `""`,
			"x": marshal(t, testStep(10).X), "lit": marshal(t, testStep(10).Lit), "outlines": "", "tips": "",
			"drift": `{"x":0.3,"y":-0.4,"turn":0,"stretch":0}`, "climate": `{"celsius":21,"humidity":91}`,
			"timing": `{"late":0.01,"frame":0.09,"compute":0.007,"dark":0.097}`,
		},
		"history?after=22": {"stride": "1", "steps": "[]"},
		"events?after=1":   {"events": `[{"step":12,"time":"2025-03-01T09:01:06Z","kind":"note","text":` + marshal(t, tagNote) + `,"fault":false}]`},
	} {
		got := map[string]string{}
		for field, value := range get[map[string]json.RawMessage](t, s, path) {
			got[field] = string(value)
			if text, promised := want[field]; promised && text == "" {
				got[field] = ""
			}
			if !bytes.Contains(manual, []byte("`"+field+"`")) {
				t.Errorf("docs/reference/page.md does not describe the field %s of %s", field, path)
			}
		}
		same(t, path, got, want)
	}
}

func TestOutlinesFollowTheDrift(t *testing.T) {
	step := get[stepJSON](t, serve(t, Opts{Dir: solvedRun(t).dir}), "steps/10")
	// A1 is 1 mm wide, runs from 6 to 9 mm above the hub, and has moved by (0.3, -0.4) mm.
	same(t, "outline", step.Outlines[0], [][2]float64{{158, 56}, {158, 26}, {168, 26}, {168, 56}})
	same(t, "tip", step.Tips[0], [2]float64{163, 26})
}

func TestAMissedStepHasNoOccupancy(t *testing.T) {
	step := get[map[string]json.RawMessage](t, serve(t, Opts{Dir: solvedRun(t).dir}), "steps/5")
	same(t, "x, climate and state", fmt.Sprintf("%s %s %s", step["x"], step["climate"], step["state"]), `null null "missed"`)
}

func TestTheNearestFrameStandsIn(t *testing.T) {
	r := solvedRun(t)
	s := serve(t, Opts{Dir: r.dir})
	check := func(asked, want int) {
		t.Helper()
		a := call(t, s, http.MethodGet, fmt.Sprintf("steps/%d/frame", asked), "")
		picture, err := jpeg.Decode(bytes.NewReader(a.body))
		must(t, err)
		grey, _, _, _ := picture.At(100, 100).RGBA()
		same(t, fmt.Sprint("the frame for step ", asked),
			[]string{a.header.Get("Frame-Step"), strconv.Itoa(int(grey>>8+5) / 10), picture.Bounds().String()},
			[]string{strconv.Itoa(want), strconv.Itoa(want), "(0,0)-(230,228)"})
	}
	check(1, 2)
	check(6, 2)
	check(22, 22)
	check(18, 22)
	must(t, os.Remove(filepath.Join(r.dir, "frames", "000012.png"))) // as when a run thins its frames out
	check(11, 2)
}

func TestHistoryStaysEvenAndBoundedAsTheRunGrows(t *testing.T) {
	r := newRun(t)
	s := serve(t, Opts{Dir: r.dir})
	numbers := func(after int) (stride int, steps []int) {
		s.monitor.expire()
		h := get[struct {
			Stride int
			Steps  []stepJSON
		}](t, s, fmt.Sprint("history?after=", after))
		for _, step := range h.Steps {
			same(t, "x", step.X, testStep(step.Step).X)
			steps = append(steps, step.Step)
		}
		return h.Stride, steps
	}
	written := 0
	for _, c := range []struct{ steps, stride int }{{0, 1}, {3, 1}, {512, 1}, {513, 2}, {1030, 4}} {
		r.addSteps(t, written+1, c.steps)
		written = c.steps
		for _, after := range []int{0, 1, max(c.steps-6, 0), c.steps, 1<<63 - 1} {
			var want []int
			for n := 1; n <= c.steps; n += c.stride {
				if n > after {
					want = append(want, n)
				}
			}
			if stride, got := numbers(after); stride != c.stride || !slices.Equal(got, want) {
				t.Errorf("%d steps, after %d: stride %d and %v, want %d and %v", c.steps, after, stride, got, c.stride, want)
			}
		}
	}
}

func TestEventsComeInBoundedPieces(t *testing.T) {
	r := newRun(t)
	for i := range eventsPerAnswer + 2 {
		must(t, r.Event(feedback.Event{Step: i, Kind: feedback.EventWarning}))
	}
	s := serve(t, Opts{Dir: r.dir})
	for after, want := range map[int]int{0: eventsPerAnswer, eventsPerAnswer: 2, 5000: 0} {
		events := get[struct{ Events []eventJSON }](t, s, fmt.Sprint("events?after=", after)).Events
		if len(events) != want || (want > 0 && events[0].Step != after) {
			t.Errorf("after %d: %d events, want %d", after, len(events), want)
		}
	}
}

func TestWrongRequestsAreRefusedWithAReason(t *testing.T) {
	s := serve(t, Opts{Dir: solvedRun(t).dir})
	for _, c := range []struct {
		method, path, body string
		status             int
		reason             string
	}{
		{"GET", "steps/0", "", 404, "counted from 1"},
		{"GET", "steps/23", "", 404, "the run has 22"},
		{"GET", "steps/last/frame", "", 404, "no step"},
		{"GET", "history?after=-1", "", 400, "whole number"},
		{"GET", "events?after=x", "", 400, "whole number"},
		{"GET", "stop", "", 405, "Method Not Allowed"},
		{"POST", "stop", "", 409, "only be viewed"},
		{"POST", "note", `{"text": "late"}`, 409, "only be viewed"},
		{"POST", "note", `{"text": " "}`, 400, "1 to 2000"},
		{"POST", "note", `text=hello`, 400, "1 to 2000"},
		{"POST", "note", `{"text": "` + strings.Repeat("é", 2001) + `"}`, 400, "1 to 2000"},
	} {
		if a := call(t, s, c.method, c.path, c.body); a.status != c.status || !bytes.Contains(a.body, []byte(c.reason)) {
			t.Errorf("%s %s: %d %s; want %d and %q", c.method, c.path, a.status, a.body, c.status, c.reason)
		}
	}
}

func TestOnlyATakenPortIsNoUsageError(t *testing.T) {
	dir, uncalibrated := solvedRun(t).dir, newRun(t).dir
	must(t, os.Remove(filepath.Join(uncalibrated, "calibration.json")))
	taken := strings.Trim(strings.TrimPrefix(serve(t, Opts{Dir: dir}).URL(), "http://"), "/")
	for reason, c := range map[string]struct {
		opts  Opts
		usage bool
	}{
		"already in use":   {Opts{Dir: dir, Listen: taken}, false},
		"web.token":        {Opts{Dir: dir, Listen: ":0"}, true},
		"no run folder":    {Opts{Dir: t.TempDir(), Listen: "127.0.0.1:0"}, true},
		"calibration.json": {Opts{Dir: uncalibrated, Listen: "127.0.0.1:0"}, true},
	} {
		if _, err := Start(c.opts); err == nil || usage.Is(err) != c.usage || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v (usage %t), want %q (usage %t)", err, usage.Is(err), reason, c.usage)
		}
	}
}
