package web

import (
	"fmt"
	"image"
	"net/http"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
)

func TestAStillOutlastsItsFrame(t *testing.T) {
	r := newRun(t)
	must(t, os.WriteFile(filepath.Join(r.dir, "rig.yaml"), []byte("step: 6s\n"), 0o600))
	var newest atomic.Int64
	s := serve(t, Opts{Dir: r.dir, Latest: func() (image.Image, int) { return greyFrame(1), int(newest.Load()) }})
	step := func(n int) {
		r.addSteps(t, n, n)
		newest.Store(int64(n))
		s.monitor.expire()
	}
	type still struct{ ID, Left, Top int }
	corner := testCalibration().Crop().Min
	step(1)
	step(2)
	same(t, "the nearest", get[still](t, s, "steps/1/still"), still{2, corner.X, corner.Y})
	// Others look at newer steps, while this one is painted on.
	for n := 3; n < 10; n++ {
		step(n)
		same(t, "the newest", get[still](t, s, fmt.Sprintf("steps/%d/still", n)).ID, n)
		same(t, "painting", call(t, s, http.MethodPost, "steps/2/marks", "").status, http.StatusOK)
	}
	same(t, "painting on one that is gone", call(t, s, http.MethodPost, "steps/3/marks", "").status, http.StatusConflict)
}
