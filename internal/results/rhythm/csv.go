package rhythm

import (
	"io"
	"math"
	"strconv"
	"time"

	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/results/export"
)

// WriteCSV writes a row for each step and lane, with empty cells where there is no rhythm. Frames
// that are too far apart are no error: tell the user what [Caveat] says.
func WriteCSV(w io.Writer, run *record.Reader) error {
	return export.LaneTable(w, "thickness,period_s,amplitude,phase", run.Info.LaneNames(), Moments(run.All()),
		func(m Moment) (int, time.Time) { return m.Number, m.Time },
		func(row []byte, m *Moment, lane int) []byte {
			if m.Thickness != nil {
				row = strconv.AppendFloat(row, m.Thickness[lane], 'f', -1, 64)
			}
			if m.Beats == nil || !m.Beats[lane].Found() {
				return append(row, ",,,"...)
			}
			b := m.Beats[lane]
			return appendCell(appendCell(appendCell(row, b.Period, 1e1), b.Amplitude, 1e5), b.Phase, 1e3)
		})
}

// appendCell rounds to one part in so many.
func appendCell(row []byte, v, parts float64) []byte {
	return strconv.AppendFloat(append(row, ','), math.Round(v*parts)/parts+0, 'f', -1, 64) // adding 0 turns -0 into 0
}
