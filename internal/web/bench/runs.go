package bench

import (
	"cmp"
	"fmt"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/experiment/series"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// runsFolder holds the runs and series that the page makes.
const runsFolder = "runs"

// plainName is safe as a file's name on any disk.
var plainName = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN ._+-]{0,59}$`)

// sitting is what any run may be started with. What is left out is as the settings have it.
type sitting struct {
	Limit   string
	Speed   float64 // of a dry run
	Seed    string
	Culture string // goes into run.meta
}

func (s sitting) flags() (flags []string) {
	if s.Limit != "" {
		flags = append(flags, "--limit="+s.Limit)
	}
	if s.Speed != 0 {
		flags = append(flags, fmt.Sprint("--speed=", s.Speed))
	}
	if s.Seed != "" {
		flags = append(flags, "--seed="+s.Seed)
	}
	if s.Culture != "" {
		flags = append(flags, "--meta=culture="+s.Culture)
	}
	return flags
}

// newFolder returns the place for a run or a series. One without a name is called by the time and its kind.
func (b *Bench) newFolder(name, kind string) (string, error) {
	if b.opts.Dry {
		kind += "_dry"
	}
	name = cmp.Or(name, time.Now().Format("2006-01-02_150405")+kind)
	if !plainName.MatchString(name) {
		return "", usage.Errorf("%q cannot name a folder: start with a letter or a digit, and use up to 60 of those, spaces and . _ + -", name)
	}
	if slices.Contains([]string{"run.db", "series.json"}, strings.ToLower(name)) {
		return "", usage.Errorf("%s is the name of a file of the program's own: choose another", name)
	}
	folder := filepath.Join(runsFolder, name)
	_, err := b.shelf.Inside(folder)
	if err == nil && runlist.IsRun(folder) {
		err = usage.Errorf("%s holds a run already: choose another name", folder)
	}
	return folder, err
}

func (b *Bench) assay(_ *http.Request, o struct {
	sitting
	For, Wait string
},
) error {
	folder, err := b.newFolder("", "_assay")
	if err != nil {
		return err
	}
	flags := append(o.flags(), "--out="+folder)
	if o.For != "" {
		flags = append(flags, "--for="+o.For)
	}
	if o.Wait != "" {
		flags = append(flags, "--wait="+o.Wait)
	}
	return b.launch(folder, "assay", flags...)
}

func (b *Bench) start(_ *http.Request, o struct {
	sitting
	Name, Control string
	YokedTo       string `json:"yoked_to"`
},
) error {
	folder, err := b.newFolder(o.Name, "")
	if err != nil {
		return err
	}
	flags := append(o.flags(), "--out="+folder)
	switch o.Control {
	case "":
	case settings.ControlBlind, settings.ControlDark:
		flags = append(flags, "--control="+o.Control)
	case settings.ControlYoked:
		partner, err := b.shelf.Find(o.YokedTo)
		if err != nil {
			return err
		}
		flags = append(flags, "--control=yoked:"+partner)
	default:
		return usage.Errorf("the control is %q: choose blind, dark, or yoked with a run in yoked_to", o.Control)
	}
	return b.launch(folder, "run", flags...)
}

func (b *Bench) resume(_ *http.Request, o struct {
	sitting
	Run string
},
) error {
	dir, err := b.shelf.Find(o.Run)
	if err != nil {
		return err
	}
	if b.opts.Dry && !runlist.Read(dir).Dry {
		return usage.Errorf("%s is a run on the real rig, and this page is a rehearsal: start `amoebarig serve` without --dry", o.Run)
	}
	folder := filepath.Clean(o.Run)
	return b.launch(folder, "resume", append(o.flags(), "./"+folder)...)
}

type seriesJSON struct {
	Name    string `json:"name"`
	Problem string `json:"problem,omitempty"`
	series.Progress
}

// getSeries lists the plans in the bench's folder and in the folders directly below it.
func (b *Bench) getSeries(w http.ResponseWriter, _ *http.Request) {
	// Both patterns are sound.
	near, _ := filepath.Glob("*/series.json")
	below, _ := filepath.Glob("*/*/series.json")
	found := []seriesJSON{}
	for _, file := range slices.Concat(near, below) {
		each := seriesJSON{Name: filepath.Dir(file)}
		_, err := b.shelf.Inside(file)
		if err != nil {
			continue
		}
		if each.Progress, err = b.progress(each.Name); err != nil {
			each.Problem = err.Error()
		}
		found = append(found, each)
	}
	site.Reply(w, map[string][]seriesJSON{"series": found})
}

func (b *Bench) progress(name string) (series.Progress, error) {
	for _, path := range []string{name, filepath.Join(name, "series.json")} {
		if _, err := b.shelf.Inside(path); err != nil {
			return series.Progress{}, err
		}
	}
	plan, err := series.Open(filepath.Clean(name))
	if err != nil {
		return series.Progress{}, err
	}
	return plan.Progress(b.opts.Dry), nil
}

func (b *Bench) planSeries(_ *http.Request, o struct{ Name, Runs, Seed string }) error {
	folder, err := b.newFolder(o.Name, "_series")
	if err != nil {
		return err
	}
	// With --json the plan's long table cannot push the forecast and its warnings out of the log.
	return b.launch("", "series", append(sitting{Seed: o.Seed}.flags(), "./"+folder, "--runs="+cmp.Or(o.Runs, "auto"), "--json")...)
}

func (b *Bench) advanceSeries(_ *http.Request, o struct {
	sitting
	Series string
	Again  bool
},
) error {
	progress, err := b.progress(o.Series)
	switch {
	case err != nil:
		return err
	case progress.Next == nil:
		return site.Conflict("every run of this series is done")
	}
	if _, err := b.shelf.Inside(progress.Next.Dir); err != nil {
		return err
	}
	return b.launch(progress.Next.Dir, "series", append(o.flags(), "./"+filepath.Clean(o.Series), "--next", fmt.Sprint("--again=", o.Again))...)
}
