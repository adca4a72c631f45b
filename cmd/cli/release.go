package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/rig"
)

func releaseCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "release",
		Short: "Give the projector back to the desktop",
		Long: `After any other command the projector stays black, because a desktop would light
the whole organism. Take the chip out or cover it before you release.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if err := rig.Release(s); err != nil {
				return blameFolder(err, s, "projector.driver", "projector.display", "projector.output")
			}
			if wantsJSON(cmd) {
				return printJSON(cmd, map[string]bool{"released": true})
			}
			fmt.Fprintln(cmd.ErrOrStderr(), "The projector is released.")
			return nil
		},
	}
}
