package v4l2

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"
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

// attribute reads what sysfs says of the node at path.
func attribute(path, name string) string {
	path, _ = filepath.EvalSymlinks(path)
	value, _ := os.ReadFile(filepath.Join("/sys/class/video4linux", filepath.Base(path), name))
	return strings.TrimSpace(string(value))
}

// Describe names the camera at path, and tells whether that node delivers pictures. It opens the
// node only where udev has not done so already.
func Describe(path string) (model string, captures bool) {
	if udev, err := os.ReadFile("/run/udev/data/c" + attribute(path, "dev")); err == nil {
		return attribute(path, "name"), bytes.Contains(udev, []byte("ID_V4L_CAPABILITIES=:capture:"))
	}
	camera, err := identityAt(path)
	return cmp.Or(camera.Card, attribute(path, "name")), err == nil || errors.Is(err, fs.ErrPermission)
}

func identityAt(path string) (Identity, error) {
	d, err := Open(path)
	if err != nil {
		return Identity{}, err
	}
	defer d.Close()
	return d.Identity, nil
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
// number, and another camera may have its old one. The zero Identity is whatever is at path.
func Find(path string, camera Identity) (string, error) {
	if camera == (Identity{}) {
		return path, nil
	}
	there, err := identityAt(path)
	followsSerial := strings.Contains(path, "/by-id/")
	if err == nil && (there == camera || followsSerial && there.Card == camera.Card) {
		return path, nil
	}
	for _, node := range Nodes() {
		if other, err := identityAt(node); err == nil && other == camera {
			return node, nil
		}
	}
	if err == nil {
		err = errors.New("another camera has taken its place: plug the first one back into the same port")
	}
	return "", err
}
