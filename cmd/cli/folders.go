package cli

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// refuseFolderOfRuns guards what takes one run. Any other wrong folder is left to its reader.
func refuseFolderOfRuns(taker, dir string) error {
	if runlist.IsRun(dir) {
		return nil
	}
	runs, _ := runlist.Find(dir, func(error) {})
	if len(runs) == 0 {
		return nil
	}
	var newest []string
	for _, run := range slices.Backward(runs) {
		newest = append(newest, shellPath(run.Dir))
	}
	return usage.Errorf("%s is a folder of runs, and %s takes one run. Newest first, it holds %s; `amoebarig list %s` tells them apart",
		dir, taker, someOf(newest, "%s"), shellPath(dir))
}

func warn(cmd *cobra.Command) func(string) {
	return func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "warning:", message) }
}

// blameFolder puts the likely cause before the error of a command on the real rig: that there is
// no settings file, and that nothing else sets any of the keys that would have named the rig.
func blameFolder(err error, s *settings.Settings, keys ...string) error {
	if err == nil || s.File != "" || slices.ContainsFunc(keys, s.Given) {
		return err
	}
	here, _ := os.Getwd() // A folder that was deleted has no name.
	return fmt.Errorf("found no %s in %s: go to the rig's folder, name its file with --config, or write one with `amoebarig init`\n"+
		"With the default settings, %w", settings.FileName, here, err)
}

// blameFolderForRun is blameFolder for a run, which in the wrong folder lacks its calibration.
func blameFolderForRun(err error, s *settings.Settings, dry bool) error {
	if _, missing := os.Stat(s.Calibration); dry || missing == nil {
		return err
	}
	return blameFolder(err, s, "calibration")
}
