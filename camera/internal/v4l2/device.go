// Package v4l2 asks a Linux video device what OpenCV cannot tell: which camera it is, and what
// its controls can do. Numbers and layouts are those of linux/videodev2.h.
package v4l2

import (
	"errors"
	"fmt"
	"image"
	"io/fs"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Requests, less the size of their argument.
const (
	queryCapabilities = 0x80005600
	getFormat         = 0xc0005604
	requestBuffers    = 0xc0005608
	getControl        = 0xc000561b
	setControl        = 0xc000561c
	queryControl      = 0xc0005624
)

const (
	canCapture      = 0x00000001
	needsMediaGraph = 0x20000000
	hasDeviceCaps   = 0x80000000
	captureBuffers  = 1
	mappedMemory    = 1
	controlDisabled = 1
)

type capabilities struct {
	_            [16]byte
	card, bus    [32]byte
	_, all, node uint32
	_            [3]uint32
}

type format struct {
	buffers               uint32
	_                     [0]uintptr // The union that follows holds pointers.
	width, height, fourCC uint32
	_                     [188]byte
}

type bufferRequest struct {
	count, buffers, memory uint32
	_                      [2]uint32
}

type control struct {
	id    Control
	value int32
}

type controlInfo struct {
	id               Control
	_                [36]byte
	minimum, maximum int32
	step, _          int32
	flags            uint32
	_                [2]uint32
}

// Control is the number of one of a camera's controls.
type Control uint32

// The controls that change how a picture looks.
const (
	AutoWhiteBalance Control = 0x98090c
	Exposure         Control = 0x980911
	AutoGain         Control = 0x980912
	Gain             Control = 0x980913
	WhiteTemperature Control = 0x98091a
	ExposureMode     Control = 0x9a0901
	ExposureTime     Control = 0x9a0902
	VariableRate     Control = 0x9a0903
	Focus            Control = 0x9a090a
	AutoFocus        Control = 0x9a090c
	AnalogueGain     Control = 0x9e0903
)

// ManualExposure is the value of ExposureMode that turns automatic exposure off.
const ManualExposure = 1

// Device is an open camera. Having it open does not keep others from capturing.
type Device struct {
	Identity
	fd int
}

// Open opens a node that delivers pictures. Its errors say how to mend them.
func Open(path string) (*Device, error) {
	// An os.File would be polled, and polling makes some drivers start to stream and turn busy.
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_NONBLOCK|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, unix.ENODEV), errors.Is(err, unix.ENXIO):
		return nil, errors.New("no such camera is plugged in: check its cable, and the names in /dev/v4l/by-id")
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%w: add this user to the group video (`sudo usermod -aG video $USER`) and log in again", fs.ErrPermission)
	case err != nil:
		return nil, err
	}
	d := &Device{fd: fd}
	if err := d.identify(path); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *Device) identify(path string) error {
	var c capabilities
	if err := ioctl(d, queryCapabilities, &c); err != nil {
		return fmt.Errorf("it is not a video device (%w): check the names in /dev/v4l/by-id", err)
	}
	if c.all&hasDeviceCaps == 0 {
		c.node = c.all
	}
	switch {
	case c.node&needsMediaGraph != 0:
		return errors.New(`it is a raw sensor, such as a Raspberry Pi's ribbon camera: use a pipeline like "libcamerasrc ! video/x-raw,width=1920,height=1080"`)
	case c.node&canCapture == 0:
		return errors.New("this node delivers no pictures: a USB camera has several, so take the one that ends in video-index0")
	}
	d.Identity = Identity{unix.ByteSliceToString(c.card[:]), unix.ByteSliceToString(c.bus[:]), attribute(path, "index")}
	return nil
}

// Close closes the device.
func (d *Device) Close() { _ = unix.Close(d.fd) }

// Format returns the picture size and the pixel format that the device is set to.
func (d *Device) Format() (size image.Point, fourCC uint32, err error) {
	f := format{buffers: captureBuffers}
	err = ioctl(d, getFormat, &f)
	return image.Pt(int(f.width), int(f.height)), f.fourCC, err
}

// Range is the values that a control takes: from Low to High, both included, in steps.
type Range struct{ Low, High, Step int32 }

// Range returns that of a control, and whether the camera has it.
func (d *Device) Range(id Control) (Range, bool) {
	info := controlInfo{id: id}
	err := ioctl(d, queryControl, &info)
	return Range{info.minimum, info.maximum, max(info.step, 1)}, err == nil && info.flags&controlDisabled == 0
}

// Get reads a control.
func (d *Device) Get(id Control) (int32, error) {
	c := control{id: id}
	err := ioctl(d, getControl, &c)
	return c.value, err
}

// Set asks for a value. A driver may take another without complaint.
func (d *Device) Set(id Control, value int32) error {
	return ioctl(d, setControl, &control{id, value})
}

func ioctl[T capabilities | format | bufferRequest | control | controlInfo | buffer](d *Device, request uintptr, arg *T) error {
	request |= unsafe.Sizeof(*arg) << 16
	for {
		switch _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(d.fd), request, uintptr(unsafe.Pointer(arg))); errno {
		case 0:
			return nil
		case unix.EINTR:
		default:
			return errno
		}
	}
}
