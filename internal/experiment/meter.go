package experiment

import (
	"errors"
	"fmt"
	"image"
	"math"
	"reflect"
	"sync/atomic"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/calibration/track"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/sight"
)

const (
	// resolution is the inverse of the grain of a recorded occupancy, which is finer
	// than a pixel of any lane. The rule is given the very numbers that are recorded.
	resolution = 1e4
	// jolt is the move from one step to the next, in lane widths, that is worth an
	// event.
	jolt = 0.1
)

// meter gives the loop what the eye sees, and keeps the mask on the moving chip.
type meter struct {
	eye    *sight.Eye
	cal    *calibration.Calibration
	mode   occupancy.Mode
	pose   calibration.Pose
	x      []float64 // of the last good reading
	doubts doubtLog
	// recording says that the frames are a lab's files, on which no light was shown.
	recording bool
	// lesson is the one in force; cal keeps that of the run's start. next waits for a frame.
	lesson *calibration.Lesson
	next   atomic.Pointer[pupil]

	moved  func(calibration.Pose)
	report func(feedback.EventKind, string)
}

func newMeter(s *settings.Settings, cal *calibration.Calibration) (*meter, error) {
	mode := occupancy.Mode(s.Measure.Mode)
	eye, err := sight.New(cal, sight.Opts{Mode: mode, Track: s.Measure.Track})
	if err != nil {
		return nil, usage.Wrap(err)
	}
	return &meter{eye: eye, cal: cal, mode: mode, lesson: cal.Lesson, moved: func(calibration.Pose) {}, report: func(feedback.EventKind, string) {}}, nil
}

func (m *meter) Measure(frame image.Image) (feedback.Reading, error) {
	var lesson []byte
	if p := m.next.Swap(nil); p != nil && !reflect.DeepEqual(p.lesson, m.lesson) {
		m.use(p)
		lesson = p.recorded
	}
	seen, err := m.see(frame)
	if errors.Is(err, track.ErrAmbiguous) && !m.recording {
		err = fmt.Errorf("%w: %w", feedback.ErrPause, err)
	}
	if err != nil {
		return feedback.Reading{Lesson: lesson}, err
	}
	for i := range seen.X {
		seen.X[i], seen.Thickness[i] = math.Round(seen.X[i]*resolution)/resolution, math.Round(seen.Thickness[i]*resolution)/resolution
	}
	for _, warning := range sight.Warnings(m.cal.Lanes, m.doubts.news(seen.Doubts)) {
		m.report(feedback.EventWarning, warning)
	}
	if widths := m.move(seen.Pose); widths > jolt {
		m.report(feedback.EventDrift, fmt.Sprintf("the chip has moved by %.2f lane widths; the lanes have followed it", widths))
	}
	m.recall(seen.X, feedback.Drift(seen.Pose))
	return feedback.Reading{X: seen.X, Thickness: seen.Thickness, Drift: feedback.Drift(seen.Pose), Lesson: lesson}, nil
}

// resume makes a recorded step the last thing that the meter saw.
func (m *meter) resume(s feedback.Step) {
	if m.recall(s.X, s.Drift); s.Meter != meterVersion {
		m.eye.ExpectJump()
	}
}

func (m *meter) recall(x []float64, drift feedback.Drift) {
	m.x, m.pose = x, calibration.Pose(drift)
	m.eye.Recall(x, m.pose)
	m.moved(m.pose)
}

// move returns the furthest that any lane's tip goes from the last pose to this
// one, in widths of that lane.
func (m *meter) move(to calibration.Pose) (widths float64) {
	for _, lane := range m.cal.Lanes {
		width := lane.Outline.Area() / lane.Tip.Sub(lane.Root).Length()
		widths = max(widths, to.Apply(lane.Tip).Sub(m.pose.Apply(lane.Tip)).Length()/width)
	}
	return widths
}
