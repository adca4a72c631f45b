// Package report turns run folders into one self-contained web page: what each
// run found, and whether the conditions among them differ.
package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/amoebarig/amoebarig/internal/command/usage"
)

// MaxDetailed is the most runs that a report shows one by one, with their
// figures. More than that appear in its tables alone.
const MaxDetailed = 12

// Opts adjusts a report.
type Opts struct {
	// ByFolder keeps runs apart by the folder that holds them, for conditions
	// that no setting records, such as the strain.
	ByFolder bool
	// Program is the version of the program that writes the report.
	Program string
	// Skip, if set, is asked whether to go on without a run that cannot be read.
	Skip func(dir string, err error) bool
}

// Report is what a set of runs shows.
type Report struct {
	Runs       []*Run       `json:"runs"`
	Conditions []*Condition `json:"conditions"`
	Tests      []Test       `json:"tests"`
	// Cautions say what could make a comparison mislead.
	Cautions []string `json:"cautions"`

	program string
}

// Build reads the runs, which may still be going, and compares their conditions.
func Build(ctx context.Context, dirs []string, o Opts) (*Report, error) {
	r := &Report{program: o.Program}
	var judge judge
	for _, dir := range dirs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		run, err := readRun(ctx, dir, len(dirs) <= MaxDetailed)
		if err != nil && ctx.Err() == nil && o.Skip != nil && o.Skip(dir, err) {
			continue
		}
		if err != nil {
			return nil, err
		}
		run.Number = len(r.Runs) + 1
		judge.judge(run)
		r.Runs = append(r.Runs, run)
	}
	if len(r.Runs) == 0 {
		return nil, usage.Errorf("none of the runs can be read")
	}
	nameRuns(r.Runs)
	r.Conditions = group(r.Runs, o.ByFolder)
	r.Tests = compare(r.Conditions)
	r.Cautions = cautions(r.Runs, r.Conditions)
	return r, nil
}

// Figure is a plot.
type Figure struct {
	File string // a name for it, which no other figure of the report has
	SVG  string
}

// Figures returns every plot of the report.
func (r *Report) Figures() []Figure {
	var figures []Figure
	if f := r.conditionsFigure(); f != nil {
		figures = append(figures, *f)
	}
	for _, run := range r.Runs {
		if run.trace == nil {
			continue
		}
		f, beat := r.figuresOf(run), r.rhythmOf(run)
		for _, figure := range []*Figure{f.Tour, f.Rank, f.Tours, f.Lanes, f.Final, f.Dose, f.Rig, beat.Kymograph, beat.Ring, beat.Course} {
			if figure != nil {
				figures = append(figures, *figure)
			}
		}
	}
	return figures
}

// runFigures are the plots of one run. Those that it has no data for are nil.
type runFigures struct {
	Tour, Rank, Tours, Lanes, Final, Dose, Rig *Figure
}

func (r *Report) figuresOf(run *Run) runFigures {
	named := func(name, svg string) *Figure { return &Figure{r.prefix(run) + name + ".svg", svg} }
	var f runFigures
	if run.HasMap() {
		f.Tour = named("tour", drawTour(run))
	}
	if len(run.formed) > 0 {
		f.Tours = named("tours", drawTours(run))
	}
	if run.Solved() {
		f.Rank = named("rank", drawRank(run))
	}
	if run.Steps > 0 {
		f.Lanes, f.Dose, f.Rig = named("lanes", drawLanes(run)), named("dose", drawDose(run)), named("rig", drawRig(run))
	}
	if run.trace.last.X != nil {
		f.Final = named("occupancy", drawFinal(run))
	}
	return f
}

// prefix tells the files of one run from those of another.
func (r *Report) prefix(run *Run) string {
	if len(r.Runs) == 1 {
		return ""
	}
	return fmt.Sprintf("run%d-", run.Number)
}

// differ reports whether the runs disagree in something.
func differ[T comparable](runs []*Run, of func(*Run) T) bool {
	return slices.ContainsFunc(runs, func(run *Run) bool { return of(run) != of(runs[0]) })
}
