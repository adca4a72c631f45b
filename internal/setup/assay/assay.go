package assay

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
)

const (
	formatVersion = 1
	// The files that an assay adds to its run folder.
	resultFile, plotFile = "assay.json", "assay.svg"
	// leastSteps in a round give a slope.
	leastSteps = 8
	// leastLevel is the lowest that light.level takes.
	leastLevel = 0.01
)

// Opts describes an assay.
type Opts struct {
	experiment.Opts
	// For is the time under light, and Wait the longest wait for branches before it.
	For, Wait time.Duration
}

// Run carries out an assay as a recorded run, and leaves its result and its plot in the
// run's folder. One that is cut short is judged by its whole rounds. The result is nil if no step was made.
func Run(ctx context.Context, s *settings.Settings, o Opts) (*Result, error) {
	switch {
	case o.For < leastSteps*s.Step:
		return nil, usage.Errorf("--for %v is fewer than %d steps of %v: give it longer, such as 40m", o.For, leastSteps, s.Step)
	case o.Wait < 0:
		return nil, usage.Errorf("--wait is %v: give a time of 0s or more", o.Wait)
	}
	d := newDealer(o, s.Step)
	// The dealer ends the run. The limit is for a rig that keeps it from being asked.
	s.Run.Control, s.Run.Until, s.Run.Limit = settings.Control{}, settings.UntilLimit, o.Wait+o.For+leastSteps*s.Step
	o.Design = &experiment.Design{Name: "assay", New: func([]string) (feedback.Director, error) { return d, nil }}
	outcome, runErr := experiment.Start(ctx, s, o.Opts)
	if outcome.Steps == 0 {
		if runErr == nil {
			runErr = errors.New("the assay made no step: " + outcome.Reason)
		}
		return nil, runErr
	}
	run, err := record.Open(outcome.Dir)
	if err != nil {
		return nil, errors.Join(runErr, err)
	}
	doubtful, err := run.Doubtful()
	if err = errors.Join(err, run.Close()); err != nil {
		return nil, errors.Join(runErr, err)
	}
	r := d.judge(s.Light.Level, doubtful)
	r.Seed, r.Dir = o.Seed, outcome.Dir
	if outcome.Status == feedback.Stopped {
		r.EndedEarly = outcome.Reason
	}
	return &r, errors.Join(runErr, r.save())
}

func (r Result) save() error {
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	if err = wholefile.WriteBytes(filepath.Join(r.Dir, resultFile), append(text, '\n')); err != nil || r.Rounds == 0 {
		return err
	}
	return wholefile.WriteBytes(filepath.Join(r.Dir, plotFile), []byte(r.plot()))
}

// Read returns the result that an assay has left in its run folder.
func Read(dir string) (r Result, err error) {
	path := filepath.Join(dir, resultFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return r, err
	}
	if err := json.Unmarshal(text, &r); err != nil || r.Version != formatVersion {
		return r, fmt.Errorf("%s is no assay's result of version %d", path, formatVersion)
	}
	return r, nil
}

// Text returns the result for a terminal.
func (r Result) Text() string {
	var b strings.Builder
	if r.Rounds > 0 {
		b.WriteString("light.level  branches  retreat in % of a lane a minute (95% interval)\n")
		for _, d := range r.Doses {
			if fmt.Fprintf(&b, "%-11s  %8d", d.name(), d.Branches); d.Retreat != nil {
				fmt.Fprintf(&b, "  %+6.2f", 100**d.Retreat)
			}
			if d.Interval != nil {
				fmt.Fprintf(&b, "  (%+.2f to %+.2f)", 100*d.Interval[0], 100*d.Interval[1])
			}
			b.WriteString("\n")
		}
		b.WriteString("\n")
	}
	fmt.Fprintf(&b, "verdict  %s: %s\n", r.Verdict, r.Reason)
	if r.EndedEarly != "" {
		fmt.Fprintf(&b, "stopped  %s\n", r.EndedEarly)
	}
	if r.Level != nil {
		fmt.Fprintf(&b, "level    set light.level to %g or more\n", *r.Level)
	}
	if r.Latency != nil {
		fmt.Fprintf(&b, "latency  %g s (%g to %g)\n", *r.Latency, r.LatencyInterval[0], r.LatencyInterval[1])
	}
	if r.P != nil {
		fmt.Fprintf(&b, "trend    p = %.2g, by a randomisation test\n", *r.P)
	}
	if r.Spoilt > 0 {
		fmt.Fprintf(&b, "left out %d of %d rounds, which were cut short, or lacked frames or light\n", r.Spoilt, r.Spoilt+r.Rounds)
	}
	if r.Rounds > 0 {
		fmt.Fprintf(&b, "plot     %s\n", filepath.Join(r.Dir, plotFile))
	}
	fmt.Fprintf(&b, "seed     %d\nfolder   %s\n", r.Seed, r.Dir)
	return b.String()
}

func (d Dose) name() string {
	if d.Level == 0 {
		return "dark"
	}
	return fmt.Sprint(d.Level)
}
