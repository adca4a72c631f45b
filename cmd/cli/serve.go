package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web/bench"
	"github.com/amoebarig/amoebarig/internal/web/page"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

func serveCommand(lab experiment.Lab) *cobra.Command {
	opts := bench.Opts{Camera: lab.Camera, Program: programVersion()}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Work the whole bench from a browser",
		Long: `Serves one lasting page that leads from an empty folder to a report: settings,
devices, focus, calibration, the assay, teaching, runs and series. The bench's folder
is the working folder, or that of --config.

A run is a program of its own. It goes on when serve ends, and serve shows the runs
in its folder that were started from a shell.`,
		Example: "  amoebarig serve --dry\n  amoebarig serve --config ~/slime/rig.yaml",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if opts.From, err = enterBench(settingSources(cmd)); err != nil {
				return err
			}
			outliveTheLog()
			opts.Warn = func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), "warning:", message) }
			b, err := bench.Open(opts)
			if err != nil {
				return err
			}
			return serveBench(cmd, b, site.Opts{Listen: s.Web.Listen, Token: s.Web.Token, Page: page.With(bench.Views...), API: b})
		},
	}
	cmd.Flags().BoolVar(&opts.Dry, "dry", false, "use the emulated rig and organism")
	settings.Flag(cmd.Flags(), "listen", "web.listen", "the page's `address`")
	return cmd
}

// enterBench moves to the folder of the settings file, and returns the sources as they are from there.
func enterBench(from settings.Sources) (settings.Sources, error) {
	if from.File == "" {
		return from, nil
	}
	here, err := os.Getwd()
	for i := 0; err == nil && i < len(from.Set); i++ {
		from.Set[i], err = settings.Anchored(from.Set[i], here)
	}
	if err == nil {
		err = os.Chdir(filepath.Dir(from.File))
	}
	from.File = filepath.Base(from.File)
	return from, err
}

func serveBench(cmd *cobra.Command, b *bench.Bench, o site.Opts) error {
	server, taken, err := listen(cmd, o)
	if err != nil {
		return errors.Join(err, b.Close())
	}
	b.ServedAt(server.URL())
	if err := announce(cmd, server); err != nil {
		return errors.Join(err, b.Close(), server.Close())
	}
	closeOther := func() error { return nil }
	// A run that began before the bench has the address until it ends.
	if taken {
		fmt.Fprintf(cmd.ErrOrStderr(), "The page will be at %s too, once that is free.\n", o.Listen)
		if proper := listenWhenFree(cmd.Context(), o); proper != nil {
			b.ServedAt(proper.URL())
			fmt.Fprintln(cmd.ErrOrStderr(), "The page is now at", proper.URL())
			closeOther = proper.Close
		}
	}
	<-cmd.Context().Done()
	return errors.Join(b.Close(), server.Close(), closeOther())
}

// listenWhenFree returns nil if ctx ends first.
func listenWhenFree(ctx context.Context, o site.Opts) *site.Site {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Second):
			if server, err := site.Start(o); err == nil {
				return server
			}
		}
	}
}
