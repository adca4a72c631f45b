package x11

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"

	"github.com/jezek/xgb/xproto"
)

// keeperScript holds the X connection on descriptor 3. After each batch of events it sends the
// request in $1, and it ends when the server hangs up. A shell does this in a megabyte, and for
// any program that uses the package.
const keeperScript = `while [ "$(dd bs=65536 count=1 | wc -c)" -gt 0 ]; do printf "$1"; sleep 0.05; done <&3 >&3 &`

// handToKeeper passes the connection to a process that no signal to this program's group reaches.
func (c *client) handToKeeper(cover xproto.Window) error {
	xproto.ChangeWindowAttributes(c.Conn, c.screen.Root, xproto.CwEventMask, []uint32{xproto.EventMaskSubstructureNotify})
	if err := c.sync(); err != nil {
		return err
	}
	socket, ok := c.socket.Conn.(interface{ File() (*os.File, error) })
	if !ok {
		return errors.ErrUnsupported
	}
	file, err := socket.File()
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	c.close()
	if err := syscall.SetNonblock(int(file.Fd()), false); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	keeper := exec.CommandContext(ctx, "/bin/sh", "-c", keeperScript, "projector-keeper", octal(raiseRequest(cover)))
	keeper.Dir, keeper.Env = "/", []string{"PATH=/usr/bin:/bin"}
	keeper.ExtraFiles = []*os.File{file}
	keeper.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return keeper.Run()
}

// raiseRequest is a ConfigureWindow request that raises window if another lies over it.
func raiseRequest(window xproto.Window) []byte {
	const configureWindow, words = 12, 4
	request := []byte{configureWindow, 0, words, 0}
	for _, word := range []uint32{uint32(window), xproto.ConfigWindowStackMode, xproto.StackModeTopIf} {
		request = binary.LittleEndian.AppendUint32(request, word)
	}
	return request
}

// octal spells bytes as a format for the shell's printf.
func octal(data []byte) string {
	var format strings.Builder
	for _, b := range data {
		fmt.Fprintf(&format, `\%03o`, b)
	}
	return format.String()
}
