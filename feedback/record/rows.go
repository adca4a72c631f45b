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

const (
	version1Columns = `step, time, elapsed_ns, state, cause, x, lit, drift_x, drift_y, drift_turn, drift_stretch,
	late_ns, frame_ns, compute_ns, dark_ns, celsius, humidity`
	stepColumns = version1Columns + ", thickness, meter, levels, look, doubtful"
)

func insertStep(tx *sql.Tx, s feedback.Step) error {
	x, err := formatLanes(s.X)
	if err != nil {
		return err
	}
	thickness, err := formatLanes(s.Thickness)
	if err != nil {
		return err
	}
	levels, err := formatLanes(s.Levels)
	if err != nil {
		return err
	}
	var celsius, humidity *float64
	if s.Climate != nil {
		celsius, humidity = &s.Climate.Celsius, &s.Climate.Humidity
	}
	var corner image.Point
	if s.Frame != nil {
		corner = s.Frame.Bounds().Min
	}
	_, err = tx.Exec(`INSERT INTO steps (`+stepColumns+`, frame_left, frame_top) VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)`,
		s.Number, formatTime(s.Time), s.Elapsed, s.State, s.Cause, x, formatPattern(s.Lit),
		s.Drift.X, s.Drift.Y, s.Drift.Turn, s.Drift.Stretch,
		s.Timing.Late, s.Timing.Frame, s.Timing.Compute, s.Timing.Dark, celsius, humidity, thickness, s.Meter,
		levels, s.Look, s.Doubtful, corner.X, corner.Y)
	if err == nil && s.Lesson != nil {
		_, err = tx.Exec("INSERT INTO lessons VALUES (?, ?)", s.Number, string(s.Lesson))
	}
	if err == nil && s.Doubtful {
		_, err = tx.Exec(`UPDATE steps SET doubtful = 1 WHERE NOT doubtful
			AND step > coalesce((SELECT step FROM steps WHERE look = ? ORDER BY step DESC LIMIT 1), 0)`, feedback.LookGood)
	}
	return err
}

// scanStep reads a row of selectedColumns, which must hold the given number of lanes.
func scanStep(rows *sql.Rows, lanes int) (feedback.Step, error) {
	var (
		s                    feedback.Step
		when, lit            string
		x, thickness, levels sql.NullString
		celsius, humidity    sql.NullFloat64
	)
	err := rows.Scan(&s.Number, &when, &s.Elapsed, &s.State, &s.Cause, &x, &lit,
		&s.Drift.X, &s.Drift.Y, &s.Drift.Turn, &s.Drift.Stretch,
		&s.Timing.Late, &s.Timing.Frame, &s.Timing.Compute, &s.Timing.Dark, &celsius, &humidity, &thickness, &s.Meter,
		&levels, &s.Look, &s.Doubtful, &s.Lesson)
	if err != nil {
		return s, err
	}
	if s.Time, err = time.Parse(time.RFC3339, when); err != nil {
		return s, fmt.Errorf("step %d: %w", s.Number, err)
	}
	if s.X, err = parseLanes(x, lanes); err != nil {
		return s, fmt.Errorf("step %d: %w", s.Number, err)
	}
	if s.Thickness, err = parseLanes(thickness, lanes); err != nil {
		return s, fmt.Errorf("step %d: %w", s.Number, err)
	}
	if s.Levels, err = parseLanes(levels, lanes); err != nil {
		return s, fmt.Errorf("step %d: %w", s.Number, err)
	}
	if len(lit) != lanes || (levels.Valid && len(s.Levels) != lanes) || (x.Valid && len(s.X) != lanes) || (thickness.Valid && len(s.Thickness) != lanes) {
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

// formatLanes writes a number for each lane as a JSON array, and nil as NULL.
func formatLanes(values []float64) (sql.NullString, error) {
	text, err := json.Marshal(values)
	return sql.NullString{String: string(text), Valid: values != nil}, err
}

// parseLanes undoes formatLanes. A long record holds millions of numbers, and
// encoding/json would take most of the time of reading it.
func parseLanes(text sql.NullString, lanes int) ([]float64, error) {
	if !text.Valid {
		return nil, nil
	}
	values := make([]float64, 0, lanes)
	for field := range strings.SplitSeq(strings.Trim(text.String, "[]"), ",") {
		value, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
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
	Status      feedback.Status `json:"status"`
	Reason      string          `json:"reason"`
	Steps       int             `json:"steps"`
	Elapsed     time.Duration   `json:"elapsed_ns"`
	Tour        model.Tour      `json:"tour"`
	Length      float64         `json:"length"`
	RouteRatio  float64         `json:"route_ratio"`
	LikelyCause string          `json:"likely_cause,omitempty"`
}
