package endtoend

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
)

// testdata/run-v1 is a run folder as version 1 of each format wrote it, and the
// files beside it are what `export` printed then. None of them is ever made anew.
func TestARunFolderOfVersion1OpensWhole(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	must(t, os.CopyFS(l.path("run"), os.DirFS("testdata/run-v1")))
	exported := func(format string) string {
		text, err := os.ReadFile("testdata/run-v1." + format)
		must(t, err)
		return string(text)
	}

	if got := l.run(0, "export", "run").out(); got != exported("csv") {
		t.Errorf("export prints\n%s", got)
	}
	holds(t, "export", []byte(exported("json")), []byte(l.run(0, "export", "run", "--json").out()))
	l.run(0, "report", "run")
	// A later meter may read the frames better, and so differ from the record.
	if got := decode[replayed](l.start("replay", "run", "--json").wait(0, 1)); got.Steps != 10 || got.Frames != 2 {
		t.Errorf("replay gives %+v", got)
	}

	got := decode[outcome](l.run(3, "resume", "run", "--json", "--limit=2m"))
	steps := l.history("run").steps
	if got.Steps != 20 || !strings.HasPrefix(l.run(0, "export", "run").out(), exported("csv")) {
		t.Fatalf("resume gives %+v", got)
	}
	for lane, was := range steps[9].X {
		if is := steps[10].X[lane]; is < was-0.05 {
			t.Errorf("lane %d fell from %v to %v on resuming", lane, was, is)
		}
	}
}

// holds wants every value of was in its place in is, which may have more fields.
func holds(t *testing.T, path string, was, is json.RawMessage) {
	t.Helper()
	var wasFields, isFields map[string]json.RawMessage
	var wasItems, isItems []json.RawMessage
	switch {
	case bytes.Equal(was, is):
	case json.Unmarshal(was, &wasFields) == nil && json.Unmarshal(is, &isFields) == nil && wasFields != nil:
		for name, value := range wasFields {
			holds(t, path+"."+name, value, isFields[name])
		}
	case json.Unmarshal(was, &wasItems) == nil && json.Unmarshal(is, &isItems) == nil && len(wasItems) == len(isItems):
		for i, value := range wasItems {
			holds(t, fmt.Sprintf("%s[%d]", path, i), value, isItems[i])
		}
	default:
		t.Errorf("%s was %s, and is %s", path, was, is)
	}
}
