package record_test

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
)

// copySample returns a copy of the first five sample steps as a version of the
// format wrote them. The samples are never made anew.
func copySample(t *testing.T, version int) (dir string, db *sql.DB) {
	t.Helper()
	dir = t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(fmt.Sprint("testdata/v", version))))
	must(t, os.Mkdir(filepath.Join(dir, "frames"), 0o755))
	db, err := sql.Open("sqlite", filepath.Join(dir, "run.db"))
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return dir, db
}

func query(t *testing.T, db *sql.DB, statement string) (answer string) {
	t.Helper()
	must(t, db.QueryRow(statement).Scan(&answer))
	return answer
}

func TestEachVersionIsReadUnchangedAndCarriedOn(t *testing.T) {
	for version, thicknesses := range map[int]string{1: "-,-,-,-,-,2.5", 2: "2.5,2.5,2.5,2.5,-,2.5"} {
		dir, db := copySample(t, version)
		file := func() []byte {
			data, err := os.ReadFile(filepath.Join(dir, "run.db"))
			must(t, err)
			return data
		}
		before, r := file(), open(t, dir)
		check := func(steps int) {
			info := sampleInfo()
			info.Meter = version
			same(t, "info", info, open(t, dir).Info)
			for number := 1; number <= steps; number++ {
				want := sampleStep(number)
				if version == 1 && number <= 5 {
					want.Thickness, want.Meter = nil, 1
				}
				if version == 2 && number == 3 {
					want.Levels, want.Look = []float64{0, 0, 0, 0.25, 0, 0, 0, 0, 0}, feedback.LookGood
				}
				if version == 2 && number == 4 {
					want.Look, want.Doubtful = feedback.LookMissing, true
				}
				got, err := r.Step(number)
				must(t, err)
				same(t, "step", want, got)
			}
		}
		check(5)
		same(t, "the file after reading", before, file())

		w, err := record.Reopen(dir, record.Opts{})
		must(t, err)
		must(t, errors.Join(w.Step(sampleStep(6)), w.Close()))
		check(6)
		same(t, "version", "2", query(t, db, "PRAGMA user_version"))
		same(t, "the view", thicknesses, query(t, db, "SELECT group_concat(coalesce(thickness, '-')) FROM occupancy WHERE lane = 'A2'"))
	}
}

func TestAMigrationThatFailsChangesNothing(t *testing.T) {
	dir, db := copySample(t, 1)
	// The migration's second column cannot be added, after its first has been.
	_, err := db.Exec("ALTER TABLE steps ADD COLUMN meter TEXT")
	must(t, err)
	const layout = "SELECT group_concat(sql) || (SELECT user_version FROM pragma_user_version) FROM sqlite_schema"
	before := query(t, db, layout)
	if _, err := record.Reopen(dir, record.Opts{}); err == nil {
		t.Fatal("the migration did not fail")
	}
	same(t, "layout", before, query(t, db, layout))
}

func TestALessonIsCommittedWithItsStepOrNotAtAll(t *testing.T) {
	for version := 1; version <= 2; version++ {
		dir, _ := copySample(t, version)
		r, taught := open(t, dir), sampleStep(6)
		taught.Lesson = []byte("null")
		for _, failure := range []error{errors.New("cut off"), nil} {
			lessons, err := r.Lessons()
			must(t, err)
			same(t, "lessons before", 0, len(lessons))
			w, err := record.Reopen(dir, record.Opts{Checkpoint: func() ([]byte, error) { return nil, failure }})
			must(t, err)
			if err := w.Step(taught); !errors.Is(err, failure) {
				t.Fatalf("got %v, want %v", err, failure)
			}
			must(t, w.Close())
		}
		lessons, err := r.Lessons()
		must(t, err)
		same(t, "lessons", map[int][]byte{6: taught.Lesson}, lessons)
		got, err := r.Step(6)
		must(t, err)
		same(t, "step", taught, got)
	}
}
