package endtoend

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/amoebarig/amoebarig/feedback"
)

// served is `serve` in a lab's folder.
type served struct {
	*process
	url string
}

func (l *lab) serve(args ...string) served {
	l.tb.Helper()
	// A run outlives its bench, and must not outlive its test.
	l.tb.Cleanup(func() { l.signalRuns(syscall.SIGKILL) })
	p := l.start(append([]string{"serve", "--json"}, args...)...)
	p.until("it was ready", func() bool { return strings.HasSuffix(p.out(), "\n") })
	return served{p, decode[struct{ URL string }](p).URL}
}

// signalRuns signals each run that works in the lab's folder.
func (l *lab) signalRuns(signal syscall.Signal) {
	folders, _ := filepath.Glob("/proc/[0-9]*")
	for _, process := range folders {
		dir, _ := os.Readlink(process + "/cwd")
		line, _ := os.ReadFile(process + "/cmdline")
		if args := strings.Split(string(line), "\x00"); dir == l.dir && len(args) > 1 && slices.Contains([]string{"run", "resume", "assay", "series"}, args[1]) {
			pid, _ := strconv.Atoi(filepath.Base(process))
			_ = syscall.Kill(pid, signal) // It may have ended.
		}
	}
}

func (s served) host() string { return strings.TrimSuffix(strings.TrimPrefix(s.url, "http://"), "/") }

// ask sends a request such as "GET api/runs", with headers in pairs of name and value.
func (s served) ask(line, body string, headers ...string) (int, string) {
	s.tb.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(s.tb.Context(), method, s.url+path, strings.NewReader(body))
	must(s.tb, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	must(s.tb, err)
	answer, err := io.ReadAll(response.Body)
	must(s.tb, errors.Join(err, response.Body.Close()))
	return response.StatusCode, string(answer)
}

func (s served) want(status int, line, body string) string {
	s.tb.Helper()
	got, answer := s.ask(line, body)
	if got != status {
		s.tb.Fatalf("%s %s: status %d, want %d: %.500s", line, body, got, status, answer)
	}
	return answer
}

func fetch[T any](s served, path string) (value T) {
	s.tb.Helper()
	must(s.tb, json.Unmarshal([]byte(s.want(http.StatusOK, "GET api/"+path, "")), &value))
	return value
}

type listedRun struct {
	Dir, Status, Condition  string
	Steps                   int
	Live, Paused, Resumable bool
	Meta                    map[string]string
}

type benchState struct {
	Next, Busy string
	Run        listedRun
	Job        struct {
		Failed bool
		Log    string
	}
}

func (s served) untilBench(what string, holds func(benchState) bool) (state benchState) {
	s.tb.Helper()
	s.until(what, func() bool {
		state = fetch[benchState](s, "bench")
		return holds(state)
	})
	return state
}

// work gives an order, and waits until its command has ended well.
func (s served) work(route, body string) benchState {
	s.tb.Helper()
	s.want(http.StatusNoContent, "POST api/"+route, body)
	state := s.untilBench(route+" had ended", func(b benchState) bool { return b.Busy == "" })
	if state.Job.Failed {
		s.tb.Fatalf("%s %s failed:\n%s", route, body, state.Job.Log)
	}
	return state
}

func benchLab(t *testing.T, env ...string) *lab {
	t.Parallel()
	return newLab(t, append([]string{"AMOEBARIG_EMULATOR_WIDTH=480", "AMOEBARIG_EMULATOR_HEIGHT=400", "AMOEBARIG_FRAMES_KEEP=3"}, env...)...)
}

// endless is for a run that nothing but a test can end.
var endless = []string{"AMOEBARIG_RUN_LIMIT=0s", "AMOEBARIG_TOUR_STEPS=1000000", "AMOEBARIG_EMULATOR_SPEED=30"}

func TestADryBenchLeadsFromStepToStep(t *testing.T) {
	l := benchLab(t, "AMOEBARIG_EMULATOR_DELTA_IN=0.05")
	s := l.serve("--dry")
	for _, step := range [][3]string{
		{"settings", "init"}, {"devices", "doctor"}, {"focus", "focus/done"}, {"calibrate", "calibrate"}, {"assay", "assay", `{"for": "8m", "seed": "1"}`},
	} {
		if next := fetch[benchState](s, "bench").Next; next != step[0] {
			t.Fatalf("the next step is %s, want %s", next, step[0])
		}
		s.work(step[1], step[2])
	}
	s.want(http.StatusOK, "GET api/assay/plot", "")
	if _, err := os.Stat(l.path("calibration.json")); err == nil {
		t.Error("a rehearsal wrote the real rig's calibration")
	}
	example, err := os.ReadFile("../../../examples/maps/five.csv")
	must(t, err)
	if contents(t, l.path("cities.csv"))[l.path("cities.csv")] != string(example) {
		t.Error("the first map is not the example that the manual recommends")
	}

	const culture = `--dry=false, "old" <b>`
	if state := s.work("start", `{"name": "first try", "seed": "1", "culture": `+strconv.Quote(culture)+`}`); state.Next != "start" || state.Run.Status != "solved" {
		t.Errorf("after a run: %+v", state)
	}
	s.work("start", `{"name": "yoked", "seed": "2", "control": "yoked", "yoked_to": "runs/first try", "limit": "12s"}`)
	if log := s.work("series", `{"name": "trial", "runs": "1", "seed": "1"}`).Job.Log; strings.Contains(log, "planned") {
		t.Errorf("the plan's table crowds the log:\n%s", log)
	}
	s.work("series/next", `{"series": "runs/trial", "limit": "12s"}`)
	if got := fetch[struct{ Series []struct{ Done int } }](s, "series").Series; len(got) != 1 || got[0].Done != 1 {
		t.Errorf("the series: %+v", got)
	}

	type runs struct{ Runs []listedRun }
	shown, listed := fetch[runs](s, "runs").Runs, decode[runs](l.run(0, "list", "--json")).Runs
	if len(shown) != 4 || !slices.EqualFunc(shown, listed, func(a, b listedRun) bool { return a.Dir == b.Dir && a.Status == b.Status }) ||
		!slices.ContainsFunc(shown, func(r listedRun) bool { return r.Meta["culture"] == culture }) ||
		!slices.ContainsFunc(shown, func(r listedRun) bool { return r.Condition == "paper, yoked" }) {
		t.Errorf("the page lists\n%+v, and the shell\n%+v", shown, listed)
	}
	if table := s.want(http.StatusOK, "GET api/export?run=runs/yoked", ""); table != l.run(0, "export", "runs/yoked").out() {
		t.Errorf("the page's table differs from export's:\n%s", table)
	}
	if report := s.want(http.StatusOK, "GET api/report?run=runs/yoked&run="+url.QueryEscape("runs/first try"), ""); !strings.Contains(report, "2 runs in 2 conditions") {
		t.Error("the report is not on both runs")
	}
}

func TestARunOutlivesItsBench(t *testing.T) {
	l := benchLab(t, endless...)
	s := l.serve("--dry")
	s.want(http.StatusNoContent, "POST api/init", "")
	s.want(http.StatusNoContent, "POST api/start", `{"name": "long", "seed": "1"}`)
	steps := 0
	goesOn := func(b benchState) bool { return b.Run.Live && b.Next == "watch" && b.Run.Steps > steps }
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGHUP, syscall.SIGKILL} {
		s.untilBench("the run went on", goesOn)
		must(t, s.Process.Signal(signal))
		s.wait(0, killed)
		steps = l.count("runs/long")
		s = l.serve("--dry", "--listen="+s.host())
	}
	s.untilBench("the run went on", goesOn)
	for _, route := range []string{"start", "calibrate", "doctor", "focus/open", "assay"} {
		s.want(http.StatusConflict, "POST api/"+route, "")
	}
	if log := l.run(2, "serve").log(); !strings.Contains(log, s.url) {
		t.Errorf("a second bench in the folder: %s", log)
	}
	s.want(http.StatusNoContent, "POST api/pause", "")
	s.untilBench("the run was paused", func(b benchState) bool { return b.Run.Paused })
	s.want(http.StatusNoContent, "POST api/continue?run=runs/long", "")
	if h := l.history("runs/long"); len(h.eventsOf(feedback.EventGap))+len(h.eventsOf(feedback.EventStop)) > 0 {
		t.Errorf("the run has felt its bench end:\n%s", h.log())
	}

	l.signalRuns(syscall.SIGKILL)
	steps = s.untilBench("the crash showed", func(b benchState) bool { return b.Run.Resumable && b.Run.Status == "unfinished" }).Run.Steps
	s.want(http.StatusConflict, "POST api/stop", "")
	s.want(http.StatusNoContent, "POST api/resume", `{"run": "runs/long"}`)
	s.untilBench("the run went on", goesOn)
	s.work("stop", "")
	if h := l.history("runs/long"); len(h.eventsOf(feedback.EventGap)) != 1 || len(h.eventsOf(feedback.EventWarning)) > 0 {
		t.Errorf("after a resume:\n%s", h.log())
	}
}

func TestTheBenchShowsARunFromAShell(t *testing.T) {
	l := benchLab(t, append(endless, "AMOEBARIG_CHIP_CITIES=4")...)
	// The run comes first, and has the address.
	first := l.start("run", "--dry", "--seed=1", "--out=early", "--listen=127.0.0.1:0")
	first.untilLogged("watch it at")
	_, address, _ := strings.Cut(first.log(), "watch it at http://")
	address, _, _ = strings.Cut(address, "/")
	l.env = append(l.env, "AMOEBARIG_WEB_LISTEN="+address)

	s := l.serve()
	s.untilBench("the run showed", func(b benchState) bool { return b.Run.Live && b.Run.Dir == "early" })
	s.want(http.StatusNoContent, "POST api/note", `{"text": "from the bench"}`)
	s.want(http.StatusNoContent, "POST api/stop", "")
	first.wait(3)
	if notes := l.history("early").eventsOf(feedback.EventNote); len(notes) != 1 || notes[0].Text != "from the bench" {
		t.Errorf("the notes: %+v", notes)
	}

	s.url = "http://" + address + "/"
	s.untilLogged("The page is now at " + s.url)
	second := l.start("run", "--dry", "--seed=1", "--out=runs/a b")
	second.untilLogged("watch it at " + s.url + "?view=watch&run=runs%2Fa+b")
	s.untilBench("the run showed", func(b benchState) bool { return b.Run.Live && b.Run.Dir == "runs/a b" })
	if name := fetch[struct{ Name string }](s, "run").Name; name != "a b" || strings.Contains(second.log(), "warning: the run goes on without") {
		t.Errorf("the address of a run's page shows %q\n%s", name, second.log())
	}
}
