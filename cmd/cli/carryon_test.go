package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/test/runtest"
	"github.com/amoebarig/amoebarig/model"
)

func TestOnlyARunThatCanGoOnIsToldHow(t *testing.T) {
	const interrupted = "interrupted"
	for name, c := range map[string]struct {
		status    feedback.Status
		reason    string
		steps     int
		noMap     bool
		set, want string
	}{
		"Ctrl-C":            {feedback.Stopped, interrupted, 2, false, "", "DIR"},
		"a failure":         {feedback.Failed, "the disk is full", 2, false, "", "DIR"},
		"Ctrl-C at the end": {feedback.Stopped, interrupted, 10, false, "run.limit=1m", "DIR --limit 2m"},
		"a program":         {feedback.Stopped, interrupted, 2, true, "light.rule=program light.program=rule.py", "DIR --trust-program"},
		"a password":        {feedback.Stopped, interrupted, 2, false, "camera.source=http://lab:secret@camera.invalid/", "DIR --set camera.source=URL_WITH_ITS_PASSWORD"},
		"no step":           {feedback.Stopped, interrupted, 0, false, "", ""},
		"an assay":          {feedback.Stopped, interrupted, 2, true, "", ""},
		"a yoke's end":      {feedback.Timeout, "no tour by the end of the patterns that were to be played", 2, false, "", ""},
	} {
		o := experiment.Outcome{Result: feedback.Result{Status: c.status, Reason: c.reason, Steps: c.steps}, Info: runtest.Info()}
		if o.Dir = runtest.New(t, "run", o.Info, strings.Fields(c.set)...).Dir; c.noMap {
			o.Info.Map = model.Map{}
		}
		used, err := settings.Load(settings.Sources{NoFile: true, Set: strings.Fields(c.set)})
		if err != nil {
			t.Fatal(err)
		}
		_, got, _ := strings.Cut(resumeLine(runCommand(experiment.Lab{}), o, used), " resume ")
		if got = strings.Replace(got, shellPath(o.Dir), "DIR", 1); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestCommandsOnAFolderOfRealAndDryRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, steps := range map[string]int{"real": 22, "dry": 21, "stepless": 0} {
		info := runtest.Info()
		if info.Dry = name == "dry"; steps == 0 {
			info.Period *= 2
		}
		run := runtest.New(t, name, info)
		for n := 1; n <= steps; n++ {
			run.Add(runtest.Step(n))
		}
		if steps > 0 {
			run.Finish(runtest.Solved(steps))
		}
		if err := os.CopyFS("runs/"+name, os.DirFS(run.Dir)); err != nil {
			t.Fatal(err)
		}
	}
	for call, want := range map[string][]string{
		"fit runs --json":    {`"runs":1,`, "runs/dry is left out: it is a dry run", "runs/stepless is left out: it has no steps"},
		"report runs --json": {`"condition":"experiment, live",`, `"left_out":"it has not ended"`},
		"resume runs/real":   {"resume did nothing: the run in runs/real is already solved"},
	} {
		var out strings.Builder
		root := rootCommand(experiment.Lab{})
		root.SetArgs(strings.Fields(call))
		root.SetOut(&out)
		root.SetErr(&out)
		err := root.ExecuteContext(t.Context())
		for _, text := range want {
			if !strings.Contains(out.String(), text) || strings.Contains(out.String(), staysBlack) {
				t.Errorf("%s should say %q, and not speak of the projector; it gives %v and\n%s", call, text, err, &out)
			}
		}
	}
}

func TestEveryNeededArgumentIsExplained(t *testing.T) {
	for _, cmd := range rootCommand(experiment.Lab{}).Commands() {
		if cmd.Args != nil && cmd.Args(cmd, nil) != nil && argumentMeanings[cmd.Name()] == "" {
			t.Errorf("%s needs an argument that argumentMeanings lacks", cmd.Name())
		}
	}
}
