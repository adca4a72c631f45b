package cli

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/results/analyze"
	"github.com/amoebarig/amoebarig/internal/settings"
)

func analyzeCommand() *cobra.Command {
	var opts analyze.Opts
	cmd := &cobra.Command{
		Use:   "analyze SOURCE… --out DIR",
		Short: "Turn a time-lapse of your own into a run folder",
		Long: `Measure each frame of a folder of photos, a TIFF stack or a video, and keep the
result as a run folder, on which view, report, export and replay work. It needs
no projector and no map, only a calibration from "amoebarig calibrate --image".

Step 1 is the first frame. Times come from --every, or else from the files' own
metadata, with their gaps. A frame that cannot be measured is a missed step.`,
		Example: `  amoebarig calibrate --image empty.png --lanes lanes.json
  amoebarig analyze day1 --out runs/day1
  amoebarig analyze film.mp4 --every 6s --out runs/film`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if opts.Dir == "" {
				return wrongCall(cmd, "needs a new folder for the run: name it with --out")
			}
			if cmd.Flags().Changed("every") && opts.Every < time.Millisecond {
				return usage.Errorf("--every is %v: give the time from one frame to the next, of 1ms or more", opts.Every)
			}
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if err := applyMeta(cmd, s); err != nil {
				return err
			}
			program, err := os.Executable()
			if err != nil {
				return err
			}
			opts.Version, opts.Worker, opts.Log = programVersion(), []string{program, "capture"}, cmd.ErrOrStderr()
			result, err := analyze.Run(cmd.Context(), s, args, opts)
			if err != nil {
				return err
			}
			if wantsJSON(cmd) {
				return printJSON(cmd, result)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "steps: %d (%d missed)\ntime: %v, with frames %v apart (gaps: %d)\nrun folder: %s\n",
				result.Steps, result.Missed, result.Elapsed, result.Period, result.Gaps, result.Dir)
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.Dir, "out", "", "a new `folder` for the run")
	durationVar(flags, &opts.Every, "every", 0, "the `time` from one frame to the next, such as 6s or 5m (default the files' own times)")
	metaFlag(cmd)
	settings.Flag(flags, "mode", "measure.mode", "`area` or reach")
	settings.Flag(flags, "calibration", "calibration", "the calibration `file`")
	return cmd
}
