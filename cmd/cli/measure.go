package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/results/photos"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/sight"
)

func measureCommand() *cobra.Command {
	var overlay string
	cmd := &cobra.Command{
		Use:   "measure IMAGE…",
		Short: "Measure the occupancy of the lanes in photos",
		Long: `Find the chip in each photo, and print the occupancy of each lane as CSV with
the columns image, lane and x. Photos are PNG, JPEG or TIFF, in colour or grey,
whole or as a run has cropped them. A folder stands for the photos in it, 9 before
10. A TIFF stack or a video stands for its frames, named like stack.tif#3.

They are compared with the picture of the empty lanes in the calibration file,
which "amoebarig calibrate --image" makes from one photo. A photo that cannot be
measured gets a message and no rows, and the exit status is 2. Where the meter is
unsure of a lane it warns, and "amoebarig teach" is the cure.`,
		Example: `  amoebarig calibrate --image empty.png
  amoebarig measure day1/*.png > day1.csv
  amoebarig measure --mode reach --overlay counted day1`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			cal, err := calibration.Load(s.Calibration)
			if err != nil {
				return usage.Wrap(err)
			}
			program, err := os.Executable()
			if err != nil {
				return err
			}
			batch, err := photos.New(cal, args, photos.Opts{
				Sight:   sight.Opts{Mode: occupancy.Mode(s.Measure.Mode), Track: s.Measure.Track},
				Overlay: overlay,
				Worker:  []string{program, "capture"},
				Warn:    warn(cmd),
			})
			if err != nil {
				return usage.Wrap(err)
			}
			return printMeasurements(cmd, batch)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&overlay, "overlay", "", "draw what was counted into this `folder`, or for one photo into a .png file")
	settings.Flag(flags, "mode", "measure.mode", "`area` or reach")
	settings.Flag(flags, "calibration", "calibration", "the calibration `file`")
	return cmd
}

func printMeasurements(cmd *cobra.Command, batch *photos.Batch) error {
	table := photos.NewTable(cmd.OutOrStdout())
	var results []photos.Result
	failed, all := 0, 0
	err := batch.Each(cmd.Context(), func(r photos.Result) error {
		if all++; r.Error != "" {
			failed++
			fmt.Fprintln(cmd.ErrOrStderr(), r.Error)
		}
		for _, warning := range r.Warnings {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s: %s\n", r.Image, warning)
		}
		if wantsJSON(cmd) {
			results = append(results, r)
			return nil
		}
		return table.Add(r)
	})
	if wantsJSON(cmd) {
		err = errors.Join(err, printJSON(cmd, map[string][]photos.Result{"images": results}))
	}
	if err == nil && failed > 0 {
		return usage.Errorf("%d of %d photos could not be measured", failed, all)
	}
	return err
}
