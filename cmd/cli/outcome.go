package cli

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// outcomeJSON is what run and resume print with --json.
type outcomeJSON struct {
	Status      feedback.Status `json:"status"`
	Steps       int             `json:"steps"`
	Tour        []string        `json:"tour"`
	Length      *float64        `json:"length"`
	RouteRatio  *float64        `json:"route_ratio"`
	Reason      string          `json:"reason"`
	Elapsed     float64         `json:"elapsed_s"`
	Seed        uint64          `json:"seed"`
	Dir         string          `json:"dir"`
	LikelyCause string          `json:"likely_cause,omitempty"`
}

// outliveTheLog keeps a run going when whatever reads its log goes away. Go
// otherwise ends a program that writes to a broken standard error.
func outliveTheLog() {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
}

// printOutcome prints how a run ended, and returns the error that sets the exit
// status. Used are the sitting's settings, and onRig says that it drove the real projector.
func printOutcome(cmd *cobra.Command, o experiment.Outcome, used *settings.Settings, err error, onRig bool) error {
	if o.Status == "" {
		return err
	}
	advice := cmd.OutOrStdout()
	if wantsJSON(cmd) {
		advice = cmd.ErrOrStderr()
		out := outcomeJSON{
			Status: o.Status, Steps: o.Steps, Tour: o.Cities(), Reason: o.Reason, Elapsed: o.Elapsed.Seconds(), Seed: o.Info.Seed, Dir: o.Dir,
			LikelyCause: o.LikelyCause,
		}
		if o.Tour != nil {
			out.Length, out.RouteRatio = &o.Length, &o.RouteRatio
		}
		err = errors.Join(err, printJSON(cmd, out))
	} else {
		describeOutcome(cmd, o)
	}
	if line := resumeLine(cmd, o, used); line != "" {
		fmt.Fprintf(advice, "to carry on  %s\n", line)
	}
	if onRig && o.Steps > 0 && !wantsJSON(cmd) {
		fmt.Fprintln(cmd.ErrOrStderr(), staysBlack)
	}
	if err == nil && !isFinal(o.Status) {
		return errNoTour
	}
	return err
}

// isFinal reports whether a run has reached what it was for.
func isFinal(status feedback.Status) bool {
	return status == feedback.Solved || status == feedback.Completed
}

func describeOutcome(cmd *cobra.Command, o experiment.Outcome) {
	out := cmd.OutOrStdout()
	reason, _, _ := strings.Cut(o.Reason, "\n")
	fmt.Fprintf(out, "status       %s: %s\n", o.Status, reason)
	if o.LikelyCause != "" {
		fmt.Fprintf(out, "likely cause %s\n", o.LikelyCause)
	}
	fmt.Fprintf(out, "steps        %d, in %v\n", o.Steps, o.Elapsed.Round(time.Second))
	if o.Tour != nil {
		fmt.Fprintf(out, "tour         %s\n", strings.Join(o.Cities(), " → "))
		fmt.Fprintf(out, "length       %.7g\n", o.Length)
		fmt.Fprintf(out, "route ratio  %.3f (a tour picked at random scores 1 on average)\n", o.RouteRatio)
	}
	if o.Info.Dry {
		fmt.Fprintf(out, "seed         %d\n", o.Info.Seed)
	}
	if o.Steps > 0 {
		fmt.Fprintf(out, "folder       %s\n", o.Dir)
	}
}
