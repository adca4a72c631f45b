package cli

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/experiment/series"
	"github.com/amoebarig/amoebarig/internal/results/report"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// seriesCall is one call of the series command.
type seriesCall struct {
	cmd                           *cobra.Command
	lab                           experiment.Lab
	request                       series.Request
	runs                          string
	dry, next, all, again, report bool
}

func seriesCommand(lab experiment.Lab) *cobra.Command {
	c := &seriesCall{lab: lab}
	c.cmd = &cobra.Command{
		Use:   "series DIR",
		Short: "Plan runs of several conditions in random blocks, start each, and report on all",
		Long: `With --runs, plan a series in DIR: each block has one run of every condition, in
random order. The plan keeps the map, and what flags and --set say of the experiment.

With no flags, show what is done and which run is next. --next starts that run, with
the plan's settings laid over your own. --dry rehearses, and uses up no run of the plan.`,
		Example: `  amoebarig series trial --runs auto --map towns.csv
  amoebarig series levels --runs 6 --condition bright --condition dim:light.level=0.5
  amoebarig series trial --dry --all --report
  amoebarig series trial --next --meta age=3d
  amoebarig series trial --report`,
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error { return c.run(args[0]) },
	}
	flags := c.cmd.Flags()
	flags.StringVar(&c.runs, "runs", "", "plan `N` runs of each condition; auto takes N from a power estimate on the equations")
	flags.StringArrayVar(&c.request.Conditions, "condition", nil,
		"a `NAME`, or NAME:key=value; repeat it for more conditions or settings (default experiment and blind)")
	flags.Uint64Var(&c.request.Seed, "seed", 0, "fixes the order, and each run's seed (default a random one, which is recorded)")
	flags.BoolVar(&c.next, "next", false, "start the next run")
	flags.BoolVar(&c.all, "all", false, "with --dry, make all the runs that are left")
	flags.BoolVar(&c.again, "again", false, "start the next run afresh, although it was begun and cut off")
	flags.BoolVar(&c.report, "report", false, "write report.html on the runs so far, in their folder")
	flags.Bool("trust-program", false, "start a rule's command although only the plan names it")
	settings.Flag(flags, "map", "map", "the map `file`")
	settings.Flag(flags, "cities", "chip.cities", "the chip's `n`")
	settings.Flag(flags, "limit", "run.limit", "end each run after this running `time`")
	rehearsalFlags(c.cmd, &c.dry)
	return c.cmd
}

func (c *seriesCall) say(text string) { fmt.Fprintln(c.cmd.ErrOrStderr(), text) }

func (c *seriesCall) run(dir string) error {
	starts := c.next || c.all || c.again
	switch {
	case c.all && !c.dry:
		return usage.Errorf("each real run needs a fresh culture: start them one by one with --next, or add --dry")
	case c.cmd.Flags().Changed("meta") && !starts:
		return usage.Errorf("--meta describes one run: give it with --next, or put what holds for all in run.meta")
	}
	plan, err := c.plan(dir)
	if err != nil {
		return err
	}
	var last experiment.Outcome
	if starts {
		if last, err = c.advance(plan); err != nil {
			return err
		}
	}
	progress := plan.Progress(c.dry)
	if err := c.print(progress); err != nil {
		return err
	}
	if last.Status == "" || isFinal(last.Status) || (c.all && progress.Next == nil) {
		return nil
	}
	return errNoTour
}

// advance makes the next run, or with --all the rest, and returns how the last ended.
func (c *seriesCall) advance(plan *series.Plan) (last experiment.Outcome, err error) {
	next := plan.Progress(c.dry).Next
	if next == nil {
		c.say("No run is left to start.")
	}
	for ; next != nil; next = plan.Progress(c.dry).Next {
		if last, err = c.start(plan, *next); err != nil || last.Steps == 0 {
			break
		}
		if !c.all || last.Status == feedback.Stopped || last.Status == feedback.Failed {
			break
		}
	}
	return last, err
}

// plan makes one if the flags ask for that, and else opens it.
func (c *seriesCall) plan(dir string) (*series.Plan, error) {
	flags, r := c.cmd.Flags(), c.request
	if !flags.Changed("runs") && !flags.Changed("condition") && !flags.Changed("seed") {
		plan, err := series.Open(dir)
		if err != nil {
			return nil, err
		}
		return plan, plan.CheckFlags(settingSources(c.cmd))
	}
	if r.Runs, _ = strconv.Atoi(c.runs); c.runs != "auto" && (r.Runs < 1 || r.Runs > series.MaxRuns) {
		return nil, usage.Errorf("to plan a series, give --runs a number from 1 to %d for each condition, or auto", series.MaxRuns)
	}
	if !flags.Changed("seed") {
		r.Seed = rand.Uint64N(1_000_000_000)
	}
	r.Own, r.Rules, r.Notify = settingSources(c.cmd), c.lab.Rules, c.say
	return series.Create(c.cmd.Context(), dir, r)
}

func (c *seriesCall) start(plan *series.Plan, slot series.Slot) (outcome experiment.Outcome, err error) {
	if slot.Run != nil && slot.Run.Status == runlist.Unfinished && !c.again {
		return outcome, usage.Errorf("run %d is still going, or was cut off: carry it on with `%s resume %s`, or start it afresh with --again",
			slot.Number, programName(), shellPath(slot.Run.Dir))
	}
	program := thisProgram(c.cmd, c.lab)
	s, err := plan.Settings(slot, program.Trust.Own, program.Trust.RunFolder)
	if err != nil {
		return outcome, err
	}
	if err := applyRehearsalFlags(c.cmd, s, c.dry); err != nil {
		return outcome, err
	}
	outliveTheLog()
	c.say(fmt.Sprintf("starting run %d, of block %d: %s", slot.Number, slot.Block, slot.Condition))
	outcome, err = experiment.Start(c.cmd.Context(), s, experiment.Opts{Dry: c.dry, Seed: slot.Seed, Dir: slot.Dir, Program: program})
	if outcome.LikelyCause != "" {
		c.say("likely cause: " + outcome.LikelyCause)
	}
	switch line := resumeLine(c.cmd, outcome, s); {
	case line == "":
	case outcome.Status == feedback.Stopped:
		c.say("A stopped run counts as unsolved, unless you carry it on with: " + line)
	case outcome.Status == feedback.Failed:
		c.say("--next starts a failed run afresh, unless you carry it on with: " + line)
	case !c.all:
		c.say("The run counts as it is. To give it more time than the others had: " + line)
	}
	if !c.dry && outcome.Steps > 0 {
		c.say(staysBlack)
	}
	return outcome, blameFolderForRun(err, s, c.dry)
}

func (c *seriesCall) print(progress series.Progress) (err error) {
	out, text := struct {
		series.Progress
		File   string         `json:"file,omitempty"`
		Report *report.Report `json:"report,omitempty"`
	}{Progress: progress}, progress.Text()
	if c.report {
		if progress.Begun() == nil {
			return usage.Errorf("%s has no runs yet: start one with --next; --dry reports on the rehearsal", progress.Dir)
		}
		if out.Report, err = report.Build(c.cmd.Context(), progress.Begun(), report.Opts{Program: programVersion()}); err != nil {
			return err
		}
		out.File = filepath.Join(progress.Dir, "report.html")
		if err := wholefile.Write(out.File, out.Report.WriteHTML); err != nil {
			return err
		}
		text += fmt.Sprintf("\n%s\nwrote %s\n", out.Report.Summary(), out.File)
	}
	if wantsJSON(c.cmd) {
		return printJSON(c.cmd, out)
	}
	_, err = fmt.Fprint(c.cmd.OutOrStdout(), text)
	return err
}
