package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/results/chart"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/study/simulate"
)

// experiment is the condition of a run that is no control.
const experiment = "experiment"

// Condition is the runs that were made in the same way, and the paper's three
// criteria over them. Iterations are steps.
type Condition struct {
	Name string `json:"name"`
	simulate.Summary
	// MeanSeconds is the running time to a tour. It is nil as MeanIterations is.
	MeanSeconds     *float64           `json:"mean_seconds"`
	SecondsInterval *simulate.Interval `json:"mean_seconds_95"`

	runs []*Run // those that count
}

// traits returns what sets a run's condition, each as it would stand in a name.
// A trait that does not apply to the run is absent.
func traits(r *Run, byFolder bool) map[string]string {
	t := map[string]string{
		"cities": r.size(), "dry": "live", "step": "step " + r.info.Period.String(),
		"lanes": "chip for " + strconv.Itoa(r.info.ChipCities), // spare lanes are lit, and hurry the organism
	}
	t["light.rule"] = "light.rule " + cmp.Or(r.info.Rule, settings.RulePaper)
	t["run.until"] = "until a tour"
	if r.info.UntilLimit {
		t["run.until"] = "until the limit"
	}
	t["meter"] = "meter " + strconv.Itoa(r.info.Meter)
	if r.info.Dry {
		t["dry"] = "dry"
	}
	if byFolder {
		t["folder"] = "in " + r.folder()
	}
	if name := r.Meta[settings.MetaCondition]; name != "" {
		t["series"] = "planned as " + name
	}
	if r.ruleDigest != "" {
		t["rule's files"] = "version " + r.ruleDigest
	}
	s := r.settings
	if s == nil {
		return t
	}
	set := func(key, value string) { t[key] = key + " " + value }
	number := func(key string, value float64) { set(key, fmt.Sprint(value)) }
	set("light.color", chart.Hex(s.Light.Color))
	number("light.level", s.Light.Level)
	set("light.distances", s.Light.Distances)
	number("light.lambda", s.Light.Lambda)
	number("light.mu", s.Light.Mu)
	set("light.nu", "auto")
	if s.Light.Nu != nil {
		number("light.nu", *s.Light.Nu)
	}
	set("measure.mode", s.Measure.Mode)
	number("tour.full", s.Tour.Full)
	set("tour.steps", strconv.Itoa(s.Tour.Steps))
	set("tour.steady", s.Tour.Steady.String())
	if e := s.Emulator; r.info.Dry {
		set("emulator.model", strings.Join(append([]string{e.Model}, e.Mods...), " "))
		number("emulator.delta_in", e.DeltaIn)
		number("emulator.delta_out", e.DeltaOut)
		number("emulator.delta", e.Delta)
		set("emulator.veins", strconv.FormatBool(e.Veins))
		number("emulator.trail", e.Trail)
		number("emulator.halo", e.Halo)
		number("emulator.stain", e.Stain)
		number("emulator.fog", e.Fog)
		set("emulator.lamp", e.Lamp)
		set("emulator.lit_from", e.LitFrom)
		set("emulator.monochrome", strconv.FormatBool(e.Monochrome))
		set("emulator.filter", strconv.FormatBool(e.Filter))
		set("emulator.auto_exposure", strconv.FormatBool(e.AutoExposure))
		set("emulator.auto_white_balance", strconv.FormatBool(e.AutoWhiteBalance))
	}
	return t
}

// nameConditions calls each run's condition by its control or, if all are of a
// series, by the name that it has there. Traits that still differ are added.
func nameConditions(runs []*Run, byFolder bool) {
	planned := map[string][]*Run{}
	for _, run := range runs {
		name := run.Meta[settings.MetaCondition]
		planned[name] = append(planned[name], run)
	}
	if planned[""] != nil {
		nameByTraits(runs, byFolder, (*Run).control)
		return
	}
	for name, like := range planned {
		nameByTraits(like, byFolder, func(r *Run) string {
			if differ(like, (*Run).control) {
				return name + ", " + r.control()
			}
			return name
		})
	}
}

func nameByTraits(runs []*Run, byFolder bool, stem func(*Run) string) {
	all := make([]map[string]string, len(runs))
	first, differs := map[string]string{}, map[string]bool{}
	for i, run := range runs {
		all[i] = traits(run, byFolder)
		for key, value := range all[i] {
			if first[key] = cmp.Or(first[key], value); first[key] != value {
				differs[key] = true
			}
		}
	}
	for i, run := range runs {
		run.Condition = stem(run)
		for _, key := range slices.Sorted(maps.Keys(differs)) {
			if value, ok := all[i][key]; ok {
				run.Condition += ", " + value
			}
		}
	}
}

// group sorts the runs that count into conditions, experiments first.
func group(runs []*Run, byFolder bool) []*Condition {
	nameConditions(runs, byFolder)
	// An assay, a recording or a false start is compared with nothing, and must not lengthen the others' names.
	nameConditions(slices.DeleteFunc(slices.Clone(runs), func(r *Run) bool { return !r.HasMap() || r.Steps == 0 }), byFolder)
	counted := map[string][]*Run{}
	for _, run := range runs {
		if run.LeftOut = whyLeftOut(run, counted[run.Condition]); run.LeftOut == "" {
			counted[run.Condition] = append(counted[run.Condition], run)
		}
	}
	experiments, controls := []*Condition{}, []*Condition{}
	for _, name := range slices.Sorted(maps.Keys(counted)) {
		if c := newCondition(name, counted[name]); c.runs[0].control() == experiment {
			experiments = append(experiments, c)
		} else {
			controls = append(controls, c)
		}
	}
	return append(experiments, controls...)
}

// whyLeftOut keeps out the runs that say nothing of the organism, and those
// that would count one trial twice.
func whyLeftOut(r *Run, counted []*Run) string {
	switch {
	case r.Status == unfinished:
		return "it has not ended"
	case r.Status == feedback.Failed:
		return "the rig failed"
	case r.Steps == 0:
		return "it has no steps"
	case !r.HasMap():
		return "it has no map, and so no tour to compare"
	}
	for _, other := range counted {
		if r.info.Seed != other.info.Seed || r.info.Control != other.info.Control || mapKey(r) != mapKey(other) {
			continue
		}
		if r.info.Dry {
			return "it repeats " + other.Name + ", with the same seed"
		}
		if r.info.Started.Equal(other.info.Started) {
			return "it is a copy of " + other.Name
		}
	}
	return ""
}

func newCondition(name string, runs []*Run) *Condition {
	trials := make([]simulate.Trial, len(runs))
	for i, run := range runs {
		if run.Solved() {
			trials[i] = simulate.Trial{Steps: run.tourStep(), Tour: run.tour, RouteRatio: run.RouteRatio}
		}
	}
	c := &Condition{Name: name, Summary: simulate.Summarize(trials), runs: runs}
	seconds := func(steps float64) float64 { return max(steps-1, 0) * runs[0].info.Period.Seconds() }
	if c.MeanIterations != nil {
		c.MeanSeconds = new(seconds(*c.MeanIterations))
	}
	if steps := c.IterationsInterval; steps != nil {
		c.SecondsInterval = &simulate.Interval{seconds(steps[0]), seconds(steps[1])}
	}
	return c
}

// cautions names what a reader must know before trusting a comparison.
func cautions(runs []*Run, conditions []*Condition) []string {
	said := []string{}
	if len(runs) == 1 {
		return said
	}
	var counted []*Run
	for _, c := range conditions {
		counted = append(counted, c.runs...)
		if c.Trials < 2 {
			said = append(said, fmt.Sprintf("“%s” has one run, which is too few for an interval of its time or route ratio.", c.Name))
		}
	}
	limit := func(r *Run) time.Duration {
		if r.settings == nil {
			return 0
		}
		return r.settings.Run.Limit
	}
	ended := func(status feedback.Status) bool {
		return slices.ContainsFunc(counted, func(r *Run) bool { return r.Status == status })
	}
	for _, c := range []struct {
		applies bool
		text    string
	}{
		{len(conditions) == 1, "All runs that count share one condition, so nothing is tested. " +
			"To show optimisation, add blind controls (--control blind). To compare two sets of like runs, keep them in two folders and give --by-folder."},
		{len(counted) < len(runs), fmt.Sprintf("Left out: %d of the %d runs. The table of runs says why.", len(runs)-len(counted), len(runs))},
		{slices.ContainsFunc(counted, func(r *Run) bool { return len(r.Doubtful) > 0 }),
			"Some runs that count have doubtful steps, in which their light was not seen to arrive: consider leaving them out."},
		{ended(feedback.Stopped), "Runs that were stopped before a tour count as unsolved."},
		{slices.ContainsFunc(counted, func(r *Run) bool { return r.control() == settings.ControlYoked && r.Solved() }),
			"A yoked run that finds a tour has mostly been led to that of the run it plays, so its route ratio is no independent evidence."},
		{differ(counted, mapKey), "The runs use different maps, and some maps allow lower route ratios than others: " +
			"a difference is fair only if each condition had the same maps."},
		{differ(counted, limit) && ended(feedback.Timeout), "The runs had different time limits, which bears on success and time."},
	} {
		if c.applies {
			said = append(said, c.text)
		}
	}
	return said
}
