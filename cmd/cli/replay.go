package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/experiment"
)

func replayCommand(lab experiment.Lab) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay DIR",
		Short: "Measure and decide again from a run's saved frames",
		Long: `Put the saved frames through the loop again, and list each step that differs from
the record. Steps whose frame was not kept are decided again from their recorded
occupancy. The run is never altered.

With the run's own settings, a difference gives exit status 1. With others, from
--set, --config or the environment, it shows what they would have changed at each
step, though not how the organism would have answered.

What the meter was taught during the run applies from the same step again. With
another calibration, that file's lesson holds throughout.

Where the run was measured by another version of the meter, the replay says so
and marks the differences that come of it. Those leave the exit status at 0.`,
		Example: `  amoebarig replay runs/monday
  amoebarig replay runs/monday --set measure.mode=reach`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := experiment.Replay(cmd.Context(), args[0], settingSources(cmd), thisProgram(cmd, lab))
			if err != nil {
				return err
			}
			if wantsJSON(cmd) {
				err = printJSON(cmd, r)
			} else {
				describeReplay(cmd.OutOrStdout(), r)
			}
			if err == nil && !r.Agrees() && len(r.Changed) == 0 {
				return errors.New("with the run's own settings, the replay differs from the record")
			}
			return err
		},
	}
	trustFlag(cmd)
	return cmd
}

func describeReplay(out io.Writer, r experiment.Replayed) {
	if r.MeterChanged {
		versions := strings.ReplaceAll(strings.Trim(fmt.Sprint(r.RecordedMeters), "[]"), " ", " and then ")
		fmt.Fprintf(out, "the meter has changed: the run was measured by version %s, and this program has version %d. "+
			"Steps marked (changed meter) show what it reads otherwise; they are no fault of the record\n", versions, r.Meter)
	}
	for _, d := range r.Differences {
		var parts []string
		if d.Frame != "" {
			parts = append(parts, "the frame is "+d.Frame)
		}
		if d.Lane != "" {
			parts = append(parts, fmt.Sprintf("X differs most in %s, by %+.4f", d.Lane, d.Change))
		}
		if d.ThicknessLane != "" {
			parts = append(parts, fmt.Sprintf("thickness differs most in %s, by %+.4f", d.ThicknessLane, d.ThicknessChange))
		}
		if d.Lit != nil {
			parts = append(parts, "now lit: "+strings.Join(d.Lit, " "))
		}
		if d.Dark != nil {
			parts = append(parts, "now dark: "+strings.Join(d.Dark, " "))
		}
		if d.Dimmed != nil {
			parts = append(parts, "now at another level: "+strings.Join(d.Dimmed, " "))
		}
		mark := ""
		if d.MeterChanged {
			mark = " (changed meter)"
		}
		fmt.Fprintf(out, "step %d%s: %s\n", d.Step, mark, strings.Join(parts, "; "))
	}
	if len(r.Changed) > 0 {
		fmt.Fprintln(out, "changed settings:", strings.Join(r.Changed, ", "))
	}
	fmt.Fprintf(out, "%d of %d steps differ; %d were measured again from their frames\n", len(r.Differences), r.Steps, r.Frames)
	if r.MeterChanged {
		fmt.Fprintf(out, "the changed meter explains %d of those differences\n", r.ByMeter())
	}
	if r.LightAsRecorded {
		fmt.Fprintln(out, "the light was taken from the record, and not decided again; a rule's program is started only with --trust-program")
	}
	if !r.NoMap {
		fmt.Fprintf(out, "recorded tour: %s\nreplayed tour: %s\n", describeTour(r.Recorded), describeTour(r.Found))
	}
}

func describeTour(r *experiment.TourAt) string {
	if r == nil {
		return "none"
	}
	return fmt.Sprintf("%s, at step %d", strings.Join(r.Tour, " → "), r.Step)
}
