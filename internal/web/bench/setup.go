package bench

import (
	"encoding/json"
	"net/http"
	"os"
	"sync"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/fit"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/experiment"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/setup/doctor"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

func (b *Bench) examine(*http.Request, struct{}) error { return b.launch("", "doctor", "--json") }

// examination returns what doctor last found, or nil.
func (b *Bench) examination() *doctor.Report {
	var report doctor.Report
	if text, err := os.ReadFile(b.scratchFile("doctor.json")); err != nil || json.Unmarshal(text, &report) != nil {
		return nil
	}
	return &report
}

func (b *Bench) getExamination(w http.ResponseWriter, _ *http.Request) {
	site.Reply(w, b.examination())
}

func (b *Bench) calibrate(_ *http.Request, o struct{ Empty bool }) error {
	if o.Empty {
		return b.launch("", "calibrate", "--empty")
	}
	return b.launch("", "calibrate")
}

func (b *Bench) calibrationFile(s *settings.Settings) string {
	if b.opts.Dry {
		return experiment.DryCalibration
	}
	return s.Calibration
}

// storedCalibration reads a calibration again only when its file has changed.
type storedCalibration struct {
	mu   sync.Mutex
	file os.FileInfo
	cal  *calibration.Calibration
	err  error
}

// load returns a calibration that must not be changed.
func (c *storedCalibration) load(path string) (*calibration.Calibration, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	file, err := os.Stat(path)
	if err != nil || c.file == nil || !os.SameFile(file, c.file) || !file.ModTime().Equal(c.file.ModTime()) {
		c.file = file
		c.cal, c.err = calibration.Load(path)
	}
	return c.cal, c.err
}

func (b *Bench) getOverlay(w http.ResponseWriter, _ *http.Request) {
	s, err := b.settings()
	if !site.Succeeded(w, err) {
		return
	}
	cal, err := b.calibration.load(b.calibrationFile(s))
	if !site.Succeeded(w, usage.Wrap(err)) {
		return
	}
	overlay := fit.Overlay(cal, cal.Empty)
	if picture, err := new(site.Encoder).Encode(overlay, overlay.Bounds()); site.Succeeded(w, err) {
		site.Send(w, "image/jpeg", picture)
	}
}
