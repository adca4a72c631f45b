package record

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"image"
	"strconv"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/model"
)

const stepColumns = `step, time, elapsed_ns, state, cause, x, lit, drift_x, drift_y, drift_turn, drift_stretch,
	late_ns, frame_ns, compute_ns, dark_ns, celsius, humidity`

func insertStep(tx *sql.Tx, s feedback.Step) error {
	var x sql.NullString
	if s.X != nil {
		text, err := json.Marshal([]float64(s.X))
		if err != nil {
			return err
		}
		x = sql.NullString{String: string(text), Valid: true}
	}
	var celsius, humidity *float64
	if s.Climate != nil {
		celsius, humidity = &s.Climate.Celsius, &s.Climate.Humidity
	}
	var corner image.Point
	if s.Frame != nil {
		corner = s.Frame.Bounds().Min
	}
	_, err := tx.Exec(`INSERT INTO steps (`+stepColumns+`, frame_left, frame_top) VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)`,
		s.Number, formatTime(s.Time), s.Elapsed, s.State, s.Cause, x, formatPattern(s.Lit),
		s.Drift.X, s.Drift.Y, s.Drift.Turn, s.Drift.Stretch,
		s.Timing.Late, s.Timing.Frame, s.Timing.Compute, s.Timing.Dark, celsius, humidity, corner.X, corner.Y)
	return err
}

// scanStep reads a row of stepColumns, which must hold the given number of lanes.
func scanStep(rows *sql.Rows, lanes int) (feedback.Step, error) {
	var (
		s                 feedback.Step
		when, lit         string
		x                 sql.NullString
		celsius, humidity sql.NullFloat64
	)
	err := rows.Scan(&s.Number, &when, &s.Elapsed, &s.State, &s.Cause, &x, &lit,
		&s.Drift.X, &s.Drift.Y, &s.Drift.Turn, &s.Drift.Stretch,
		&s.Timing.Late, &s.Timing.Frame, &s.Timing.Compute, &s.Timing.Dark, &celsius, &humidity)
	if err != nil {
		return s, err
	}
	if s.Time, err = time.Parse(time.RFC3339, when); err != nil {
		return s, fmt.Errorf("step %d: %w", s.Number, err)
	}
	if x.Valid {
		if s.X, err = parseOccupancy(x.String, lanes); err != nil {
			return s, fmt.Errorf("step %d: %w", s.Number, err)
		}
	}
	if len(lit) != lanes || (x.Valid && len(s.X) != lanes) {
		return s, fmt.Errorf("step %d does not hold the chip's %d lanes", s.Number, lanes)
	}
	s.Lit = make(model.Pattern, lanes)
	for i := range s.Lit {
		s.Lit[i] = lit[i] == '1'
	}
	if celsius.Valid && humidity.Valid {
		s.Climate = &feedback.Climate{Celsius: celsius.Float64, Humidity: humidity.Float64}
	}
	return s, nil
}

// parseOccupancy reads a JSON array of numbers. A long record holds millions of
// them, and encoding/json would take most of the time of reading it.
func parseOccupancy(text string, lanes int) (model.Occupancy, error) {
	x := make(model.Occupancy, 0, lanes)
	for field := range strings.SplitSeq(strings.Trim(text, "[]"), ",") {
		value, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return nil, err
		}
		x = append(x, value)
	}
	return x, nil
}

func formatPattern(p model.Pattern) string {
	digits := make([]byte, len(p))
	for i, lit := range p {
		digits[i] = '0'
		if lit {
			digits[i] = '1'
		}
	}
	return string(digits)
}

func formatTime(t time.Time) string { return t.UTC().Format(timeLayout) }

// storedResult is a feedback.Result under the names that the format fixes.
type storedResult struct {
	Status     feedback.Status `json:"status"`
	Reason     string          `json:"reason"`
	Steps      int             `json:"steps"`
	Elapsed    time.Duration   `json:"elapsed_ns"`
	Tour       model.Tour      `json:"tour"`
	Length     float64         `json:"length"`
	RouteRatio float64         `json:"route_ratio"`
}
