package emulator

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"
)

// Bus returns an I²C bus with an SHT3x on it, in a chamber at about 25 °C and
// 90% humidity. The sensor answers at either of its addresses, 0x44 and 0x45,
// and takes the single-shot commands and the soft reset.
func (r *Rig) Bus() i2c.Bus { return &sensor{rig: r} }

type sensor struct {
	rig   *Rig
	mu    sync.Mutex
	reply []byte // a measurement that was not yet read
}

func (s *sensor) String() string                  { return "emulated I²C" }
func (s *sensor) SetSpeed(physic.Frequency) error { return nil }

func (s *sensor) Tx(address uint16, write, read []byte) error {
	if address != 0x44 && address != 0x45 {
		return fmt.Errorf("emulated I²C: no device at address %#x", address)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(write) > 0 {
		if err := s.obey(write); err != nil {
			return err
		}
	}
	if len(read) == 0 {
		return nil
	}
	if len(read) > len(s.reply) {
		return errors.New("emulated SHT3x: no measurement to read")
	}
	copy(read, s.reply)
	s.reply = nil
	return nil
}

func (s *sensor) obey(command []byte) error {
	const softReset = "\x30\xa2"
	singleShots := []string{"\x24\x00", "\x24\x0b", "\x24\x16", "\x2c\x06", "\x2c\x0d", "\x2c\x10"}
	switch {
	case string(command) == softReset:
		s.reply = nil
	case slices.Contains(singleShots, string(command)):
		s.reply = s.rig.climate()
	default:
		return fmt.Errorf("emulated SHT3x: unknown command %#x", command)
	}
	return nil
}

// climate returns the sensor's six bytes: temperature and humidity, each with its CRC.
func (r *Rig) climate() []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	celsius := 25 + 0.3*swing(r.now, 15*time.Minute, 0)
	percent := 90 + 1.5*swing(r.now, 15*time.Minute, 0.4)
	if f, ok := r.fault(Heat); ok {
		celsius = f.Size
	}
	if f, ok := r.fault(DryAir); ok {
		percent = f.Size
	}
	var reply []byte
	for _, share := range []float64{(celsius + 45) / 175, percent / 100} {
		reply = binary.BigEndian.AppendUint16(reply, uint16(math.Round(share*math.MaxUint16)))
		reply = append(reply, crc8(reply[len(reply)-2:]))
	}
	if r.suffers(BadCRC) {
		reply[0] ^= 0x20 // 22 degrees off, for a reader that does not check
	}
	return reply
}

// crc8 is the remainder of the data, with its first byte inverted, by x⁸ + x⁵ + x⁴ + 1.
func crc8(word []byte) byte {
	rest := uint32(^word[0])<<16 | uint32(word[1])<<8
	for bit := 15; bit >= 0; bit-- {
		if rest>>(bit+8) != 0 {
			rest ^= 0x131 << bit
		}
	}
	return byte(rest)
}
