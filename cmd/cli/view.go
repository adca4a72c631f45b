package cli

import (
	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web"
	"github.com/amoebarig/amoebarig/internal/web/shelf"
)

func viewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "view DIR",
		Short: "Step through a recorded run, or a folder of runs, in the browser",
		Long: `Serves the page of the run in DIR, with a slider through its steps and frames,
and prints its address. For a folder of runs it lists them, with their reports.
It never changes a run. Ctrl-C ends it.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if found, _ := runlist.Find(args[0], func(error) {}); len(found) > 0 && !runlist.IsRun(args[0]) {
				runs := shelf.Open(shelf.Opts{Dir: args[0], Program: programVersion()})
				return servePage(cmd, s.Web, runs, "runs", "watch")
			}
			run, err := web.Open(web.Opts{Dir: args[0]})
			if err != nil {
				return err
			}
			return servePage(cmd, s.Web, run, "watch")
		},
	}
	settings.Flag(cmd.Flags(), "listen", "web.listen", "the page's `address`")
	return cmd
}
