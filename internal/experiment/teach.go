package experiment

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/camera/occupancy"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/sight"
)

// DryCalibration is the file in the working folder that `calibrate --dry` writes. A dry run
// calibrates its rig anew, and takes only the lesson from it.
const DryCalibration = "dry-calibration.json"

func dryLesson() (*calibration.Lesson, error) {
	cal, err := calibration.Load(DryCalibration)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, usage.Errorf("%w with --dry, or delete the file: a dry run takes what the meter was taught from it", err)
	}
	return cal.Lesson, nil
}

// pupil is a meter that has had a lesson, and is ready to take over.
type pupil struct {
	*occupancy.Meter
	lesson   *calibration.Lesson
	recorded []byte // the lesson as a step holds it
}

// teach has the next frame measured with a lesson, or untaught if it is nil. Of several
// calls before that frame, the last counts. It may be called from any goroutine.
func (run *session) teach(lesson *calibration.Lesson) error {
	if run.lightOnTrial {
		return usage.Errorf("an assay compares lanes before and after the light, so its meter must stay as it is: " +
			"let it end or stop it, teach the meter, and start the assay again")
	}
	run.mu.Lock()
	m, going := run.meter, run.loop != nil
	run.mu.Unlock()
	if !going {
		return usage.Errorf("the run is taking no steps: teach it while it goes, or teach the calibration for the next run")
	}
	recorded, err := json.Marshal(lesson)
	if err != nil {
		return usage.Errorf("the lesson cannot be used: %w: mark the picture again", err)
	}
	p, err := m.newPupil(recorded)
	if err != nil {
		return usage.Errorf("%w: mark the picture again", err)
	}
	m.next.Store(p)
	return nil
}

// newPupil is slow, and safe while the meter measures.
func (m *meter) newPupil(recorded []byte) (*pupil, error) {
	cal, err := sight.WithLesson(m.cal, recorded)
	if err != nil {
		return nil, err
	}
	taught, err := occupancy.NewMeter(cal, occupancy.Opts{Mode: m.mode})
	return &pupil{taught, cal.Lesson, recorded}, err
}

func (m *meter) use(p *pupil) {
	m.eye.Use(p.Meter)
	m.lesson, m.doubts = p.lesson, doubtLog{}
}

// relearn takes a recorded step's lesson, if it has one.
func (m *meter) relearn(s feedback.Step) error {
	if s.Lesson == nil {
		return nil
	}
	p, err := m.newPupil(s.Lesson)
	if err != nil {
		return fmt.Errorf("the record is damaged at step %d: %w", s.Number, err)
	}
	m.use(p)
	return nil
}

func describeLesson(lesson *calibration.Lesson) string {
	if lesson == nil {
		return "the meter forgot what it was taught"
	}
	return fmt.Sprintf("the meter was taught %s on %s", strings.Join(lesson.Classes, ", "), lesson.Picture)
}
