package runlist

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// Gathered is a run that a command was given.
type Gathered struct {
	Run
	// Found says that the user named only a folder above it. A command that cannot use such a
	// run passes over it, where one that was named is an error.
	Found bool
}

// Gather returns the runs that the names stand for: each is a run, or a folder with runs at any
// depth. A folder adds no run that is named, or was found before, and no rehearsal of a series
// that has real runs. LeftOut is told of those rehearsals, and of folders that cannot be read.
func Gather(names []string, leftOut func(string)) ([]Gathered, error) {
	var all []Gathered
	seen := map[string]bool{}
	for _, name := range names {
		seen[wholefile.RealPath(name)] = IsRun(name)
	}
	for _, name := range names {
		if info, err := os.Stat(name); err != nil || !info.IsDir() || IsRun(name) {
			all = append(all, Gathered{Run: Read(name)}) // Its reader says what is wrong with it.
			continue
		}
		runs, err := Find(name, func(err error) { leftOut(fmt.Sprintf("a folder in %s is left out: %v", name, err)) })
		if err != nil {
			return nil, err
		}
		if len(runs) == 0 {
			return nil, usage.Errorf("%s is no run folder, and there is none below it: name the folder that `run` wrote, or one that holds it", name)
		}
		for _, run := range withoutRehearsals(runs, leftOut) {
			if path := wholefile.RealPath(run.Dir); !seen[path] {
				seen[path], all = true, append(all, Gathered{run, true})
			}
		}
	}
	return all, nil
}

// withoutRehearsals drops the runs in a series' folder dry, once the series has real ones.
func withoutRehearsals(runs []Run, leftOut func(string)) []Run {
	rehearsals, told := map[string]bool{}, map[string]bool{}
	for _, run := range runs {
		if !run.Dry && run.Meta[settings.MetaCondition] != "" {
			rehearsals[filepath.Join(filepath.Dir(run.Dir), "dry")] = true
		}
	}
	return slices.DeleteFunc(runs, func(run Run) bool {
		folder := filepath.Dir(run.Dir)
		if rehearsals[folder] && !told[folder] {
			told[folder] = true
			leftOut(folder + " is left out: it is the rehearsal of a series that has real runs")
		}
		return rehearsals[folder]
	})
}
