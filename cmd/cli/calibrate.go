package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/setup/calibrate"
)

func calibrateCommand(lab experiment.Lab) *cobra.Command {
	var photo string
	var empty bool
	wiring := rig.Opts{Camera: lab.Camera}
	cmd := &cobra.Command{
		Use:   "calibrate",
		Short: "Find the lanes, the projector and the delay",
		Long: `With the chip in place and its lanes empty, find every lane in the camera's
picture, map the projector, measure how long a mask takes to reach a frame, and
check all that by lighting lanes. The hub may hold the organism.

It writes the calibration file and an overlay picture: open that and see that A1
is where you expect it. If the check fails, the old file is kept.

--empty serves a fresh chip, or a filter that was fitted after calibrating. It takes
the picture of the empty lanes again, and keeps the optics, the delay and what the
meter was taught. One flash on the lanes' outer halves finds out whether the camera
sees the projector. The camera and the projector must not have moved.`,
		Example: `  amoebarig calibrate
  amoebarig calibrate --empty
  amoebarig calibrate --image empty.png
  amoebarig calibrate --image empty.png --lanes empty.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if wiring.Dry && !cmd.Flags().Changed("out") {
				s.Calibration = experiment.DryCalibration // never in place of a real rig's
			}
			if err := wholefile.Check(s.Calibration); err != nil {
				return usage.Wrap(err)
			}
			wiring.Notify = func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), message) }
			var cal *calibration.Calibration
			old, err := calibration.Load(s.Calibration) // Only --empty needs one.
			switch {
			case photo != "":
				cal, err = calibrate.FromPhoto(s, photo)
			case !empty:
				cal, err = calibrate.FromRig(cmd.Context(), s, wiring)
			case err != nil:
				return blameFolderForRun(usage.Errorf("--empty needs a whole calibration to start from: %w", err), s, wiring.Dry)
			default:
				cal, err = calibrate.RetakeEmpty(cmd.Context(), s, wiring, old)
			}
			if err != nil {
				if _, missing := os.Stat(s.Calibration); missing == nil {
					err = fmt.Errorf("%w\n%s is kept as it was", err, s.Calibration)
				}
				if photo == "" && !wiring.Dry && lab.Camera == nil && cmd.Context().Err() == nil {
					return blameFolder(err, s, "camera.source")
				}
				return err
			}
			files, err := calibrate.Save(cal, s.Calibration)
			if err != nil {
				return err
			}
			for _, remark := range calibrate.Remarks(s, cal, old, files) {
				wiring.Notify("warning: " + remark)
			}
			if photo == "" && !wiring.Dry {
				defer fmt.Fprintln(cmd.ErrOrStderr(), staysBlack)
			}
			if wantsJSON(cmd) {
				return printJSON(cmd, summarise(cal, files))
			}
			describeCalibration(cmd.OutOrStdout(), summarise(cal, files))
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&photo, "image", "", "find the lanes alone, in this `photo` of the empty chip")
	flags.BoolVar(&empty, "empty", false, "take only the picture of the empty lanes again, for a fresh chip or a filter")
	flags.BoolVar(&wiring.Dry, "dry", false, "practise on the emulated rig, and write "+experiment.DryCalibration)
	flags.Uint64Var(&wiring.Seed, "seed", 1, "which emulated rig")
	settings.Flag(flags, "lanes", "chip.lanes", "lanes drawn in LabelMe, as a JSON `file`")
	settings.Flag(flags, "cities", "chip.cities", "the chip's `n`")
	settings.Flag(flags, "out", "calibration", "the calibration `file`")
	cmd.MarkFlagsMutuallyExclusive("image", "dry")
	cmd.MarkFlagsMutuallyExclusive("empty", "image")
	cmd.MarkFlagsMutuallyExclusive("empty", "lanes")
	return cmd
}

// calibrationJSON is what calibrate prints. What was not measured is null.
type calibrationJSON struct {
	calibrate.Files
	Lanes          int      `json:"lanes"`
	CameraError    *float64 `json:"camera_error_px"`
	ProjectorError *float64 `json:"projector_error_px"`
	Delay          *float64 `json:"delay_s"`
	FramePeriod    *float64 `json:"frame_period_s"`
	LightSeen      *bool    `json:"light_seen"`
	AutoExposure   *bool    `json:"auto_exposure"`
	AutoBalance    *bool    `json:"auto_white_balance"`
}

func summarise(cal *calibration.Calibration, files calibrate.Files) calibrationJSON {
	out := calibrationJSON{Files: files, Lanes: len(cal.Lanes)}
	if cal.CameraError.Points > 0 {
		out.CameraError = &cal.CameraError.RMS
	}
	if cal.Projector != nil {
		out.ProjectorError, out.Delay, out.FramePeriod = &cal.ProjectorError.RMS, new(cal.Delay.Seconds()), new(cal.FramePeriod.Seconds())
		out.LightSeen, out.AutoExposure, out.AutoBalance = new(!cal.LightUnseen), &cal.AutoExposure, &cal.AutoWhiteBalance
	}
	return out
}

func describeCalibration(out io.Writer, c calibrationJSON) {
	const heldOut = "pixels RMS, on points left out of the fit"
	fmt.Fprintf(out, "lanes            %d\n", c.Lanes)
	if c.CameraError != nil {
		fmt.Fprintf(out, "camera error     %.2f %s\n", *c.CameraError, heldOut)
	}
	if c.ProjectorError != nil {
		fmt.Fprintf(out, "projector error  %.2f %s\n", *c.ProjectorError, heldOut)
		delay := time.Duration(*c.Delay * float64(time.Second)).Round(time.Millisecond)
		fmt.Fprintf(out, "delay            %v, at %.1f frames a second\n", delay, 1 / *c.FramePeriod)
		fmt.Fprintf(out, "the light        %s by the camera\n", map[bool]string{true: "is seen", false: "is not seen"}[*c.LightSeen])
		const allowedFor = "automatic, which is allowed for"
		if *c.AutoExposure {
			fmt.Fprintln(out, "exposure        ", allowedFor)
		}
		if *c.AutoBalance {
			fmt.Fprintln(out, "white balance   ", allowedFor)
		}
	}
	fmt.Fprintf(out, "file             %s\noverlay          %s\n", c.Calibration, c.Overlay)
	if c.Previous != "" {
		fmt.Fprintf(out, "the old file     %s\n", c.Previous)
	}
}
