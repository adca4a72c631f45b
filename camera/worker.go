package camera

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/camera/internal/capture"
)

// openingTime is what a source gets for its first frame, on top of the time-out.
const openingTime = 15 * time.Second

// worker is the parent's side of one capture worker.
type worker struct {
	conn    net.Conn
	in      *bufio.Reader
	finish  func() string
	size    image.Point
	opened  *capture.Opened
	asked   uint64
	replies chan reply // holds the latest
	turned  chan *capture.Turned

	spare    *image.RGBA // these two belong to listen
	lastSize image.Point

	once  sync.Once
	done  chan struct{} // closed when the worker is gone and the fields below are set
	cause error
	stuck uint64
}

type reply struct {
	capture.Reply
	frame *image.RGBA
}

// startWorker returns once the worker has delivered a picture.
func startWorker(ctx context.Context, command []string, job capture.Job) (*worker, error) {
	conn, finish, err := launch(command, job.Kind)
	if err != nil {
		return nil, err
	}
	w := &worker{conn: conn, in: bufio.NewReader(conn), finish: finish, replies: make(chan reply, 1), turned: make(chan *capture.Turned, 1), done: make(chan struct{})}
	go w.listen(job)
	w.write(json.Marshal(job))
	first, err := w.await(ctx, 0)
	if err != nil {
		w.stop(err)
		return nil, err
	}
	w.size, w.opened = first.Size, first.Opened
	return w, nil
}

// listen passes replies on. It is also the watchdog: a live worker that falls silent is ended.
func (w *worker) listen(job capture.Job) {
	for opened, patience := false, job.Timeout+openingTime; ; opened, patience = true, 2*job.Timeout {
		_ = w.conn.SetReadDeadline(time.Now().Add(patience))
		if opened && job.Kind == capture.Video {
			_ = w.conn.SetReadDeadline(time.Time{}) // It speaks only when asked.
		}
		r, err := w.read()
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded) && !opened && job.Kind == capture.Pipeline:
			w.stop(fmt.Errorf("no picture within %v: try the pipeline with gst-launch-1.0, and install the plug-ins that it names", patience))
		case errors.Is(err, os.ErrDeadlineExceeded):
			w.stop(silence(patience))
		case err != nil:
			w.stop(errors.New("the capture process has died"))
		case r.Failure != "":
			w.end(errors.New(Redact(r.Failure)), r.Stuck)
		case r.Turned != nil:
			w.turned <- r.Turned
		case r.frame != nil, r.Ended:
			select {
			case <-w.replies: // Its caller has given up.
			default:
			}
			w.replies <- r
		}
		if w.ended() {
			return
		}
	}
}

func silence(d time.Duration) error {
	return fmt.Errorf("no fresh frame for %v: check its power and cable, and that this computer keeps up with its frame rate", d)
}

func (w *worker) read() (r reply, err error) {
	line, err := w.in.ReadBytes('\n')
	if err == nil {
		err = json.Unmarshal(line, &r.Reply)
	}
	if err != nil {
		return r, err
	}
	if r.Size == (image.Point{}) {
		w.prepare(w.lastSize)
		return r, nil
	}
	w.prepare(r.Size)
	r.frame, w.spare, w.lastSize = w.spare, nil, r.Size
	_, err = io.ReadFull(w.in, r.frame.Pix)
	return r, err
}

// prepare gets the memory for the next frame. Between steps that costs no time with the mask off.
func (w *worker) prepare(size image.Point) {
	if w.spare == nil || w.spare.Rect.Max != size {
		w.spare = image.NewRGBA(image.Rectangle{Max: size})
		for page := range slices.Chunk(w.spare.Pix, os.Getpagesize()) {
			page[0] = 1 // The kernel gives a page only when it is written.
		}
	}
}

// write sends a message. If the worker cannot hear it, listen finds out why.
func (w *worker) write(message []byte, err error) {
	if err != nil {
		w.stop(err)
	}
	_, _ = w.conn.Write(append(message, '\n'))
}

// ask requests a frame. Only one call may be under way.
func (w *worker) ask(ctx context.Context, request capture.Request) (reply, error) {
	w.asked++
	request.ID = w.asked
	w.write(json.Marshal(request))
	return w.await(ctx, request.ID)
}

// turn has a device's control set. Only one call may be under way. The watchdog limits the wait.
func (w *worker) turn(t capture.Turn) (*capture.Turned, error) {
	w.write(json.Marshal(capture.Request{Turn: &t}))
	select {
	case turned := <-w.turned:
		return turned, nil
	case <-w.done:
		return nil, w.cause
	}
}

func (w *worker) await(ctx context.Context, id uint64) (reply, error) {
	for {
		select {
		case r := <-w.replies:
			if r.ID == id {
				return r, nil
			}
		case <-w.done:
			return reply{}, w.cause
		case <-ctx.Done():
			return reply{}, context.Cause(ctx)
		}
	}
}

// stop ends the worker, for the given cause unless it has ended already.
func (w *worker) stop(cause error) { w.end(cause, 0) }

func (w *worker) end(cause error, stuck uint64) {
	w.once.Do(func() {
		_ = w.conn.Close()
		if said := w.finish(); said != "" {
			cause = fmt.Errorf("%w (%s)", cause, said)
		}
		w.cause, w.stuck = cause, stuck
		close(w.done)
	})
}

func (w *worker) ended() bool {
	select {
	case <-w.done:
		return true
	default:
		return false
	}
}
