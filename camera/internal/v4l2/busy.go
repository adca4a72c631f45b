package v4l2

import (
	"errors"
	"fmt"
	"net"

	"golang.org/x/sys/unix"
)

// ErrInUse reports a camera that is Streaming or Reserved.
var ErrInUse = errors.New("another program is using it, such as a run: end that first")

// Streaming reports whether another program holds the device's buffers. It changes nothing: a request
// for no buffers is refused only then. Trying to set a format would already send a USB camera a probe.
func (d *Device) Streaming() bool {
	return errors.Is(ioctl(d, requestBuffers, &bufferRequest{count: 0, buffers: captureBuffers, memory: mappedMemory}), unix.EBUSY)
}

// Reserve marks the camera as ours until release is called or the process ends, so that nobody takes it
// between being lost and being opened again. Where the mark cannot be made, only Streaming guards it.
func (id Identity) Reserve() (release func()) {
	mark, err := net.ListenUnixgram("unixgram", id.mark())
	if err != nil {
		return func() {}
	}
	return func() { _ = mark.Close() }
}

// Reserved reports whether any process has reserved the camera.
func (id Identity) Reserved() bool {
	mark, err := net.DialUnix("unixgram", nil, id.mark())
	if err == nil {
		_ = mark.Close()
	}
	return err == nil
}

// mark is an abstract socket, which all users share and which leaves no file behind.
func (id Identity) mark() *net.UnixAddr {
	return &net.UnixAddr{Net: "unixgram", Name: fmt.Sprintf("@amoebarig/camera/%s/%s/%s", id.Card, id.Bus, id.Node)}
}
