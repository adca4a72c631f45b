package shelf

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"

	"github.com/amoebarig/amoebarig/internal/test/runtest"
	"github.com/amoebarig/amoebarig/internal/web"
	"github.com/amoebarig/amoebarig/internal/web/link"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheFolderAnswersWhatARunsProgramEndedOn(t *testing.T) {
	run := runtest.New(t, "first", runtest.Info())
	step := runtest.Step(1)
	step.Frame = runtest.Frame(step)
	run.Add(step)
	dir := run.Finish(runtest.Solved(1))
	// The program has taken the requests, but has closed its record by the time that it reads.
	program, err := web.Open(web.Opts{Dir: dir})
	must(t, err)
	offer, err := link.At(link.Run, dir).Serve(program)
	must(t, err)
	defer offer.Close()
	must(t, program.Close())

	s := Open(Opts{Dir: filepath.Dir(dir), Live: true})
	bench := httptest.NewServer(s)
	defer bench.Close()
	for _, route := range []string{"state", "steps/1", "steps/1/frame", "steps/1/rhythm", "history?after=0", "events?after=0"} {
		answer, err := bench.Client().Get(bench.URL + "/api/" + route)
		must(t, err)
		must(t, answer.Body.Close())
		if answer.StatusCode != http.StatusOK {
			t.Errorf("%s: %s", route, answer.Status)
		}
	}

	// A bench that is ending is as silent as one that has ended, which a page knows how to tell.
	must(t, s.Close())
	if answer, err := bench.Client().Get(bench.URL + "/api/state"); err == nil {
		t.Errorf("a closed shelf answers %s", answer.Status)
		must(t, answer.Body.Close())
	}
}
