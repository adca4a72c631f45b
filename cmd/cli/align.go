package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/setup/align"
)

func alignCommand(lab experiment.Lab) *cobra.Command {
	wiring := rig.Opts{Camera: lab.Camera}
	var cameraOnly bool
	cmd := &cobra.Command{
		Use:   "align",
		Short: "Set up the bench with a live picture, meters and test patterns",
		Long: `Serves a page with the camera's live picture and controls, focus and exposure
meters and the lanes found, and prints its address. The page can show test patterns
on the projector. Use it before calibrate. Ctrl-C ends it, with the projector black.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			wiring.Notify = func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "warning:", message) }
			view, err := align.Open(cmd.Context(), s, align.Opts{Opts: wiring, CameraOnly: cameraOnly, From: settingSources(cmd)})
			if !wiring.Dry && lab.Camera == nil {
				err = blameFolder(err, s, "camera.source")
			}
			if err != nil {
				return err
			}
			return servePage(cmd, s.Web, view, "focus")
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&wiring.Dry, "dry", false, "use an emulated rig")
	flags.Uint64Var(&wiring.Seed, "seed", 1, "fixes the emulated rig")
	flags.BoolVar(&cameraOnly, "camera-only", false, "leave the projector and the pins alone")
	settings.Flag(flags, "listen", "web.listen", "the page's `address`")
	cmd.MarkFlagsMutuallyExclusive("dry", "camera-only")
	return cmd
}
