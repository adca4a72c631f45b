package cli

import (
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web/page"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// api is what a page stands on.
type api interface {
	http.Handler
	io.Closer
}

// servePage serves views of the page until the command is interrupted, and closes their API.
func servePage(cmd *cobra.Command, w settings.Web, api api, views ...string) error {
	server, _, err := listen(cmd, site.Opts{Listen: w.Listen, Token: w.Token, Page: page.With(views...), API: api})
	if err != nil {
		return errors.Join(err, api.Close())
	}
	if err = announce(cmd, server); err == nil {
		<-cmd.Context().Done()
	}
	// The API closes first, so that it can take leave of those who follow it.
	return errors.Join(err, api.Close(), server.Close())
}

// listen is for a command whose page is all that it is for. Where the setting is
// off, or another program has taken its port, it takes a free port instead.
func listen(cmd *cobra.Command, o site.Opts) (server *site.Site, taken bool, err error) {
	if o.Listen != settings.WebOff {
		server, err = site.Start(o)
		if taken = err != nil && !usage.Is(err) && !cmd.Flags().Changed("listen"); !taken {
			return server, false, err
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %v\n", err)
	}
	o.Listen = "127.0.0.1:0"
	server, err = site.Start(o)
	return server, taken, err
}

func announce(cmd *cobra.Command, server *site.Site) error {
	defer fmt.Fprintln(cmd.ErrOrStderr(), "Open that address in a browser. Ctrl-C ends the page.")
	if wantsJSON(cmd) {
		return printJSON(cmd, map[string]string{"url": server.URL()})
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), server.URL())
	return err
}
