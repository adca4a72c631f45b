// Package export writes a run's record as CSV or JSON, a step at a time, so that
// a record of any length takes the same memory.
package export

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/mapfile"
	"github.com/amoebarig/amoebarig/model"
)

// CSV writes a row for each step and lane. x is empty where the step had no
// trustworthy frame. lit is 1 for any level above 0.
func CSV(w io.Writer, run *record.Reader) error {
	return LaneTable(w, "x,lit", run.Info.LaneNames(), run.All(),
		func(s feedback.Step) (int, time.Time) { return s.Number, s.Time },
		func(row []byte, s *feedback.Step, lane int) []byte {
			if s.X != nil {
				row = strconv.AppendFloat(row, s.X[lane], 'f', -1, 64)
			}
			return append(row, ',', '0'+byte(bit(s.Lit[lane])))
		})
}

// LaneTable writes CSV with a row for each step and lane. The first columns are
// step and time, which when gives, and lane. Cells appends the further ones.
func LaneTable[S any](w io.Writer, columns string, lanes []string, steps iter.Seq2[S, error],
	when func(S) (int, time.Time), cells func(row []byte, step *S, lane int) []byte,
) error {
	const timeLayout = "2006-01-02T15:04:05.000Z07:00" // RFC 3339, to the millisecond
	out := bufio.NewWriterSize(w, 1<<16)
	rows := []byte("step,time,lane," + columns + "\n")
	lanes = laneCells(lanes)
	for step, err := range steps {
		if err != nil {
			return errors.Join(err, out.Flush())
		}
		number, at := when(step)
		start := strconv.Itoa(number) + "," + at.Format(timeLayout) + ","
		for i, lane := range lanes {
			rows = append(append(append(rows, start...), lane...), ',')
			rows = append(cells(rows, &step, i), '\n')
		}
		if _, err := out.Write(rows); err != nil {
			return err
		}
		rows = rows[:0]
	}
	_, err := out.Write(rows) // the header, for a run with no steps
	return errors.Join(err, out.Flush())
}

type head struct {
	Run    record.Info `json:"run"`
	Lanes  []string    `json:"lanes"`
	Events []event     `json:"events"`
}

type event struct {
	Step int                `json:"step"`
	Time time.Time          `json:"time"`
	Kind feedback.EventKind `json:"kind"`
	Text string             `json:"text"`
}

type step struct {
	Step      int             `json:"step"`
	Time      time.Time       `json:"time"`
	Elapsed   float64         `json:"elapsed_s"`
	State     feedback.State  `json:"state"`
	X         model.Occupancy `json:"x"`
	Thickness []float64       `json:"thickness,omitempty"`
	Lit       []int           `json:"lit"`
	Levels    []float64       `json:"levels,omitempty"`
	Doubtful  bool            `json:"doubtful,omitempty"`
	Late      float64         `json:"late_s"`
	Dark      float64         `json:"dark_s"`
	Celsius   *float64        `json:"celsius,omitempty"`
	Humidity  *float64        `json:"humidity,omitempty"`
}

// JSON writes one object with the fields run, lanes, events and steps.
func JSON(w io.Writer, run *record.Reader) error {
	events, err := run.Events(0)
	if err != nil {
		return err
	}
	h := head{Run: run.Info, Lanes: run.Info.LaneNames(), Events: []event{}}
	for _, e := range events {
		h.Events = append(h.Events, event(e))
	}
	text, err := json.Marshal(h)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	pending := string(text[:len(text)-1]) + `,"steps":[`
	separator := "\n"
	for s, err := range run.All() {
		if err == nil {
			text, err = json.Marshal(exported(s))
		}
		if err == nil {
			_, err = out.WriteString(pending + separator + string(text))
		}
		if err != nil {
			return err
		}
		pending, separator = "", ",\n"
	}
	_, err = out.WriteString(pending + "]}\n")
	return errors.Join(err, out.Flush())
}

func exported(s feedback.Step) step {
	out := step{
		Step: s.Number, Time: s.Time, Elapsed: s.Elapsed.Seconds(), State: s.State, X: s.X, Thickness: s.Thickness,
		Late: s.Timing.Late.Seconds(), Dark: s.Timing.Dark.Seconds(), Levels: s.Levels, Doubtful: s.Doubtful,
	}
	for _, lit := range s.Lit {
		out.Lit = append(out.Lit, bit(lit))
	}
	if s.Climate != nil {
		out.Celsius, out.Humidity = &s.Climate.Celsius, &s.Climate.Humidity
	}
	return out
}

// laneCells returns the names as CSV cells that a spreadsheet takes for text.
func laneCells(names []string) (cells []string) {
	for _, name := range names {
		if name = mapfile.EscapeFormula(name); strings.ContainsAny(name, ",\"\r\n") {
			name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
		cells = append(cells, name)
	}
	return cells
}

func bit(on bool) int {
	if on {
		return 1
	}
	return 0
}
