package cli

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/results/growthfit"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/settings"
)

type fitResult struct {
	Model string   `json:"model"`
	Mods  []string `json:"mods"`
	Runs  int      `json:"runs"`
	growthfit.Strain
}

func fitCommand() *cobra.Command {
	var write bool
	cmd := &cobra.Command{
		Use:   "fit DIR...",
		Short: "Estimate the organism's growth, retreat and noise from runs, for dry runs",
		Long: `Fits the equations of emulator.model and emulator.mods to recorded runs, and
prints the result as a settings file, so that dry runs resemble your own strain.

A parameter counts as known when its 99% interval is within 10% of its value.
Any other is left out, with the reason. If none is known, the exit status is 1.

A folder of runs stands for those in and below it that can be fitted. Its dry runs
count only if there is no real one.`,
		Example: "  amoebarig fit runs --write\n  amoebarig fit runs/monday > strain.yaml",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, dirs []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if write && s.File == "" {
				return usage.Errorf("there is no %s to write to: make one with `amoebarig init`, or name one with --config", settings.FileName)
			}
			result, err := fitStrain(s, dirs, warn(cmd))
			if err != nil {
				return usage.Wrap(err)
			}
			if err := result.print(cmd); err != nil || !write {
				return err
			}
			if err := writeStrain(s.File, result.Strain); err != nil {
				return err
			}
			fmt.Fprintln(cmd.ErrOrStderr(), "wrote the known parameters to", s.File)
			return nil
		},
	}
	cmd.Flags().BoolVar(&write, "write", false, "also put the known parameters into the settings file")
	return cmd
}

func fitStrain(s *settings.Settings, names []string, leftOut func(string)) (fitResult, error) {
	law, err := s.Organism()
	if err != nil {
		return fitResult{}, err
	}
	runs, err := runlist.Gather(names, leftOut)
	if err != nil {
		return fitResult{}, err
	}
	evidence := growthfit.NewEvidence(law)
	result, hasReal := fitResult{Model: s.Emulator.Model, Mods: append([]string{}, s.Emulator.Mods...)}, false
	// Named runs come first, so that it is a found copy that gives way. Real runs come before the dry ones that they oust.
	for _, pass := range []struct{ found, dry bool }{{false, false}, {false, true}, {true, false}, {true, true}} {
		for _, run := range runs {
			switch {
			case run.Found != pass.found || run.Dry != pass.dry:
				continue
			case run.Found && run.Dry && hasReal:
				err = errors.New("it is a dry run, and says nothing of the organism in the real ones")
			case run.Found && run.Steps == 0 && run.Status != runlist.Unreadable:
				err = errors.New("it has no steps")
			default:
				err = evidence.Read(run.Dir)
			}
			switch {
			case err == nil:
				result.Runs, hasReal = result.Runs+1, hasReal || !run.Dry
			case run.Found:
				leftOut(fmt.Sprintf("%s is left out: %v", run.Dir, err))
			default:
				return result, err
			}
		}
	}
	if result.Runs == 0 {
		return result, errors.New("none of the runs can be fitted")
	}
	result.Strain = evidence.Fit()
	return result, nil
}

// print fails after printing if the runs tell nothing.
func (r fitResult) print(cmd *cobra.Command) (err error) {
	if wantsJSON(cmd) {
		err = printJSON(cmd, r)
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), r.YAML(r.Model, r.Mods))
	}
	if err == nil && !r.Tells() {
		return errors.New("these runs cannot tell any of the parameters")
	}
	return err
}

func writeStrain(path string, fitted growthfit.Strain) error {
	file, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if file, err = fitted.Merge(file); err != nil {
		return usage.Errorf("%s: %w", path, err)
	}
	return wholefile.WriteBytes(path, file)
}
