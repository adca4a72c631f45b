package record

import (
	"errors"
	"fmt"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
)

const framesName = "frames"

func framePath(dir string, step int) string {
	return filepath.Join(dir, framesName, fmt.Sprintf("%06d.png", step))
}

// listFrames returns the steps that have a saved frame, in order.
func listFrames(dir string) ([]int, error) {
	entries, err := os.ReadDir(filepath.Join(dir, framesName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var steps []int
	for _, entry := range entries {
		number, isPNG := strings.CutSuffix(entry.Name(), ".png")
		if step, err := strconv.Atoi(number); isPNG && err == nil {
			steps = append(steps, step)
		}
	}
	slices.Sort(steps)
	return steps, nil
}

type numberedFrame struct {
	step  int
	frame image.Image
}

// frameSaver encodes and writes frames on a goroutine of its own, which finish stops.
type frameSaver struct {
	dir     string
	opts    Opts
	kept    []int
	encoder pngEncoder
	queue   chan numberedFrame
	finish  func()
}

func newFrameSaver(dir string, opts Opts) (*frameSaver, error) {
	if err := os.MkdirAll(filepath.Join(dir, framesName), 0o755); err != nil {
		return nil, err
	}
	kept, err := listFrames(dir)
	if err != nil {
		return nil, err
	}
	f := &frameSaver{dir: dir, opts: opts, kept: kept, queue: make(chan numberedFrame, 2)}
	done := make(chan struct{})
	f.finish = sync.OnceFunc(func() {
		close(f.queue)
		<-done
	})
	go func() {
		defer close(done)
		for next := range f.queue {
			if err := f.save(next); err != nil && opts.FrameError != nil {
				opts.FrameError(fmt.Errorf("the frame of step %d was not saved: %w", next.step, err))
			}
		}
	}()
	return f, nil
}

func (f *frameSaver) add(step int, frame image.Image) {
	if f.opts.Frames != 0 {
		f.queue <- numberedFrame{step, frame}
	}
}

func (f *frameSaver) save(next numberedFrame) error {
	data, err := f.encoder.encode(next.frame)
	if err != nil {
		return err
	}
	if err := writeFile(framePath(f.dir, next.step), data); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("its folder has been moved or deleted, and if the run's has been deleted too, no step is being kept (%w)", err)
	} else if err != nil {
		return err
	}
	f.kept = append(f.kept, next.step)
	// One frame goes for each that comes, so a limit that is lowered on resuming
	// never wipes out what is there.
	if f.opts.Frames < 0 || len(f.kept) <= f.opts.Frames {
		return nil
	}
	i := leastMissed(f.kept)
	step := f.kept[i]
	f.kept = slices.Delete(f.kept, i, i+1)
	return os.Remove(framePath(f.dir, step))
}

// leastMissed picks the frame whose loss leaves the smallest gap. It spares the
// newest always, and the first unless there are only those two.
func leastMissed(steps []int) int {
	if len(steps) <= 2 {
		return 0
	}
	best := 1
	for i := 2; i < len(steps)-1; i++ {
		if steps[i+1]-steps[i-1] < steps[best+1]-steps[best-1] {
			best = i
		}
	}
	return best
}
