package feedback

import "fmt"

// Pause puts the light in its safe state from the next step on. Steps are still
// measured and recorded, but decide nothing.
func (l *Loop) Pause() {
	if l.setPaused(true) {
		l.Report(EventPause, pausedByUser)
	}
}

// Continue undoes Pause.
func (l *Loop) Continue() {
	if l.setPaused(false) {
		l.Report(EventContinue, "continued by the user")
	}
}

const pausedByUser = "paused by the user"

func (l *Loop) setPaused(paused bool) (changed bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	changed = l.paused != paused
	l.paused = paused
	return changed
}

func (l *Loop) isPaused() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.paused
}

// Stop ends the run at once, for the reason given. Only the first call counts.
func (l *Loop) Stop(reason string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.end != nil {
		return
	}
	l.end = &ending{Stopped, reason}
	l.report(EventStop, reason)
	if l.wake != nil {
		l.wake()
	}
}

// Note records the user's words at the present step and time.
func (l *Loop) Note(text string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.rig.Recorder.Event(l.event(EventNote, text))
}

// Report records an event at the present step and time. If it cannot be
// recorded, the run fails before its next step.
func (l *Loop) Report(kind EventKind, text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.report(kind, text)
}

// report is called with mu held, which keeps events in order.
func (l *Loop) report(kind EventKind, text string) {
	err := l.rig.Recorder.Event(l.event(kind, text))
	if err != nil && l.failure == nil {
		l.failure = fmt.Errorf("recording the event %q: %w", text, err)
	}
}

func (l *Loop) event(kind EventKind, text string) Event {
	return Event{Step: l.number, Time: l.rig.Clock.Wall(), Kind: kind, Text: text}
}
