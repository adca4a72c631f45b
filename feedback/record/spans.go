package record

import (
	"fmt"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/model"
)

// Span is the steps from First up to and with Last.
type Span struct {
	First int `json:"first"`
	Last  int `json:"last"`
}

// Doubtful returns the stretches of steps whose light may not have been as
// recorded. While a run is going, steps that were read before may join them.
func (r *Reader) Doubtful() (spans []Span, err error) {
	defer func() { err = withCure(err) }()
	spans = []Span{}
	if version, err := readVersion(r.db); err != nil || version == 1 {
		return spans, err
	}
	// Along a stretch, a step's number and its rank rise together.
	rows, err := r.db.Query(`SELECT min(step), max(step)
		FROM (SELECT step, step - row_number() OVER (ORDER BY step) AS stretch FROM steps WHERE doubtful)
		GROUP BY stretch ORDER BY stretch`)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }() // they were only read
	for rows.Next() {
		var s Span
		if err := rows.Scan(&s.First, &s.Last); err != nil {
			return nil, err
		}
		spans = append(spans, s)
	}
	return spans, rows.Err()
}

// StandingTour is a tour, from the step at which it was read to that at which it
// had dissolved. Last is 0 while it stands.
type StandingTour struct {
	Span
	Tour model.Tour
}

// Tours returns those that formed in a run that went on past its first.
func (r *Reader) Tours() (tours []StandingTour, err error) {
	events, err := r.Events(0)
	if err != nil {
		return nil, err
	}
	for _, e := range events {
		switch {
		case e.Kind == feedback.EventDissolved && len(tours) > 0:
			tours[len(tours)-1].Last = e.Step
		case e.Kind == feedback.EventTour:
			tour, err := r.tourAt(e.Step)
			if err != nil {
				return nil, err
			}
			tours = append(tours, StandingTour{Span{First: e.Step}, tour})
		}
	}
	return tours, nil
}

func (r *Reader) tourAt(number int) (model.Tour, error) {
	s, err := r.Step(number)
	if err != nil {
		return nil, err
	}
	n, chip := len(r.Info.Map.Cities), r.Info.ChipCities
	var x model.Occupancy
	for v := 0; v < n && v*chip+n <= len(s.X); v++ {
		x = append(x, s.X[v*chip:][:n]...)
	}
	tour, spelled := model.ReadTour(x, r.Info.Full)
	if !spelled || len(tour) != n {
		return nil, fmt.Errorf("step %d does not spell the tour that is recorded for it", number)
	}
	return tour, nil
}
