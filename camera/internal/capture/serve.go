package capture

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"time"

	"gocv.io/x/gocv"
)

// closingTime is how long a read may delay the worker's end.
const closingTime = 500 * time.Millisecond

// Serve does one job. It returns when the parent hangs up, even from a read that never ends.
func Serve(parent io.ReadWriter) error {
	decoder := json.NewDecoder(parent)
	var job Job
	if err := decoder.Decode(&job); err != nil {
		return fmt.Errorf("reading the capture job: %w", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	requests, finished := make(chan Request), make(chan struct{})
	go func() {
		defer close(finished)
		w := worker{job: job, parent: parent, requests: requests, rgba: gocv.NewMat()}
		defer w.rgba.Close()
		w.run(ctx)
	}()
	for {
		var request Request
		if decoder.Decode(&request) != nil {
			break
		}
		select {
		case requests <- request:
		case <-finished:
		}
	}
	cancel()
	select {
	case <-finished:
	case <-time.After(closingTime):
	}
	return nil
}

type worker struct {
	job      Job
	parent   io.Writer
	requests <-chan Request
	rgba     gocv.Mat
}

func (w *worker) run(ctx context.Context) {
	serve := w.serveLive
	if w.job.Kind == Video {
		serve = w.serveVideo
	}
	if err := serve(ctx); err != nil {
		last := Reply{Failure: err.Error()}
		if frozen, ok := errors.AsType[frozenError](err); ok {
			last.Stuck = frozen.sum
		}
		_ = w.send(last) // If that fails, nobody is left to tell.
	}
}

func (w *worker) send(r Reply) error { return json.NewEncoder(w.parent).Encode(r) }

// sendFrame decodes a picture and sends it with the reply.
func (w *worker) sendFrame(r Reply, p *picture) error {
	if err := p.decode(&w.rgba); err != nil {
		return err
	}
	pixels, err := w.rgba.DataPtrUint8()
	if err != nil {
		return err
	}
	r.Size = image.Pt(w.rgba.Cols(), w.rgba.Rows())
	if r.Opened != nil && w.job.Kind != Device {
		r.Opened.Controls = w.job.Settings.Unsettable(r.Size)
	}
	if err := w.send(r); err != nil {
		return err
	}
	_, err = w.parent.Write(pixels)
	return err
}
