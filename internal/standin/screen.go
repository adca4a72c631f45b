package standin

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"math/bits"

	"github.com/jezek/xgb"
	"github.com/jezek/xgb/damage"
	"github.com/jezek/xgb/xproto"
)

// screen reads what an X display shows.
type screen struct {
	conn    *xgb.Conn
	root    xproto.Drawable
	damage  damage.Damage
	picture *image.RGBA
	dirty   bool // the display has been drawn on since picture was read
}

func watch(display string) (*screen, error) {
	xgb.Logger.SetOutput(io.Discard) // What matters comes back as an error too.
	conn, err := xgb.NewConnDisplay(display)
	if err != nil {
		return nil, fmt.Errorf("cannot open the X display %s: %w", display, err)
	}
	s := &screen{conn: conn, dirty: true}
	if err := s.subscribe(); err != nil {
		conn.Close()
		return nil, fmt.Errorf("cannot watch the X display %s: %w", display, err)
	}
	return s, nil
}

// subscribe asks to be told of drawing, so that a still screen costs nothing.
func (s *screen) subscribe() (err error) {
	setup := xproto.Setup(s.conn)
	if s.conn.DefaultScreen >= len(setup.Roots) {
		return errors.New("it has no such screen")
	}
	info := setup.DefaultScreen(s.conn)
	if info.RootDepth != 24 || setup.ImageByteOrder != xproto.ImageOrderLSBFirst {
		return fmt.Errorf("it has %d bits a pixel, and only little-endian displays with 24 can be read", info.RootDepth)
	}
	s.root = xproto.Drawable(info.Root)
	s.picture = image.NewRGBA(image.Rect(0, 0, int(info.WidthInPixels), int(info.HeightInPixels)))
	if err := damage.Init(s.conn); err != nil {
		return err
	}
	if _, err := damage.QueryVersion(s.conn, 1, 1).Reply(); err != nil {
		return err
	}
	if s.damage, err = damage.NewDamageId(s.conn); err != nil {
		return err
	}
	return damage.CreateChecked(s.conn, s.damage, s.root, damage.ReportLevelNonEmpty).Check()
}

// changed reports whether the display has been drawn on since the last grab.
// A lost display counts as changed, so that grab meets the error.
func (s *screen) changed() bool {
	// After a round trip, every earlier event is in the queue.
	if _, err := xproto.GetInputFocus(s.conn).Reply(); err != nil {
		return true
	}
	for {
		event, err := s.conn.PollForEvent()
		if event == nil && err == nil {
			return s.dirty
		}
		s.dirty = true
	}
}

// grab returns the display's picture, or nil if it is as before. The picture
// is overwritten by the next one.
func (s *screen) grab() (*image.RGBA, error) {
	if !s.changed() {
		return nil, nil
	}
	s.dirty = false
	damage.Subtract(s.conn, s.damage, 0, 0)
	size, pix := s.picture.Rect.Size(), s.picture.Pix
	reply, err := xproto.GetImage(s.conn, xproto.ImageFormatZPixmap, s.root, 0, 0, uint16(size.X), uint16(size.Y), math.MaxUint32).Reply()
	if err != nil {
		return nil, err
	}
	if reply == nil || len(reply.Data) != len(pix) {
		return nil, errors.New("it did not send four bytes for each pixel")
	}
	for i := 0; i+4 <= len(pix); i += 4 {
		bgrx := binary.LittleEndian.Uint32(reply.Data[i:])
		binary.LittleEndian.PutUint32(pix[i:], bits.ReverseBytes32(bgrx)>>8|0xff<<24)
	}
	return s.picture, nil
}
