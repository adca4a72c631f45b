package capture

import "time"

// noisyStreak is how many different pictures in a row show a sensor with noise, which never
// gives the same picture twice. A rendered or heavily compressed scene may well do so.
const noisyStreak = 16

// frozenError reports a camera that repeats one picture.
type frozenError struct{ sum uint64 }

func (frozenError) Error() string {
	return "it is frozen, repeating one picture: check its cable and the light (a source without noise needs the check for frozen pictures turned off)"
}

// history says whether the latest picture repeats earlier ones.
type history struct {
	sum         uint64
	first, last Instant // arrivals of the pictures with that sum
	streak      int     // different pictures in a row, up to the first of them
}

func (h *history) add(sum uint64, arrived Instant) {
	switch {
	case sum == h.sum:
		h.last = arrived
	case h.last > h.first:
		*h = history{sum, arrived, arrived, 1}
	default:
		*h = history{sum, arrived, arrived, h.streak + 1}
	}
}

// judge reports whether the latest picture must be taken for an old one, and fails once that has
// gone on for too long. A clipped picture has lost its noise, and so is given the longer time.
func (h *history) judge(job Job, clipped func() bool) (repeat bool, err error) {
	if job.FrozenAfter == 0 {
		return false, nil
	}
	same := h.last - h.first
	suspect := (h.sum == job.Stuck || h.streak >= noisyStreak && same > 0) && !clipped()
	if same >= job.FrozenAfter || suspect && same >= min(job.Timeout/2, 2*time.Second) {
		return true, frozenError{h.sum}
	}
	return suspect, nil
}
