package web

import (
	"encoding/json"
	"math"
	"net/http"
	"sync"

	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/results/rhythm"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// rhythmJSON is the rhythm at a step, and a kymograph of the time that leads up to it.
type rhythmJSON struct {
	Step   int            `json:"step"`
	Caveat string         `json:"caveat"`
	Beats  []*rhythm.Beat `json:"beats"` // null for a lane without a rhythm
	From   float64        `json:"from_s"`
	To     float64        `json:"to_s"`
	Swing  [][]*float64   `json:"swing"` // null where nothing was measured, and empty if that is everywhere
	Scale  float64        `json:"scale"`
}

// rhythms keeps the last answer, which the viewers of the newest step share.
type rhythms struct {
	mu          sync.Mutex
	step, steps int
	encoded     []byte
}

func (s *Server) getRhythm(w http.ResponseWriter, r *http.Request) {
	number, steps, ok := s.stepAskedFor(w, r)
	if !ok {
		return
	}
	if encoded, err := s.rhythms.at(s.record, number, steps); site.Succeeded(w, err) {
		site.Send(w, "application/json", encoded)
	}
}

// at returns the answer for a step of a run that has so many.
func (r *rhythms) at(run *record.Reader, step, steps int) ([]byte, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.step == step && r.steps == steps {
		return r.encoded, nil
	}
	stretch, err := rhythm.StretchTo(run, step)
	if err != nil {
		return nil, err
	}
	encoded, err := json.Marshal(describeRhythm(step, stretch))
	if err == nil {
		r.step, r.steps, r.encoded = step, steps, encoded
	}
	return encoded, err
}

func describeRhythm(step int, s rhythm.Stretch) rhythmJSON {
	out := rhythmJSON{
		Step: step, Caveat: s.Caveat, Beats: make([]*rhythm.Beat, len(s.Swing)), From: s.From, To: s.To, Swing: [][]*float64{}, Scale: s.Scale(),
	}
	for lane, beat := range s.Beats {
		if beat.Found() {
			out.Beats[lane] = &beat
		}
	}
	if !s.Measured() {
		return out
	}
	for _, row := range s.Swing {
		cells := make([]*float64, len(row))
		for i, swing := range row {
			if !math.IsNaN(swing) {
				cells[i] = new(math.Round(1000*swing) / 1000)
			}
		}
		out.Swing = append(out.Swing, cells)
	}
	return out
}
