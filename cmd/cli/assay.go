package cli

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/setup/assay"
)

func assayCommand(lab experiment.Lab) *cobra.Command {
	var opts assay.Opts
	cmd := &cobra.Command{
		Use:   "assay",
		Short: "Find out whether, and from which level, the light repels this culture",
		Long: `Wait in the dark until branches are out. Then deal the lanes at random to dark and
four levels up to light.level, anew every eight minutes, and measure their retreat.

It answers with the level to use and the latency, or that there is no response, or
that it cannot tell. It needs no map, and is recorded like any run.`,
		Example: `  amoebarig assay
  amoebarig assay --dry --cities 4 --set emulator.model=living --set light.color=red`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if err := applyRehearsalFlags(cmd, s, opts.Dry); err != nil {
				return err
			}
			if !cmd.Flags().Changed("seed") {
				opts.Seed = rand.Uint64N(1_000_000_000)
			}
			opts.Program = thisProgram(cmd, lab)
			outliveTheLog()
			result, err := assay.Run(cmd.Context(), s, opts)
			if result == nil {
				return blameFolderForRun(err, s, opts.Dry)
			}
			if !opts.Dry {
				defer fmt.Fprintln(cmd.ErrOrStderr(), staysBlack)
			}
			if wantsJSON(cmd) {
				return errors.Join(err, printJSON(cmd, result))
			}
			fmt.Fprint(cmd.OutOrStdout(), result.Text())
			return err
		},
	}
	flags := cmd.Flags()
	durationVar(flags, &opts.For, "for", 40*time.Minute, "the `time` under light, once branches are out")
	durationVar(flags, &opts.Wait, "wait", 45*time.Minute, "the longest `time` to wait for branches")
	flags.StringVar(&opts.Dir, "out", "", "a new `folder` for the run (default runs/DATE_TIME)")
	flags.Uint64Var(&opts.Seed, "seed", 0, "fixes the deals, and all of a dry run (default a random one, which is recorded)")
	settings.Flag(flags, "cities", "chip.cities", "the chip's `n`")
	settings.Flag(flags, "step", "step", "the `time` between steps")
	rehearsalFlags(cmd, &opts.Dry)
	return cmd
}
