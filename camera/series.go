package camera

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/amoebarig/amoebarig/camera/internal/capture"
	"github.com/amoebarig/amoebarig/camera/internal/still"
)

// SeriesOpts configure a Series.
type SeriesOpts struct {
	// Worker is as in [Opts], and is needed for videos alone.
	Worker []string
	// Orientation is the Exif orientation, from 1 to 8, by which every still is turned. If it is 0,
	// that of the first holds for all: a camera that faces down sets its own at random.
	Orientation int
	// Warn, if set, is told of each video that ends before the number of frames that it claims.
	Warn func(message string)
}

// Shot is one frame of a Series.
type Shot struct {
	// Picture has one of the types of [ReadImage].
	Picture image.Image
	Path    string
	// Number counts from 1 within a stack or a video, and is 0 for a file of one picture.
	Number int
	// Orientation is the one by which the picture was turned.
	Orientation int

	// Clock is where the frame's time comes from: "EXIF", "TIFF", "ImageJ", "OME" or "video". It is
	// empty if the files do not say how long after the first timed frame this one was taken.
	// A video's clock is that of its playback, which a time-lapse has sped up.
	Clock string
	// Elapsed is the time since the first frame that has a Clock. It is as the files have it, and
	// may stand still or run backwards.
	Elapsed time.Duration
	// Taken is zero unless the file has a date. One without a zone is given as UTC.
	Taken time.Time
}

// String names the frame, as in "day1.png" or "stack.tif#3".
func (s Shot) String() string {
	if s.Number == 0 {
		return s.Path
	}
	return fmt.Sprintf("%s#%d", s.Path, s.Number)
}

// Series reads pictures, stacks and videos in order, and holds one frame at a time. It is not safe
// for concurrent use.
type Series struct {
	opts   SeriesOpts
	paths  []string
	length int

	files   []seriesFile // those that have not ended
	number  int          // of frames given from files[0]
	video   *videoFeed   // of files[0]
	claimed int          // frames of that video
	line    timeline
}

type seriesFile struct {
	path  string
	pages []still.Page // nil for a video
}

// OpenSeries lists the frames of files and folders. A folder stands for its pictures and stacks, in
// the order that people count. A file that cannot be read counts as a frame, for which Next fails.
func OpenSeries(names []string, opts SeriesOpts) (*Series, error) {
	s := &Series{opts: opts}
	for _, name := range names {
		paths := []string{name}
		info, err := os.Stat(name)
		if err == nil && info.Mode().IsRegular() && !still.Is(name) {
			s.files = append(s.files, seriesFile{path: name})
			continue
		}
		if err == nil && info.IsDir() {
			if paths, err = still.List(name); err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
		}
		for _, path := range paths {
			s.files = append(s.files, seriesFile{path, still.Pages(path)})
		}
	}
	for _, file := range s.files {
		s.paths, s.length = append(s.paths, file.path), s.length+len(file.pages)
	}
	return s, nil
}

// Paths returns the files of the series, in order.
func (s *Series) Paths() []string { return s.paths }

// Len returns the number of frames in the pictures and stacks. Once a video has given its first
// frame, the number that it claims to have is added.
func (s *Series) Len() int { return s.length }

// Next returns the next frame, and [io.EOF] after the last. Any other error names the frame and uses
// it up, with the rest of a video, unless the context has ended. The Shot then has its Path and Number.
func (s *Series) Next(ctx context.Context) (Shot, error) {
	for len(s.files) > 0 {
		if ctx.Err() != nil {
			return Shot{}, context.Cause(ctx)
		}
		file, next := s.files[0], s.nextStill
		if file.pages == nil {
			next = func() (still.Picture, error) { return s.nextOfVideo(ctx) }
		}
		shot := Shot{Path: file.path, Number: s.number + 1}
		picture, err := next()
		if len(file.pages) == 1 || file.pages == nil && shot.Number == 1 && err != nil {
			shot.Number = 0
		}
		if errors.Is(err, io.EOF) {
			continue
		}
		if err != nil {
			return shot, fmt.Errorf("%s: %w", shot, err)
		}
		if file.pages != nil {
			s.opts.Orientation = cmp.Or(s.opts.Orientation, picture.Orientation)
			shot.Orientation = s.opts.Orientation
		}
		shot.Picture, shot.Taken = picture.Turned(shot.Orientation), picture.Taken
		if elapsed, ok := s.line.place(picture.Stamp, file.path); ok {
			shot.Clock, shot.Elapsed = picture.Clock, elapsed
		}
		return shot, nil
	}
	return Shot{}, io.EOF
}

func (s *Series) nextStill() (still.Picture, error) {
	pages := s.files[0].pages
	page := pages[s.number]
	if s.number++; s.number == len(pages) {
		s.endFile()
	}
	return page()
}

func (s *Series) nextOfVideo(ctx context.Context) (still.Picture, error) {
	if s.video == nil {
		if err := s.openVideo(ctx); err != nil {
			if ctx.Err() == nil {
				s.endFile()
				err = fmt.Errorf("this is not a picture, and %w", err)
			}
			return still.Picture{}, err
		}
	}
	r, err := s.video.read(ctx)
	// The claim is worked out from the video's length, and may be rounded up by a frame.
	if errors.Is(err, io.EOF) && s.number+1 < s.claimed && s.opts.Warn != nil {
		s.opts.Warn(fmt.Sprintf("the video ends after %d of the %d frames that it claims: check that %s was copied whole", s.number, s.claimed, s.files[0].path))
	}
	if s.number = s.video.next; err != nil && ctx.Err() == nil {
		s.endFile() // The frames behind one that kills the decoder cannot be reached.
	}
	picture := still.Picture{Image: r.frame}
	if r.Arrived > 0 || s.number == 1 {
		picture.Stamp = still.Stamp{Clock: "video", Offset: r.Arrived}
	}
	return picture, err
}

func (s *Series) openVideo(ctx context.Context) error {
	path, err := filepath.Abs(s.files[0].path) // FFmpeg would take "12:30.avi" for a URL.
	if err != nil {
		return err
	}
	job := capture.Job{Kind: capture.Video, Source: path, Timeout: time.Minute} // Nothing waits on a recording.
	w, err := startWorker(ctx, s.opts.Worker, job)
	if err == nil {
		s.video = &videoFeed{command: s.opts.Worker, job: job, worker: w}
		s.claimed = max(w.opened.Frames, 0)
		s.length += s.claimed
	}
	return err
}

func (s *Series) endFile() {
	if s.video != nil {
		s.video.close()
	}
	s.files, s.number, s.video = s.files[1:], 0, nil
}

// Close ends the series, and the worker of any video.
func (s *Series) Close() {
	for len(s.files) > 0 {
		s.endFile()
	}
}

// timeline puts the stamps of one or more files on one axis.
type timeline struct {
	first, last still.Stamp
	path        string // of the last
	broken      bool   // A file has begun whose times do not follow on.
}

func (l *timeline) place(stamp still.Stamp, path string) (elapsed time.Duration, ok bool) {
	switch {
	case stamp.Clock == "":
		return 0, false
	case l.first.Clock == "":
		l.first = stamp
	case path != l.path:
		// The files of one OME recording count from one start, and all others each from their own.
		l.broken = l.broken || stamp.Clock != still.ClockOME || l.last.Clock != still.ClockOME || stamp.Offset <= l.last.Offset
	}
	l.last, l.path = stamp, path
	if !stamp.Taken.IsZero() && !l.first.Taken.IsZero() {
		return stamp.Taken.Sub(l.first.Taken), true
	}
	return stamp.Offset - l.first.Offset, !l.broken && stamp.Clock == l.first.Clock
}
