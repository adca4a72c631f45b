package x11

import (
	"errors"
	"fmt"
	"time"

	"github.com/jezek/xgb/xproto"
)

// ErrInUse reports that another program has the output open.
var ErrInUse = errors.New("another program is driving this projector; stop that one first")

// claim makes this connection the only driver of an output for as long as it lasts. The claim
// is an X selection, so it holds between users and machines and cannot outlive a killed program.
func (c *client) claim(output string) error {
	selection, err := c.atom("_AMOEBARIG_DRIVER_" + output)
	if err != nil {
		return err
	}
	// The server may not yet have noticed the end of a program that was killed a moment ago.
	for deadline := time.Now().Add(time.Second); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if taken, err := c.take(selection); taken || err != nil {
			return err
		}
	}
	return fmt.Errorf("output %s is in use: %w", output, ErrInUse)
}

func (c *client) take(selection xproto.Atom) (bool, error) {
	xproto.GrabServer(c.Conn)
	defer xproto.UngrabServer(c.Conn)
	reply, err := xproto.GetSelectionOwner(c.Conn, selection).Reply()
	if err != nil || reply.Owner != xproto.WindowNone {
		return false, err
	}
	xproto.SetSelectionOwner(c.Conn, c.screen.Root, selection, xproto.TimeCurrentTime)
	return true, nil
}
