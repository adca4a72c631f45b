package camera

import (
	"context"
	"fmt"
	"image"
	"io"
	"time"

	"github.com/amoebarig/amoebarig/camera/internal/capture"
)

// videoFeed gives the frames of a video file, one for each call.
type videoFeed struct {
	command []string
	job     capture.Job
	worker  *worker
	next    int
}

// frame uses up a frame that its worker dies on, and leaves the next one to a new worker.
func (v *videoFeed) frame(ctx context.Context, after time.Time) (image.Image, time.Time, error) {
	now, err := sleepUntil(ctx, after)
	if err != nil {
		return nil, now, err
	}
	if v.worker.ended() {
		w, err := startWorker(ctx, v.command, v.job)
		if err != nil {
			return nil, now, err
		}
		v.worker = w
	}
	limit := v.job.Timeout + openingTime // A new worker must first pass the earlier frames.
	w := v.worker
	defer time.AfterFunc(limit, func() { w.stop(fmt.Errorf("reading a frame took over %v", limit)) }).Stop()
	reply, err := w.ask(ctx, capture.Request{Index: v.next})
	if err == nil && reply.Ended {
		return nil, now, io.EOF
	}
	if err == nil || ctx.Err() == nil {
		v.next++
	}
	return reply.frame, now, err
}

func (v *videoFeed) close() { v.worker.stop(errHalted) }
