package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/setup/calibrate"
)

func teachCommand() *cobra.Command {
	var overlay string
	var forget bool
	cmd := &cobra.Command{
		Use:   "teach MARKS.json",
		Short: "Show the meter what organism, trail and agar look like",
		Long: `In LabelMe, open one picture from the calibrated camera. Draw a few small shapes,
and label them organism, trail and agar. Any one of the three may be missing.
Mark thin veins as well as thick fronts, and keep each shape inside its class.

teach stores what it learns in the calibration, where run and measure find it.
It prints how well the classes part, and draws what now counts as organism.
A new calibration starts untaught. Dry runs take their lesson from
` + experiment.DryCalibration + `, which calibrate --dry writes: name it with --calibration.`,
		Example: "  amoebarig teach marks.json\n  amoebarig teach --forget",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := loadSettings(cmd)
			switch {
			case err != nil:
				return err
			case forget == (len(args) == 1):
				return usage.Errorf("give either the file of marks that LabelMe saved, or --forget")
			case forget:
				return calibrate.Keep(s.Calibration, nil)
			}
			taught, err := calibrate.Teach(s, args[0], overlay)
			if err != nil {
				return err
			}
			return printTaught(cmd, taught)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&overlay, "overlay", "", "draw what counts into this PNG `file` (default beside the calibration)")
	flags.BoolVar(&forget, "forget", false, "take what was taught out of the calibration")
	settings.Flag(flags, "calibration", "calibration", "the calibration `file`")
	return cmd
}

func printTaught(cmd *cobra.Command, t calibrate.Taught) error {
	for _, warning := range t.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
	if wantsJSON(cmd) {
		return printJSON(cmd, t)
	}
	for _, s := range t.Separations {
		fmt.Fprintf(cmd.OutOrStdout(), "organism against %s: %.0f%% of the marked pixels come out right\n", s.From, 100*s.Correct)
	}
	if t.Stored {
		fmt.Fprintf(cmd.OutOrStdout(), "stored in %s; check what now counts in %s\n", t.Calibration, t.Overlay)
	}
	return nil
}
