package cli

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/results/runlist"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/timetext"
)

// resumeLine returns the command that carries a run on as this sitting ran it, or "" if there is none.
// Used are the sitting's settings.
func resumeLine(cmd *cobra.Command, o experiment.Outcome, used *settings.Settings) string {
	if o.Dir == "" || used == nil || !canGoOn(o, used) {
		return ""
	}
	// A sitting that ends before its first step counts none, although the record may have some.
	ran := time.Duration(max(o.Steps, runlist.Read(o.Dir).Steps)) * used.Step
	own := settingSources(cmd)
	plain := settings.Sources{File: own.File}
	s, err := settingsOfResume(o, plain)
	if ran == 0 || err != nil {
		return ""
	}

	words := []string{programName(), "resume", shellPath(o.Dir)}
	if own.File != "" {
		words = append(words, "--config", shellPath(own.File))
	}
	if limit := used.Run.Limit; isAtLimit(o) || (limit > 0 && ran >= limit) {
		words = append(words, "--limit", timetext.Format(2*max(limit, ran)))
	} else if limit != s.Run.Limit {
		words = append(words, "--limit", timetext.Format(limit))
	}
	for _, pair := range lostPairs(o, own, s) {
		words = append(words, "--set", shellWord(pair))
	}
	if source := used.Camera.Source; !o.Info.Dry && source != s.Camera.Source && camera.Redact(source) != source {
		words = append(words, "--set", "camera.source=URL_WITH_ITS_PASSWORD")
	}
	if used.Light.Rule == settings.RuleProgram {
		// The user has just let this command run, but resume cannot know that.
		mine, err := settings.Load(plain)
		if cmd.Flags().Changed("trust-program") || err != nil || !slices.Equal(mine.Light.Program, used.Light.Program) {
			words = append(words, "--trust-program")
		}
	}
	return strings.Join(words, " ")
}

func isAtLimit(o experiment.Outcome) bool {
	return o.Status != feedback.Failed && strings.Contains(o.Reason, "the time limit")
}

// canGoOn is false for a solved run, an assay, and a run whose patterns or frames are at their end.
func canGoOn(o experiment.Outcome, used *settings.Settings) bool {
	if len(o.Info.Map.Cities) == 0 && used.NeedsMap() {
		return false
	}
	return isAtLimit(o) || o.Status == feedback.Failed || (o.Status == feedback.Stopped && !strings.Contains(o.Reason, "recording is used up"))
}

// settingsOfResume returns the settings that resume takes from the run and from those sources.
func settingsOfResume(o experiment.Outcome, from settings.Sources) (*settings.Settings, error) {
	if from.NoFile = from.File == ""; from.NoFile {
		if _, err := os.Stat(o.Info.Config); err == nil {
			from.File = o.Info.Config
		}
	}
	s, _, err := settings.Resumed(o.Dir, from)
	return s, err
}

// lostPairs returns what this sitting's flags set, and a plain resume would set otherwise. It
// leaves out the limit and all secrets.
func lostPairs(o experiment.Outcome, own settings.Sources, plain *settings.Settings) []string {
	pairs, _ := own.Pairs() // The sitting has read them already.
	without, _ := plain.Stored()
	return slices.DeleteFunc(pairs, func(pair string) bool {
		s, err := settingsOfResume(o, settings.Sources{File: own.File, Set: []string{pair}})
		if err != nil || strings.HasPrefix(pair, "run.limit=") || camera.Redact(pair) != pair {
			return true
		}
		with, _ := s.Stored()
		return bytes.Equal(with, without)
	})
}

// programName is how the user calls this program, which may be a lab's own.
func programName() string {
	name := filepath.Base(os.Args[0])
	if found, err := exec.LookPath(name); err != nil || found != os.Args[0] {
		name = os.Args[0]
	}
	return shellWord(name)
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:=@%+,-]+$`)

// shellWord quotes a text, if a shell would otherwise split or expand it.
func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// shellPath also keeps a path from being taken for a flag.
func shellPath(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	return shellWord(path)
}
