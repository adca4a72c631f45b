package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/timetext"
)

const (
	oneRun  = "the folder of a run"
	anyRuns = oneRun + ", or a folder of runs"
)

// argumentMeanings explains the argument that a command cannot do without.
var argumentMeanings = map[string]string{
	"resume": oneRun, "export": oneRun, "replay": oneRun,
	"view": anyRuns, "report": anyRuns, "fit": anyRuns,
	"series":  "the folder of the series",
	"measure": "a photo, a folder of photos, a stack or a video",
	"analyze": "a folder of photos, a stack or a video",
	"manual":  "the folder to write to",
}

// nameWrongArguments rewords a command's check of how many arguments it has, and keeps a folder of
// runs from one that takes a run. No command has more than one kind of argument, which follows its name in Use.
func nameWrongArguments(cmd *cobra.Command) {
	check := cmd.Args
	if check == nil {
		return
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		words := append(strings.Fields(cmd.Use), "")
		name := strings.Trim(words[1], "[].…")
		switch err := check(cmd, args); {
		case err == nil && argumentMeanings[cmd.Name()] == oneRun:
			return refuseFolderOfRuns(cmd.Name(), args[0])
		case err == nil:
			return nil
		case len(args) == 0:
			return wrongCall(cmd, "needs %s", strings.TrimSuffix(name+": "+argumentMeanings[cmd.Name()], ": "))
		case check(cmd, args[:1]) == nil:
			return wrongCall(cmd, "takes one %s, but was also given %s", name, someOf(args[1:], "%q"))
		}
		return wrongCall(cmd, "takes no argument, but was given %s", someOf(args, "%q"))
	}
}

// wrongCall says what a command needs or takes, and gives its usage line.
func wrongCall(cmd *cobra.Command, format string, args ...any) error {
	return usage.Errorf("%s %s\nUsage: %s", cmd.Name(), fmt.Sprintf(format, args...), cmd.UseLine())
}

// someOf lists the first few items, and counts the rest.
func someOf(items []string, format string) string {
	const few = 3
	shown := slices.Clone(items[:min(few, len(items))])
	for i, item := range shown {
		shown[i] = fmt.Sprintf(format, item)
	}
	if len(items) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(items)-few)
	}
	return strings.Join(shown, ", ")
}

// durationVar is pflag's DurationVar for times as the settings take them.
func durationVar(flags *pflag.FlagSet, field *time.Duration, name string, initial time.Duration, help string) {
	*field = initial
	flags.Var(durationFlag{field}, name, help)
}

type durationFlag struct{ field *time.Duration }

func (durationFlag) Type() string { return "duration" }

func (f durationFlag) String() string {
	if *f.field == 0 {
		return "0" // which the help does not show as a default
	}
	return timetext.Format(*f.field)
}

func (f durationFlag) Set(text string) (err error) {
	if *f.field, err = timetext.Parse(text); err != nil {
		return usage.Errorf("write a time with its unit, like 6s, 10m, 1h30m or 2d")
	}
	return nil
}
