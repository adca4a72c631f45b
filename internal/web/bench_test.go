package web

import (
	"database/sql"
	"fmt"
	"image"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"testing"

	"github.com/amoebarig/amoebarig/internal/web/site"
)

// longRun copies one step within SQLite, since committing each would take minutes.
func longRun(b *testing.B, steps int) string {
	b.Helper()
	r := newRun(b)
	r.addSteps(b, 1, 1)
	db, err := sql.Open("sqlite", filepath.Join(r.dir, "run.db"))
	must(b, err)
	for have := 1; have < steps; have *= 2 {
		_, err := db.Exec(fmt.Sprintf(`CREATE TEMP TABLE more AS SELECT * FROM steps LIMIT %d;
			UPDATE more SET step = step + %d, elapsed_ns = elapsed_ns + %[2]d * 6000000000;
			INSERT INTO steps SELECT * FROM more; DROP TABLE more`, steps-have, have))
		must(b, err)
	}
	must(b, db.Close())
	return r.dir
}

// BenchmarkFirstView opens a run, and answers all that a page asks for when it loads.
func BenchmarkFirstView(b *testing.B) {
	for _, steps := range []int{500, 144_000} {
		b.Run(fmt.Sprint(steps, "_steps"), func(b *testing.B) {
			dir := longRun(b, steps)
			for b.Loop() {
				s := serve(b, Opts{Dir: dir})
				for _, path := range []string{"run", "state", "history", "events", fmt.Sprint("steps/", steps)} {
					same(b, path, call(b, s, http.MethodGet, path, "").status, http.StatusOK)
				}
				must(b, s.Close())
			}
		})
	}
}

// BenchmarkEncodeFrame is the one cost of note that viewers add to a step: the chip's part of a noisy 1080p frame.
func BenchmarkEncodeFrame(b *testing.B) {
	frame, noise := image.NewRGBA(image.Rect(0, 0, 1040, 1040)), rand.New(rand.NewPCG(1, 2))
	for i := range frame.Pix {
		frame.Pix[i] = uint8(120 + noise.IntN(8))
	}
	var encoder site.Encoder
	for b.Loop() {
		_, err := encoder.Encode(frame, frame.Rect)
		must(b, err)
	}
}
