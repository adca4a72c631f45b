package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
)

// maxNotices of one kind stand at the top of a report. The table of events has the rest.
const maxNotices = 4

// notices returns what a reader must know before trusting the run's figures.
func (r *Run) notices() (notices []fact) {
	if r.LikelyCause != "" {
		notices = append(notices, fact{"Likely cause", r.LikelyCause})
	}
	if len(r.Doubtful) > 0 {
		var spans []string
		for _, span := range r.Doubtful {
			spans = append(spans, count(span.First)+" to "+count(span.Last))
		}
		notices = append(notices, fact{"Doubtful steps", strings.Join(spans, ", ") +
			". The light was not seen to arrive, so the light and the dose shown for them may be untrue"})
	}
	notices = append(notices, r.firstEvents("Alarm", func(e feedback.Event) bool { return e.Kind == feedback.EventAlarm })...)
	if r.Analysed() {
		notices = append(notices, r.recordingNotices()...)
	}
	notices = append(notices, r.firstEvents("Light", warns("cannot check the light"))...)
	notices = append(notices, r.firstEvents("Meter", warns("the meter ", "cannot be measured"))...)
	if cal := r.stills.calibration; cal != nil && cal.Lesson != nil {
		notices = append(notices, fact{"Meter", taught(cal.Lesson)})
	}
	lessons, err := r.lessonNotices()
	if err != nil {
		lessons = append(lessons, fact{"Meter", "what it was taught during the run cannot be read: " + err.Error()})
	}
	return append(notices, lessons...)
}

// lessonNotices names each step from which the meter read otherwise.
func (r *Run) lessonNotices() (notices []fact, err error) {
	reader, err := record.Open(r.path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }() // it was only read
	lessons, err := reader.Lessons()
	for _, step := range slices.Sorted(maps.Keys(lessons)) {
		var lesson *calibration.Lesson
		if err := json.Unmarshal(lessons[step], &lesson); err != nil || step > r.Steps {
			return notices, err
		}
		notices = append(notices, fact{"Meter, from step " + count(step), taught(lesson) + ". A jump in occupancy or thickness at that step is not the organism's"})
	}
	return notices, err
}

func taught(lesson *calibration.Lesson) string {
	if lesson == nil {
		return "it forgot what it was taught"
	}
	return fmt.Sprintf("it was taught %s on %s", strings.Join(lesson.Classes, ", "), lesson.Picture)
}

// warns picks the warnings that hold one of the phrases.
func warns(phrases ...string) func(feedback.Event) bool {
	return func(e feedback.Event) bool {
		return e.Kind == feedback.EventWarning && slices.ContainsFunc(phrases, func(p string) bool { return strings.Contains(e.Text, p) })
	}
}

func (r *Run) firstEvents(name string, wanted func(feedback.Event) bool) (notices []fact) {
	events := slices.DeleteFunc(slices.Clone(r.events), func(e feedback.Event) bool { return !wanted(e) })
	for _, e := range events[:min(len(events), maxNotices)] {
		notices = append(notices, fact{name + ", step " + count(e.Step), e.Text})
	}
	if more := len(events) - maxNotices; more > 0 {
		notices = append(notices, fact{name, count(more) + " more under “Faults and events”"})
	}
	return notices
}
