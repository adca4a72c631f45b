package camera

import (
	"context"
	"errors"
	"image"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// stillsFeed gives the pictures of a folder, one for each call.
type stillsFeed struct{ paths []string }

func isStill(path string) bool {
	return slices.Contains([]string{".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp"}, strings.ToLower(filepath.Ext(path)))
}

func openStills(path string) (feed, image.Point, error) {
	paths, err := listStills(path)
	if err != nil {
		return nil, image.Point{}, err
	}
	first, err := ReadImage(paths[0])
	if err != nil {
		return nil, image.Point{}, err
	}
	return &stillsFeed{paths}, first.Bounds().Size(), nil
}

// listStills returns the pictures in a folder in the order that people count, 9 before 10.
func listStills(folder string) ([]string, error) {
	if info, err := os.Stat(folder); err == nil && !info.IsDir() {
		return []string{folder}, nil
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, entry := range entries {
		if name := entry.Name(); isStill(name) && !entry.IsDir() && !strings.HasPrefix(name, ".") {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	if len(paths) == 0 {
		return nil, errors.New("the folder holds no PNG, JPEG, TIFF or BMP picture")
	}
	slices.SortStableFunc(paths, collate.New(language.Und, collate.Numeric).CompareString)
	return paths, nil
}

// frame uses up a picture even if it cannot be read, so that one bad file costs one step.
func (s *stillsFeed) frame(ctx context.Context, after time.Time) (image.Image, time.Time, error) {
	if len(s.paths) == 0 {
		return nil, time.Time{}, io.EOF
	}
	now, err := sleepUntil(ctx, after)
	if err != nil {
		return nil, now, err
	}
	path := s.paths[0]
	s.paths = s.paths[1:]
	still, err := ReadImage(path)
	if errors.Is(err, io.EOF) {
		err = errors.New(err.Error()) // One file has ended, not the folder.
	}
	return still, now, err
}

func (s *stillsFeed) close() {}
