package record

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/png"
	"iter"
	"math"
	"os"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
)

// pageSize is how many steps are read in one query. Short queries let a Writer
// fold its log back however slowly the steps are consumed.
const pageSize = 1000

// Reader reads a run, which may still be going. It never changes the run, and is
// safe for concurrent use.
type Reader struct {
	// Info is read once, by Open.
	Info Info

	dir string
	db  *sql.DB
}

// Open opens the run in dir for reading.
func Open(dir string) (*Reader, error) {
	path, err := findDatabase(dir)
	if err != nil {
		return nil, err
	}
	r, err := openReader(dir, path, "mode=ro")
	if _, logErr := os.Stat(path + "-wal"); err != nil && logErr != nil {
		// On a read-only disk SQLite cannot make its index of the log. With no
		// log there is no writer either, and the file is the whole record.
		r, err = openReader(dir, path, "mode=ro&immutable=1")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, withCure(err))
	}
	return r, nil
}

func openReader(dir, path, parameters string) (*Reader, error) {
	db, err := openDatabase(path, parameters)
	if err != nil {
		return nil, err
	}
	r := &Reader{dir: dir, db: db}
	if err := r.readInfo(); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return r, nil
}

func (r *Reader) readInfo() error {
	if _, err := readVersion(r.db); err != nil {
		return err
	}
	var text []byte
	if err := r.db.QueryRow("SELECT info FROM run").Scan(&text); err != nil {
		return err
	}
	r.Info.Meter = firstMeter
	return json.Unmarshal(text, &r.Info)
}

// Close closes the database.
func (r *Reader) Close() error { return r.db.Close() }

// Count returns the number of steps, which is also the number of the last.
func (r *Reader) Count() (int, error) {
	var count int
	err := r.db.QueryRow("SELECT coalesce(max(step), 0) FROM steps").Scan(&count)
	return count, withCure(err)
}

// Step returns one step, without its frame.
func (r *Reader) Step(number int) (feedback.Step, error) {
	steps, err := r.page(number, number, 1)
	if err != nil {
		return feedback.Step{}, err
	}
	if len(steps) == 0 {
		return feedback.Step{}, fmt.Errorf("the run has no step %d: %w", number, os.ErrNotExist)
	}
	return steps[0], nil
}

// All yields every step in order, without frames. An error is the last thing yielded.
func (r *Reader) All() iter.Seq2[feedback.Step, error] {
	return r.Steps(1, math.MaxInt32, 1)
}

// Steps is All for the steps first, first+stride and so on, up to and with last.
func (r *Reader) Steps(first, last, stride int) iter.Seq2[feedback.Step, error] {
	return func(yield func(feedback.Step, error) bool) {
		for next, stride := max(first, 1), max(stride, 1); ; next += pageSize * stride {
			steps, err := r.page(next, last, stride)
			if err != nil {
				yield(feedback.Step{}, fmt.Errorf("reading the run in %s: %w", r.dir, err))
				return
			}
			for _, s := range steps {
				if !yield(s, nil) {
					return
				}
			}
			if len(steps) < pageSize {
				return
			}
		}
	}
}

func (r *Reader) page(first, last, stride int) (steps []feedback.Step, err error) {
	defer func() { err = withCure(err) }()
	columns, err := selectedColumns(r.db)
	if err != nil {
		return nil, err
	}
	rows, err := r.db.Query(`
		WITH RECURSIVE wanted(n) AS (
			SELECT ?1 WHERE ?1 <= ?2
			UNION ALL SELECT n + ?3 FROM wanted WHERE n + ?3 <= min(?2, (SELECT max(step) FROM steps)) LIMIT ?4)
		SELECT `+columns+` FROM wanted CROSS JOIN steps ON step = n`, first, last, stride, pageSize)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		s, err := scanStep(rows, max(r.Info.ChipCities*r.Info.ChipCities, len(r.Info.Lanes)))
		if err != nil {
			return nil, err
		}
		steps = append(steps, s)
	}
	return steps, rows.Err()
}

// Events returns the events in the order of their coming, less the first skip.
func (r *Reader) Events(skip int) (events []feedback.Event, err error) {
	defer func() { err = withCure(err) }()
	rows, err := r.db.Query("SELECT step, time, kind, text FROM events WHERE id > ? ORDER BY id", skip)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		var e feedback.Event
		var when string
		if err := rows.Scan(&e.Step, &when, &e.Kind, &e.Text); err != nil {
			return nil, err
		}
		if e.Time, err = time.Parse(time.RFC3339, when); err != nil {
			return nil, err
		}
		events = append(events, e)
	}
	return events, rows.Err()
}

// Result returns how the run ended. It is nil for a run that is still going or
// was cut off.
func (r *Reader) Result() (*feedback.Result, error) {
	var text []byte
	if err := r.db.QueryRow("SELECT result FROM run").Scan(&text); err != nil || text == nil {
		return nil, err
	}
	var stored storedResult
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, err
	}
	return (*feedback.Result)(&stored), nil
}

// Checkpoint returns the state that was committed with the last step, or nil.
func (r *Reader) Checkpoint() ([]byte, error) {
	var state []byte
	err := r.db.QueryRow("SELECT (SELECT state FROM checkpoint)").Scan(&state)
	return state, withCure(err)
}

// Frames returns the steps that have a saved frame, in order.
func (r *Reader) Frames() ([]int, error) { return listFrames(r.dir) }

// Frame returns a step's frame with the bounds that it had in the camera's
// picture. If none was kept, the error wraps fs.ErrNotExist.
func (r *Reader) Frame(step int) (image.Image, error) {
	path := framePath(r.dir, step)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	frame, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var corner image.Point
	if err := r.db.QueryRow("SELECT frame_left, frame_top FROM steps WHERE step = ?", step).Scan(&corner.X, &corner.Y); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	move(frame, corner)
	return frame, nil
}

// move shifts the bounds of any picture that image/png returns.
func move(frame image.Image, by image.Point) {
	switch f := frame.(type) {
	case *image.RGBA:
		f.Rect = f.Rect.Add(by)
	case *image.RGBA64:
		f.Rect = f.Rect.Add(by)
	case *image.NRGBA:
		f.Rect = f.Rect.Add(by)
	case *image.NRGBA64:
		f.Rect = f.Rect.Add(by)
	case *image.Gray:
		f.Rect = f.Rect.Add(by)
	case *image.Gray16:
		f.Rect = f.Rect.Add(by)
	case *image.Paletted:
		f.Rect = f.Rect.Add(by)
	}
}
