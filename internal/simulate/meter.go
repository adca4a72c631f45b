package simulate

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// meter counts trials: as a bar on a terminal, and as a line for each tenth of
// them in a log. It is safe for concurrent use.
type meter struct {
	w   io.Writer
	bar *progressbar.ProgressBar // nil in a log

	mu          sync.Mutex
	done, total int64
}

func newMeter(w io.Writer, total int64) *meter {
	m := &meter{w: w, total: total}
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		m.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(w),
			progressbar.OptionSetDescription("trials"),
			progressbar.OptionShowCount(),
			// Trials of different sizes take times too unlike for a forecast.
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish(),
		)
	}
	return m
}

func (m *meter) add() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done++
	switch {
	case m.bar != nil:
		_ = m.bar.Add(1) // A bar that cannot be drawn is no reason to lose the trials.
	case 10*m.done/m.total > 10*(m.done-1)/m.total:
		fmt.Fprintf(m.w, "%3d%% (%d of %d trials)\n", 100*m.done/m.total, m.done, m.total)
	}
}

// close takes an unfinished bar off the screen.
func (m *meter) close() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}
