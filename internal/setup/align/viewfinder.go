package align

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

const (
	// lookPeriod is how long viewers share one frame.
	lookPeriod   = 150 * time.Millisecond
	frameTimeout = 5 * time.Second
	// The detail is this many camera pixels, few enough to be shown enlarged.
	detailWidth, detailHeight = 192, 128
)

var errNoFrame = errors.New("the camera has given no picture yet")

// frameStats is what was made of the newest frame.
type frameStats struct {
	// Problem says why there is no newer frame. Width is 0 if there never was one.
	Problem   string   `json:"problem"`
	Width     int      `json:"width"`
	Height    int      `json:"height"`
	EdgeWidth float64  `json:"edge_width"`
	Exposure  exposure `json:"exposure"`
}

// viewfinder takes frames on demand, and shares each among the viewers.
type viewfinder struct {
	camera feedback.Camera
	lamp   *lamp
	finder *finder

	mu             sync.Mutex
	closed         bool
	frame          image.Image
	seen           frameStats
	taken          time.Time
	jpeg           []byte // of frame, once it was asked for
	whole, closeUp site.Encoder
}

func (v *viewfinder) look(ctx context.Context) frameStats {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.closed && time.Since(v.taken) >= lookPeriod {
		v.take(ctx)
	}
	return v.seen
}

func (v *viewfinder) take(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, frameTimeout)
	defer cancel()
	pattern, settled := v.lamp.showing()
	frame, _, err := v.camera.Frame(ctx, settled)
	if errors.Is(err, context.Canceled) {
		return // this viewer has gone, and the next takes a frame of its own
	}
	v.taken = time.Now()
	if err != nil {
		v.seen.Problem = explain(err)
		return
	}
	if still, _ := v.lamp.showing(); pattern == patternOff && still == patternOff {
		v.finder.offer(frame)
	}
	// The room around the chip may be as bright or as blurred as it likes.
	part := v.finder.last().bounds.Intersect(frame.Bounds())
	if part.Empty() {
		part = frame.Bounds()
	}
	pixels := pixelsOf(frame, part)
	v.frame, v.jpeg = frame, nil
	v.seen = frameStats{Width: frame.Bounds().Dx(), Height: frame.Bounds().Dy(), EdgeWidth: edgeWidth(pixels), Exposure: meterExposure(pixels)}
}

func explain(err error) string {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Sprintf("the camera gave no frame within %v", frameTimeout)
	case errors.Is(err, io.EOF):
		return "the camera's recording is used up"
	}
	return err.Error()
}

func (v *viewfinder) picture() (jpeg []byte, err error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.frame == nil {
		return nil, errNoFrame
	}
	if v.jpeg == nil {
		v.jpeg, err = v.whole.Encode(v.frame, v.frame.Bounds())
	}
	return v.jpeg, err
}

// detail returns the pixels around a point, unshrunk.
func (v *viewfinder) detail(centre image.Point) ([]byte, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.frame == nil {
		return nil, errNoFrame
	}
	b, half := v.frame.Bounds(), image.Pt(detailWidth/2, detailHeight/2)
	centre = image.Pt(min(max(centre.X, b.Min.X), b.Max.X), min(max(centre.Y, b.Min.Y), b.Max.Y))
	return v.closeUp.Encode(v.frame, image.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)})
}

// close returns once the camera is no longer in use.
func (v *viewfinder) close() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.closed = true
}
