package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/results/report"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
)

func reportCommand() *cobra.Command {
	var out, svgDir string
	opts := report.Opts{Program: programVersion()}
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Write what runs found as one self-contained web page",
		Long: `Write report.html, which needs no other file and no network.

For one run it shows the tour, how good it is, the lanes over time, the light
dose, frames, timing, faults, notes and how to repeat the run. For several it
also groups them by condition, and tests whether the conditions differ.

A folder of runs stands for all the runs in and below it.`,
		Example: "  amoebarig report runs/first\n  amoebarig report runs --svg figures",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, names []string) error {
			if err := wholefile.Check(out); err != nil {
				return usage.Wrap(err)
			}
			r, err := buildReport(cmd, names, opts)
			if err != nil {
				return err
			}
			if err := wholefile.Write(out, r.WriteHTML); err != nil {
				return err
			}
			if svgDir != "" {
				if err := saveFigures(svgDir, r.Figures()); err != nil {
					return err
				}
			}
			if wantsJSON(cmd) {
				return printJSON(cmd, struct {
					File string `json:"file"`
					*report.Report
				}{out, r})
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\nwrote %s\n", r.Summary(), out)
			return err
		},
	}
	cmd.Flags().StringVar(&out, "out", "report.html", "the `file` to write")
	cmd.Flags().StringVar(&svgDir, "svg", "", "also save every plot as an SVG file in this `folder`")
	cmd.Flags().BoolVar(&opts.ByFolder, "by-folder", false, "count runs in different parent folders as different conditions")
	return cmd
}

// buildReport passes over those runs in a folder that cannot be read, and has the report say so.
func buildReport(cmd *cobra.Command, names []string, opts report.Opts) (*report.Report, error) {
	var omissions []string
	leftOut := func(message string) {
		warn(cmd)(message)
		omissions = append(omissions, message)
	}
	runs, err := runlist.Gather(names, leftOut)
	if err != nil {
		return nil, err
	}
	var dirs []string
	found := map[string]bool{}
	for _, run := range runs {
		dirs, found[run.Dir] = append(dirs, run.Dir), run.Found
	}
	opts.Skip = func(dir string, err error) bool {
		if found[dir] {
			leftOut(fmt.Sprintf("%s is left out: %v", dir, err))
		}
		return found[dir]
	}
	r, err := report.Build(cmd.Context(), dirs, opts)
	if err == nil {
		r.Cautions = append(r.Cautions, omissions...)
	}
	return r, err
}

func saveFigures(dir string, figures []report.Figure) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return usage.Errorf("--svg: %w", err)
	}
	for _, figure := range figures {
		if err := wholefile.WriteBytes(filepath.Join(dir, figure.File), []byte(figure.SVG)); err != nil {
			return err
		}
	}
	return nil
}
