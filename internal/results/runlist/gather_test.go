package runlist

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/test/runtest"
)

func TestARehearsalGivesWayToTheRealRunsOfItsSeries(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, dir := range []string{"begun/001", "begun/dry/001", "begun/dry/002", "rehearsed/dry/001"} {
		info := runtest.Info()
		info.Dry, info.Meta = strings.Contains(dir, "dry"), map[string]string{settings.MetaCondition: "fed"}
		if err := os.CopyFS(dir, os.DirFS(runtest.New(t, filepath.Base(dir), info).Dir)); err != nil {
			t.Fatal(err)
		}
	}
	for names, want := range map[string][]string{
		".":               {"begun/dry is left out", "begun/001", "rehearsed/dry/001"},
		"begun/dry":       {"begun/dry/001", "begun/dry/002"},
		"begun begun/001": {"begun/dry is left out", "begun/001"},
	} {
		var got []string
		runs, err := Gather(strings.Fields(names), func(message string) { got = append(got, strings.Split(message, ":")[0]) })
		for _, run := range runs {
			got = append(got, run.Dir)
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s gives %q and %v, want %q", names, got, err, want)
		}
	}
}
