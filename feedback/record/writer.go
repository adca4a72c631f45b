package record

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/amoebarig/amoebarig/feedback"
)

// AllFrames is the Opts.Frames that sets no limit.
const AllFrames = -1

// Opts says what a Writer keeps beside the steps. The zero value keeps nothing more.
type Opts struct {
	// Frames is how many frames to keep. Beyond it, those kept are thinned out
	// evenly over the run; the first and the newest stay.
	Frames int
	// FrameError, if set, is told of a frame that could not be saved. That never
	// fails a step. It is called from another goroutine.
	FrameError func(error)
	// Checkpoint, if set, gives a state to commit with each step, or nil.
	Checkpoint func() ([]byte, error)
}

// Writer adds to a run. While it is open, no other Writer can be had for that
// run, in this program or another.
type Writer struct {
	db         *sql.DB
	lock       *flock.Flock
	frames     *frameSaver
	checkpoint func() ([]byte, error)
}

// Reopen carries on the run in dir, however it ended. The run has no result
// again from its next step. A record of an older format is migrated first.
func Reopen(dir string, opts Opts) (*Writer, error) {
	if _, err := findDatabase(dir); err != nil {
		return nil, err
	}
	lock, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	return newWriter(dir, lock, opts)
}

// lockFolder takes a lock that the kernel drops when the program dies.
func lockFolder(dir string) (*flock.Flock, error) {
	lock := flock.New(dir, flock.SetFlag(os.O_RDONLY))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("locking %s: %w", dir, err)
	}
	if !locked {
		return nil, fmt.Errorf("another program is writing the run in %s: stop it first", dir)
	}
	return lock, nil
}

func newWriter(dir string, lock *flock.Flock, opts Opts) (*Writer, error) {
	// With a write-ahead log readers never hold up a step, and with full
	// synchronisation a committed step survives a power cut.
	db, err := openDatabase(filepath.Join(dir, databaseName), "mode=rw&_pragma=synchronous(full)")
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	w := &Writer{db: db, lock: lock, checkpoint: opts.Checkpoint}
	if err = migrate(db); err == nil {
		_, err = db.Exec("PRAGMA journal_mode = wal; " + lessonsTable)
	}
	if err == nil {
		w.frames, err = newFrameSaver(dir, opts)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("opening the run in %s: %w", dir, withCure(err)), db.Close(), lock.Close())
	}
	return w, nil
}

// Step commits s, and then saves its frame in the background. The frame must
// not be changed afterwards.
func (w *Writer) Step(s feedback.Step) error {
	err := transact(w.db, func(tx *sql.Tx) error {
		if err := insertStep(tx, s); err != nil {
			return err
		}
		if _, err := tx.Exec("UPDATE run SET result = NULL WHERE result IS NOT NULL"); err != nil {
			return err
		}
		if w.checkpoint == nil {
			return nil
		}
		state, err := w.checkpoint()
		if err != nil || state == nil {
			return err
		}
		_, err = tx.Exec("INSERT OR REPLACE INTO checkpoint VALUES (1, ?)", state)
		return err
	})
	if err == nil && s.Frame != nil {
		w.frames.add(s.Number, s.Frame)
	}
	return err
}

// Event commits e. It is safe for concurrent use.
func (w *Writer) Event(e feedback.Event) error {
	_, err := w.db.Exec("INSERT INTO events (step, time, kind, text) VALUES (?, ?, ?, ?)", e.Step, formatTime(e.Time), e.Kind, e.Text)
	return err
}

// Finish waits for the frames and commits the run's result. No step may follow.
func (w *Writer) Finish(result feedback.Result) error {
	w.frames.finish()
	text, err := json.Marshal(storedResult(result))
	if err != nil {
		return err
	}
	_, err = w.db.Exec("UPDATE run SET result = ?", string(text))
	return err
}

// Close waits for the frames and lets go of the run. Without Finish it leaves
// an interrupted run.
func (w *Writer) Close() error {
	w.frames.finish()
	// Folding the log back leaves one file, which can be copied alone and read
	// from a read-only disk. It fails, harmlessly, while a Reader is open.
	_, _ = w.db.Exec("PRAGMA busy_timeout = 0; PRAGMA journal_mode = delete")
	return errors.Join(w.db.Close(), w.lock.Close())
}

func transact(db *sql.DB, work func(*sql.Tx) error) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	// This frees the connection after an error or a panic, and does nothing
	// after a commit.
	defer func() { _ = tx.Rollback() }()
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}
