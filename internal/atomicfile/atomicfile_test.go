package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/amoebarig/amoebarig/internal/usage"
)

func TestWriteReplacesALinkedFileAndLeavesNothingElse(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(Write(file, []byte("the old text")), os.Symlink(file, link), Write(link, []byte("new"))); err != nil {
		t.Fatal(err)
	}
	if data, err := os.ReadFile(file); string(data) != "new" {
		t.Errorf("the file holds %q, error %v", data, err)
	}
	if entries, err := os.ReadDir(dir); len(entries) != 2 {
		t.Errorf("the folder holds %v, error %v", entries, err)
	}
}

func TestAWrongPathIsTheUsersToMend(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing", "file")} {
		if err := Write(path, nil); !usage.Is(err) {
			t.Errorf("%s: %v, want a usage error", path, err)
		}
	}
}
