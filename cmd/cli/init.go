package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [DIR]",
		Short: "Write a commented rig.yaml and a sample map",
		Long:  "Writes a commented rig.yaml and a sample map. It picks the projector driver that\nsuits this computer's desktop, and overwrites nothing. `amoebarig serve` leads\nthrough this and all later steps in a browser.",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := append(args, ".")[0]
			if err := os.MkdirAll(dir, 0o755); err != nil {
				return usage.Wrap(err)
			}
			config, cities := filepath.Join(dir, settings.FileName), filepath.Join(dir, settings.Default().Map)
			projector := settings.SuitedProjector()
			if err := writeNew(config, settings.TemplateFor(projector)); errors.Is(err, fs.ErrExist) {
				return usage.Errorf("%s exists, and is never overwritten: move it away, or name another folder", config)
			} else if err != nil {
				return err
			}
			if err := writeNew(cities, experiment.SampleCSV()); errors.Is(err, fs.ErrExist) {
				fmt.Fprintf(cmd.ErrOrStderr(), "Kept your %s.\n", cities)
			} else if err != nil {
				return err
			}
			if wantsJSON(cmd) {
				return printJSON(cmd, map[string]string{"config": config, "map": cities})
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s, with the map %s and the projector driver %s.\nIn that folder, rehearse with `amoebarig run --dry`, "+
				"or name your devices in the file and try them with `amoebarig doctor`.\n`amoebarig serve` leads through the steps in a browser.\n", config, cities, projector.Driver)
			return nil
		},
	}
}

func writeNew(path string, data []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return errors.Join(err, f.Close())
}
