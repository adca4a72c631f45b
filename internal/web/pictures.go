package web

import (
	"errors"
	"image"
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// cachedPictures lets each of a few viewers look at a step of their own.
const cachedPictures = 8

type numberedFrame struct {
	frame image.Image
	step  int
}

type picture struct {
	jpeg []byte
	step int
}

// pictures encodes frames one at a time, and each only once for all who are watching.
type pictures struct {
	record *record.Reader
	crop   image.Rectangle
	latest func() (image.Image, int) // may be nil
	// held is the frame of the last snapshot, which a fast run has long left behind when it is asked for.
	held atomic.Pointer[numberedFrame]

	mu       sync.Mutex
	encoder  site.Encoder
	cache    []picture // oldest first
	saved    []int     // the steps with a frame on disk
	listedAt int       // the run's length when saved was read
}

func (p *pictures) peek() numberedFrame {
	if p.latest == nil {
		return numberedFrame{}
	}
	frame, step := p.latest()
	return numberedFrame{frame, step}
}

func (p *pictures) hold(f numberedFrame) { p.held.Store(&f) }

// nearest returns what exactly makes of a step's frame, or else of that of the nearest step
// that has one, in a run of so many steps. If none has, the error is fs.ErrNotExist.
func nearest[T any](p *pictures, step, steps int, exactly func(step int) (T, error)) (T, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	found, err := exactly(step)
	// A running experiment may thin out a listed frame at any moment, hence the second try.
	for try := 0; try < 2 && errors.Is(err, fs.ErrNotExist); try++ {
		if try > 0 || p.listedAt != steps {
			if p.saved, err = p.record.Frames(); err != nil {
				return found, err
			}
			p.listedAt = steps
		}
		found, err = exactly(p.closestTo(step))
	}
	return found, err
}

// nearest gives the picture for the watch view.
func (p *pictures) nearest(step, steps int) (picture, error) {
	return nearest(p, step, steps, p.exactly)
}

// closestTo returns the step itself if there are no frames.
func (p *pictures) closestTo(step int) int {
	next, _ := slices.BinarySearch(p.saved, step)
	candidates := slices.Clone(p.saved[max(next-1, 0):min(next+1, len(p.saved))])
	if held := p.held.Load(); held != nil {
		candidates = append(candidates, held.step)
	}
	if len(candidates) == 0 {
		return step
	}
	distance := func(to int) int { return max(to-step, step-to) }
	return slices.MinFunc(candidates, func(a, b int) int { return distance(a) - distance(b) })
}

func (p *pictures) exactly(step int) (picture, error) {
	if i := slices.IndexFunc(p.cache, func(c picture) bool { return c.step == step }); i >= 0 {
		return p.cache[i], nil
	}
	frame, err := p.frame(step)
	if err != nil {
		return picture{}, err
	}
	jpeg, err := p.encoder.Encode(frame, p.crop)
	if err != nil {
		return picture{}, err
	}
	if len(p.cache) == cachedPictures {
		p.cache = slices.Delete(p.cache, 0, 1)
	}
	p.cache = append(p.cache, picture{jpeg, step})
	return picture{jpeg, step}, nil
}

func (p *pictures) frame(step int) (image.Image, error) {
	if held := p.held.Load(); held != nil && held.step == step {
		return held.frame, nil
	}
	if newest := p.peek(); newest.frame != nil && newest.step == step {
		return newest.frame, nil
	}
	return p.record.Frame(step)
}
