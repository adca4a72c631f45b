package v4l2

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Identity tells a camera from others, whatever number its node has.
type Identity struct {
	Card string // the model
	Bus  string // the port that it is plugged into
	Node string // which of the camera's nodes this is
}

func nodeIndex(path string) string {
	path, _ = filepath.EvalSymlinks(path)
	index, _ := os.ReadFile(filepath.Join("/sys/class/video4linux", filepath.Base(path), "index"))
	return strings.TrimSpace(string(index))
}

// Identify returns the identity of the camera at path.
func Identify(path string) (Identity, error) {
	d, err := Open(path)
	if err != nil {
		return Identity{}, err
	}
	return d.Identity, d.Close()
}

// Nodes lists the video nodes of this machine, each by its most lasting name.
func Nodes() []string {
	nodes, _ := filepath.Glob("/dev/video[0-9]*")
	links, _ := filepath.Glob("/dev/v4l/by-id/*")
	for _, link := range links {
		target, _ := filepath.EvalSymlinks(link)
		if i := slices.Index(nodes, target); i >= 0 {
			nodes[i] = link
		}
	}
	return nodes
}

// Find returns the node of a camera that was once at path. After a USB reset it may have another
// number, and another camera may have its old one.
func Find(path string, camera Identity) (string, error) {
	there, err := Identify(path)
	followsSerial := strings.Contains(path, "/by-id/")
	if err == nil && (there == camera || followsSerial && there.Card == camera.Card) {
		return path, nil
	}
	for _, node := range Nodes() {
		if other, err := Identify(node); err == nil && other == camera {
			return node, nil
		}
	}
	if err == nil {
		err = errors.New("another camera has taken its place: plug the first one back into the same port")
	}
	return "", err
}
