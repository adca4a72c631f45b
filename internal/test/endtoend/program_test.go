package endtoend

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
)

// patience only keeps a broken test from hanging. It measures nothing.
const patience = 5 * time.Minute

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "amoebarig-test")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if out, err := exec.Command("go", "build", "-o", dir, "../../../cmd/amoebarig").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("building the program: %v\n%s", err, out))
	}
	if err := os.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH")); err != nil {
		panic(err)
	}
	// Under nohup the program would inherit deafness to SIGHUP, which tests send it. A handler is not inherited.
	if signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	m.Run()
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// lab is a working folder, and the environment that the program gets there.
type lab struct {
	tb  testing.TB
	dir string
	env []string
}

func newLab(tb testing.TB, env ...string) *lab {
	dir := tb.TempDir()
	// Even a dry run waits for its frames by the real clock, and a busy machine must miss none.
	usual := []string{"AMOEBARIG_WEB_LISTEN=off", "AMOEBARIG_CAMERA_TIMEOUT=" + patience.String(), "TMPDIR=" + dir}
	return &lab{tb: tb, dir: dir, env: append(usual, env...)}
}

// smallLab is one whose emulated rig has few lanes and pixels, and so is quick.
func smallLab(tb testing.TB, env ...string) *lab {
	small := []string{"AMOEBARIG_CHIP_CITIES=4", "AMOEBARIG_EMULATOR_WIDTH=480", "AMOEBARIG_EMULATOR_HEIGHT=400"}
	return newLab(tb, append(small, env...)...)
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

// process is a call of the program. Its output goes to files, which can be read
// while it runs.
type process struct {
	*exec.Cmd
	tb             testing.TB
	stdout, stderr string
	ended          chan struct{}
}

func (l *lab) start(args ...string) *process {
	l.tb.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	p := &process{Cmd: exec.CommandContext(ctx, "amoebarig", args...), tb: l.tb, ended: make(chan struct{})}
	p.Dir, p.Env, p.WaitDelay = l.dir, append(os.Environ(), l.env...), 10*time.Second
	p.Cancel = func() error { return p.Process.Signal(syscall.SIGTERM) }
	stdout, err := os.CreateTemp(l.dir, "stdout")
	must(l.tb, err)
	stderr, err := os.CreateTemp(l.dir, "stderr")
	must(l.tb, err)
	p.Stdout, p.Stderr, p.stdout, p.stderr = stdout, stderr, stdout.Name(), stderr.Name()
	must(l.tb, errors.Join(p.Start(), stdout.Close(), stderr.Close()))
	go func() {
		_ = p.Wait() // callers look at the exit status
		close(p.ended)
	}()
	l.tb.Cleanup(func() {
		cancel()
		<-p.ended
	})
	return p
}

func (p *process) read(path string) string {
	text, err := os.ReadFile(path)
	must(p.tb, err)
	return string(text)
}

func (p *process) out() string { return p.read(p.stdout) }
func (p *process) log() string { return p.read(p.stderr) }

// killed is the exit status of a process that a signal ended.
const killed = -1

// wait fails the test unless the program ends with one of the statuses.
func (p *process) wait(statuses ...int) *process {
	p.tb.Helper()
	<-p.ended
	if got := p.ProcessState.ExitCode(); !slices.Contains(statuses, got) {
		p.tb.Fatalf("%v ended with %d, want %v\n%s%s", p.Args, got, statuses, p.out(), p.log())
	}
	return p
}

// until waits for a condition, which must come to hold while the program runs.
func (p *process) until(what string, holds func() bool) {
	p.tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); {
		select {
		case <-p.ended:
			if !holds() {
				p.tb.Fatalf("%v ended before %s\n%s%s", p.Args, what, p.out(), p.log())
			}
		case <-time.After(10 * time.Millisecond):
		}
		if time.Now().After(deadline) {
			p.tb.Fatalf("gave up waiting until %s\n%s", what, p.log())
		}
	}
}

func (p *process) untilLogged(text string) {
	p.tb.Helper()
	p.until("it said "+text, func() bool { return strings.Contains(p.log(), text) })
}

// run calls the program, and wants the exit status.
func (l *lab) run(status int, args ...string) *process {
	l.tb.Helper()
	return l.start(args...).wait(status)
}

// decode reads the one JSON object that the program printed.
func decode[T any](p *process) (result T) {
	p.tb.Helper()
	if err := json.Unmarshal(bytes.TrimSpace([]byte(p.out())), &result); err != nil {
		p.tb.Fatalf("%v printed %q: %v", p.Args, p.out(), err)
	}
	return result
}

// outcome is what run and resume print.
type outcome struct {
	Status     string   `json:"status"`
	Steps      int      `json:"steps"`
	Tour       []string `json:"tour"`
	Length     float64  `json:"length"`
	RouteRatio float64  `json:"route_ratio"`
	Reason     string   `json:"reason"`
	Elapsed    float64  `json:"elapsed_s"`
}

// history is a whole record.
type history struct {
	info   record.Info
	steps  []feedback.Step
	events []feedback.Event
	frames []int
}

func (l *lab) history(dir string) (h history) {
	l.tb.Helper()
	r, err := record.Open(l.path(dir))
	must(l.tb, err)
	h.info = r.Info
	for step, err := range r.All() {
		must(l.tb, err)
		h.steps = append(h.steps, step)
	}
	h.events, err = r.Events(0)
	must(l.tb, err)
	h.frames, err = r.Frames()
	must(l.tb, errors.Join(err, r.Close()))
	return h
}

// count returns how many steps a run has recorded, and may be called while it runs.
func (l *lab) count(dir string) int {
	l.tb.Helper()
	r, err := record.Open(l.path(dir))
	must(l.tb, err)
	steps, err := r.Count()
	must(l.tb, errors.Join(err, r.Close()))
	return steps
}

func (h history) eventsOf(kind feedback.EventKind) []feedback.Event {
	return slices.DeleteFunc(slices.Clone(h.events), func(e feedback.Event) bool { return e.Kind != kind })
}

// sameCourse fails the test unless two runs measured and showed the same.
func sameCourse(tb testing.TB, want, got []feedback.Step) {
	tb.Helper()
	if len(got) != len(want) {
		tb.Fatalf("%d steps, want %d", len(got), len(want))
	}
	for i, w := range want {
		if g := got[i]; g.Number != w.Number || g.Elapsed != w.Elapsed || !slices.Equal(g.X, w.X) || !slices.Equal(g.Lit, w.Lit) {
			tb.Fatalf("step %d is\n%+v, want\n%+v", i+1, g, w)
		}
	}
}
