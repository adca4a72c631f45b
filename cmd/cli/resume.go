package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
)

func resumeCommand(lab experiment.Lab) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "resume DIR",
		Short: "Carry on an interrupted run in the same record",
		Long: `Carry on a run that was stopped, killed or cut off by a power failure. It keeps
its own map, calibration and picture of the empty lanes, and the gap is marked.

Settings that say only where the devices are, the time limit and the secrets are
read again from the settings file that the run began with, or from --config.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			outliveTheLog()
			before := runlist.Read(args[0])
			o, err := experiment.Resume(cmd.Context(), args[0], settingSources(cmd), thisProgram(cmd, lab))
			if o.Status == "" {
				return err
			}
			idle := err == nil && isFinal(o.Status) && o.Status == before.Status && o.Steps == before.Steps
			if idle {
				fmt.Fprintf(cmd.ErrOrStderr(), "resume did nothing: the run in %s is already %s. This is how it ended:\n", o.Dir, o.Status)
			}
			used, _ := settingsOfResume(o, settingSources(cmd)) // They only word the way to carry on.
			return printOutcome(cmd, o, used, err, !idle && !o.Info.Dry)
		},
	}
	sittingFlags(cmd)
	limitFlag(cmd)
	trustFlag(cmd)
	return cmd
}
