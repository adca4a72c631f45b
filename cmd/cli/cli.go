// Package cli is the amoebarig program: its commands, their flags and their printing.
//
// A lab's Go program calls [Main] with light rules or a camera of its own, and has
// all the rest: calibration, tracking, the safe light, the record, resume, replay,
// the page and the report. See examples/ownrule.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/experiment"
)

// The exit statuses that scripts rely on.
const (
	exitDone    = 0
	exitFailure = 1
	exitUsage   = 2
	exitNoTour  = 3
)

// errNoTour ends a command whose run found no tour and has said so itself.
var errNoTour = errors.New("the run ended without a tour")

// Main carries out the command line, and exits. The program starts copies of itself
// to read the camera and to guard the light, so main should do nothing before it.
func Main(o Opts) {
	os.Exit(execute(o.lab()))
}

func execute(lab experiment.Lab) int {
	if err := lab.Rules.Validate(); err != nil {
		fmt.Fprintf(os.Stderr, "amoebarig: in the call of cli.Main, %v\n", err)
		return exitFailure
	}
	ctx, stop := interruptible()
	defer stop()

	root := rootCommand(lab)
	called := false
	for _, cmd := range root.Commands() {
		nameWrongArguments(cmd)
		if run := cmd.RunE; run != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				called = true
				return run(cmd, args)
			}
		}
	}

	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errNoTour):
		return exitNoTour
	case !called:
		fmt.Fprintf(os.Stderr, "amoebarig: %v\nSee `%s --help`.\n", err, cmd.CommandPath())
		return exitUsage
	}
	fmt.Fprintf(os.Stderr, "amoebarig: %v\n", err)
	if usage.Is(err) {
		return exitUsage
	}
	return exitFailure
}

// interruptible returns a context that Ctrl-C, SIGTERM and SIGHUP end.
func interruptible() (context.Context, context.CancelFunc) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	// A closing terminal signals twice in a moment, which must not cut the clean
	// end short. A signal that comes later does end the program at once.
	context.AfterFunc(ctx, func() { time.AfterFunc(2*time.Second, stop) })
	return ctx, stop
}

func rootCommand(lab experiment.Lab) *cobra.Command {
	root := &cobra.Command{
		Use:   "amoebarig",
		Short: "Compute travelling-salesman tours with a living slime mould",
		Long: `amoebarig closes the loop between a camera, a model and a projector, so that
Physarum in a chip of lanes grows into a travelling-salesman tour.

Try it with no devices:  amoebarig run --dry

Exit status: 0 done, 1 a failure, 2 a wrong call, setting or input file,
3 a run that ended without a tour.`,
		Version:       programVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	flags := root.PersistentFlags()
	flags.String("config", "", "settings `file` (default rig.yaml in the working folder)")
	flags.StringArray("set", nil, "change one setting, as `key=value`; may be repeated")
	flags.Bool("json", false, "print the result as one JSON object")

	addGroup(root, "In a browser:", serveCommand(lab))
	addGroup(root, "Set up:", initCommand(), chipCommand(), doctorCommand(lab), alignCommand(lab), calibrateCommand(lab), teachCommand(), assayCommand(lab))
	addGroup(root, "Experiment:", runCommand(lab), resumeCommand(lab), seriesCommand(lab), releaseCommand(), emulateCommand())
	addGroup(root, "Results:", listCommand(), viewCommand(), reportCommand(), exportCommand(), replayCommand(lab), measureCommand(), analyzeCommand(), fitCommand())
	addGroup(root, "Model:", mapCommand(), simulateCommand(), reproduceCommand())
	root.AddCommand(versionCommand(), captureCommand(), guardCommand(), manualCommand())
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}
