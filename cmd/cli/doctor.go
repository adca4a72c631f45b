package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/setup/doctor"
)

func doctorCommand(lab experiment.Lab) *cobra.Command {
	var out string
	var notify, dry bool
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Try each device and setting, and say how to mend what fails",
		Long: `Lists this computer's cameras, outputs and pins, and then tries the configured
ones, the map, the exposure, the calibration and the room on the disk. It draws
nothing on the projector. It exits with 1 if a check fails.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			var report doctor.Report
			if !dry {
				report = doctor.Run(cmd.Context(), s, out, lab)
			} else if report, err = doctor.RunDry(cmd.Context(), s, out, lab); err != nil {
				return err
			}
			if notify {
				report.Notify(cmd.Context(), s.Webhook)
			}
			if wantsJSON(cmd) {
				err = printJSON(cmd, report)
			} else {
				err = printExamination(cmd.OutOrStdout(), report)
			}
			if err == nil && !report.OK {
				err = blameFolder(fmt.Errorf("these checks failed: %s", strings.Join(report.Failures(), ", ")), s, "camera.source", "calibration")
			}
			return err
		},
	}
	cmd.Flags().StringVar(&out, "out", ".", "the `folder` that runs will be recorded in")
	cmd.Flags().BoolVar(&notify, "notify", false, "also send a test message to webhook.url")
	cmd.Flags().BoolVar(&dry, "dry", false, "practise on the emulated rig")
	return cmd
}

func printExamination(w io.Writer, r doctor.Report) error {
	var cameras, outputs []string
	for _, c := range r.Cameras {
		cameras = append(cameras, fmt.Sprintf("%s (%s)", c.Path, c.Model))
	}
	for _, o := range r.Outputs {
		state := "off"
		if o.Width > 0 {
			state = fmt.Sprintf("%dx%d", o.Width, o.Height)
		}
		outputs = append(outputs, fmt.Sprintf("%s (%s)", o.Name, state))
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	list := func(title, separator string, items []string) {
		fmt.Fprintf(table, "%s\t%s\n", title, cmp.Or(strings.Join(items, separator), "none"))
	}
	list("cameras", "\n\t", cameras)
	list("outputs", ", ", outputs)
	list("framebuffers", ", ", r.Framebuffers)
	list("pins", " ", r.Pins)
	list("I²C buses", ", ", r.Buses)
	fmt.Fprintln(table)
	for _, c := range r.Checks {
		fmt.Fprintf(table, "%s\t%s\t%s\n", c.Status, c.Name, strings.ReplaceAll(c.Detail, "\n", "\n\t\t"))
	}
	return table.Flush()
}
