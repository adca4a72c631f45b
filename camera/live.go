package camera

import (
	"context"
	"fmt"
	"image"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/camera/internal/capture"
)

// The pause between tries to open a lost source grows from the first of these to the second.
const shortestRetry, longestRetry = 100 * time.Millisecond, 2 * time.Second

// liveFeed keeps a worker on a live source for as long as the Camera lives.
type liveFeed struct {
	camera  *Camera
	timeout time.Duration
	epoch   time.Time // of the worker's clock
	running sync.WaitGroup

	turning  sync.Mutex
	settings capture.Settings // for the next worker

	mu       sync.Mutex
	worker   *worker       // the latest, which may have ended
	replaced chan struct{} // closed when there is a later one
	trouble  error         // why the latest try to replace it failed
}

func superviseLive(c *Camera, command []string, job capture.Job, first *worker) *liveFeed {
	l := &liveFeed{camera: c, timeout: job.Timeout, epoch: capture.Epoch(), worker: first, replaced: make(chan struct{})}
	l.settings = job.Settings
	release := func() {}
	if job.Kind == capture.Device {
		// A camera that comes back has forgotten its settings, and must not choose new ones.
		job.Camera, l.settings = first.opened.Camera, first.opened.Locked
		release = job.Camera.Reserve()
	}
	l.running.Go(func() {
		defer release()
		l.supervise(c.life, command, job, first)
	})
	return l
}

func (l *liveFeed) supervise(ctx context.Context, command []string, job capture.Job, w *worker) {
	for w != nil {
		select {
		case <-ctx.Done():
			w.stop(errHalted)
			return
		case <-w.done:
		}
		l.camera.tell("lost: %v", w.cause)
		l.turning.Lock()
		job.Stuck, job.Settings = w.stuck, l.settings
		l.turning.Unlock()
		w = l.reopen(ctx, command, job)
	}
}

// reopen tries until it has a new worker, or returns nil when the context ends.
func (l *liveFeed) reopen(ctx context.Context, command []string, job capture.Job) *worker {
	for pause := shortestRetry; ; pause = min(2*pause, longestRetry) {
		if _, err := sleepUntil(ctx, time.Now().Add(pause)); err != nil {
			return nil
		}
		w, err := startWorker(ctx, command, job)
		if err == nil {
			l.camera.tell("found again")
			l.camera.setControls(w.opened)
		}
		l.note(w, err)
		if err == nil {
			return w
		}
	}
}

func (l *liveFeed) note(w *worker, trouble error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.trouble = trouble; trouble == nil {
		close(l.replaced)
		l.worker, l.replaced = w, make(chan struct{})
	}
}

func (l *liveFeed) current() (w *worker, replaced <-chan struct{}, trouble error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.worker, l.replaced, l.trouble
}

// frame waits out the loss of a worker if a new one delivers in time.
func (l *liveFeed) frame(caller context.Context, after time.Time) (image.Image, time.Time, error) {
	now := time.Now()
	instant := now.Sub(l.epoch)
	wait := max(after.Sub(now), -instant)
	ctx, cancel := context.WithTimeout(caller, max(wait, 0)+l.timeout)
	defer cancel()
	for ctx.Err() == nil {
		w, replaced, _ := l.current()
		if reply, err := w.ask(ctx, capture.Request{After: instant + wait}); err == nil {
			l.camera.period.Store(int64(reply.Period))
			return reply.frame, now.Add(reply.Arrived - instant), nil
		}
		select {
		case <-replaced:
		case <-ctx.Done():
		}
	}
	return nil, time.Time{}, l.whyNoFrame(context.Cause(caller))
}

// whyNoFrame says what is known of the source, along with the caller's own reason to give up, if any.
func (l *liveFeed) whyNoFrame(gaveUp error) error {
	w, _, trouble := l.current()
	if trouble == nil && w.ended() {
		trouble = w.cause
	}
	switch {
	case trouble != nil && gaveUp != nil:
		return fmt.Errorf("%w (%w)", trouble, gaveUp)
	case trouble != nil:
		return trouble
	case gaveUp != nil:
		return fmt.Errorf("no fresh frame yet: %w", gaveUp)
	}
	return silence(l.timeout)
}

func (l *liveFeed) close() { l.running.Wait() }
