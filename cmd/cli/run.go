package cli

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
)

func runCommand(lab experiment.Lab) *cobra.Command {
	var opts experiment.Opts
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run an experiment, or rehearse one with --dry",
		Long: `Run steps until the organism spells a tour, the time limit is reached, or you
press Ctrl-C. Every step is committed to the run folder.

The setting light.rule chooses what decides the light: the paper's rule, softassign,
a program of your own, or a protocol of timed light. The last two need no map.

With --dry an emulated rig and organism take the place of the devices. It needs
no settings; with a rig.yaml it rehearses that chip and map.

` + emulator.FaultHelp(),
		Example: `  amoebarig run --dry
  amoebarig run --dry --speed 60 --fault hand@20+3 --fault jolt@50
  amoebarig run --map towns.csv --out runs/monday
  amoebarig run --control blind`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if opts.Dry && isRecording(s.Camera.Source) {
				fmt.Fprintf(cmd.ErrOrStderr(), "warning: a dry run films the emulator, and does not read camera.source: "+
					"to measure that recording, use `amoebarig analyze %s --out DIR`\n", s.Camera.Source)
			}
			if err := applyRehearsalFlags(cmd, s, opts.Dry); err != nil {
				return err
			}
			if dir := s.Run.Control.Dir; dir != "" {
				if err := refuseFolderOfRuns("a yoked control", dir); err != nil {
					return err
				}
			}
			if !cmd.Flags().Changed("seed") {
				opts.Seed = rand.Uint64N(1_000_000_000)
			}
			opts.Program = thisProgram(cmd, lab)
			outliveTheLog()
			outcome, err := experiment.Start(cmd.Context(), s, opts)
			return printOutcome(cmd, outcome, s, blameFolderForRun(err, s, opts.Dry), !opts.Dry)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.Dir, "out", "", "a new `folder` for the run (default runs/DATE_TIME)")
	flags.Uint64Var(&opts.Seed, "seed", 0, "fixes all of a dry run, and is given to a lab's own rule (default a random one, which is recorded)")
	settings.Flag(flags, "map", "map", "the map `file`")
	settings.Flag(flags, "cities", "chip.cities", "the chip's `n`")
	settings.Flag(flags, "step", "step", "the `time` between steps")
	settings.Flag(flags, "control", "run.control", "a control run: `kind` blind, dark or yoked:DIR")
	rehearsalFlags(cmd, &opts.Dry)
	limitFlag(cmd)
	trustFlag(cmd)
	return cmd
}

// isRecording tells a file or a folder from a camera.
func isRecording(source string) bool {
	info, err := os.Stat(strings.TrimPrefix(source, "file://"))
	return err == nil && (info.IsDir() || info.Mode().IsRegular())
}

func thisProgram(cmd *cobra.Command, lab experiment.Lab) experiment.Program {
	trusted, _ := cmd.Flags().GetBool("trust-program") // false for a command without it
	return experiment.Program{
		Version: programVersion(), Lab: lab, Log: cmd.ErrOrStderr(), Trust: experiment.Trust{Own: settingSources(cmd), RunFolder: trusted},
	}
}

func trustFlag(cmd *cobra.Command) {
	cmd.Flags().Bool("trust-program", false, "start the rule's command although only a run folder names it")
}

func limitFlag(cmd *cobra.Command) {
	settings.Flag(cmd.Flags(), "limit", "run.limit", "end after this running `time`")
}

// sittingFlags declares the flags of every command that makes steps.
func sittingFlags(cmd *cobra.Command) {
	settings.Flag(cmd.Flags(), "speed", "emulator.speed", "pace a dry run at `N` times real time")
	settings.Flag(cmd.Flags(), "listen", "web.listen", "the live page's `address`, or off")
}

// rehearsalFlags declares the flags of every command that starts a run.
func rehearsalFlags(cmd *cobra.Command, dry *bool) {
	cmd.Flags().BoolVar(dry, "dry", false, "use the emulated rig and organism")
	settings.ListFlag(cmd.Flags(), "fault", "emulator.faults", "a `fault` to rehearse; may be repeated")
	metaFlag(cmd)
	sittingFlags(cmd)
}

func applyRehearsalFlags(cmd *cobra.Command, s *settings.Settings, dry bool) error {
	for _, name := range []string{"speed", "fault"} {
		if cmd.Flags().Changed(name) && !dry {
			return usage.Errorf("--%s is for the emulated rig: add --dry, or leave it out", name)
		}
	}
	return applyMeta(cmd, s)
}

func metaFlag(cmd *cobra.Command) {
	cmd.Flags().StringArray("meta", nil, "a `key=value` of your own for the record, added to run.meta; may be repeated")
}

func applyMeta(cmd *cobra.Command, s *settings.Settings) error {
	meta, _ := cmd.Flags().GetStringArray("meta") // each caller declares it
	added, err := settings.ParsePairs(meta)
	if err != nil {
		return usage.Errorf("--meta: %w", err)
	}
	maps.Copy(s.Run.Meta, added)
	return nil
}
