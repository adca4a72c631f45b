package x11

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// Numbers of the X protocol and of its authority file.
const (
	firstTCPPort = 6000
	familyIPv4   = 0
	familyIPv6   = 6
	familyLocal  = 256
	familyAny    = 65535
	cookieScheme = "MIT-MAGIC-COOKIE-1"
)

// address is a parsed display name: [host or socket path]:number[.screen].
type address struct {
	host           string
	number, screen int
}

func parseDisplay(name string) (address, error) {
	if colon := strings.LastIndexByte(name, ':'); colon >= 0 {
		numberText, screenText, hasScreen := strings.Cut(name[colon+1:], ".")
		number, numberErr := strconv.ParseUint(numberText, 10, 15)
		screen, screenErr := strconv.ParseUint(screenText, 10, 8)
		if numberErr == nil && (screenErr == nil || !hasScreen) {
			return address{name[:colon], int(number), int(screen)}, nil
		}
	}
	return address{}, fmt.Errorf(`%q is not the name of an X display: write it like ":0"`, name)
}

func (a address) dial() (net.Conn, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	var dialer net.Dialer
	number := strconv.Itoa(a.number)
	switch {
	case a.host == "" || a.host == "unix":
		path := "/tmp/.X11-unix/X" + number
		if socket, err := dialer.DialContext(ctx, "unix", "@"+path); err == nil {
			return socket, nil // The abstract socket also reaches a service with a private /tmp.
		}
		return dialer.DialContext(ctx, "unix", path)
	case filepath.IsAbs(a.host):
		return dialer.DialContext(ctx, "unix", a.host+":"+number)
	}
	return dialer.DialContext(ctx, "tcp", net.JoinHostPort(strings.Trim(a.host, "[]"), strconv.Itoa(firstTCPPort+a.number)))
}

// greeting returns the request that opens a connection to peer, with the user's cookie if there is one.
func (a address) greeting(peer net.Addr) []byte {
	scheme, cookie := "", a.cookie(peer)
	if cookie != nil {
		scheme = cookieScheme
	}
	request := []byte{'l', 0, 11, 0, 0, 0} // little-endian, protocol 11.0
	request = binary.LittleEndian.AppendUint16(request, uint16(len(scheme)))
	request = binary.LittleEndian.AppendUint16(request, uint16(len(cookie)))
	return padded(append(padded(append(padded(request), scheme...)), cookie...))
}

func padded(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

// cookie looks the display up in the user's authority file.
func (a address) cookie(peer net.Addr) []byte {
	path := os.Getenv("XAUTHORITY")
	if path == "" {
		path = filepath.Join(os.Getenv("HOME"), ".Xauthority")
	}
	file, _ := os.ReadFile(path) // Many servers need no cookie; the others will say so.
	family, host := authorityHost(peer)
	for {
		var entry authority
		if file = entry.read(file); file == nil {
			return nil
		}
		sameHost := entry.family == familyAny || entry.family == family && bytes.Equal(entry.host, host)
		sameDisplay := len(entry.number) == 0 || string(entry.number) == strconv.Itoa(a.number)
		if sameHost && sameDisplay && string(entry.scheme) == cookieScheme {
			return entry.cookie
		}
	}
}

// authorityHost returns the name under which authority files list peer.
func authorityHost(peer net.Addr) (family uint16, host []byte) {
	if tcp, ok := peer.(*net.TCPAddr); ok && !tcp.IP.IsLoopback() {
		if ip := tcp.IP.To4(); ip != nil {
			return familyIPv4, ip
		}
		return familyIPv6, tcp.IP
	}
	name, _ := os.Hostname()
	return familyLocal, []byte(name)
}

// authority is one entry of an authority file.
type authority struct {
	family                       uint16
	host, number, scheme, cookie []byte
}

// read takes an entry off the start of file and returns the rest, or nil if no whole entry is there.
func (e *authority) read(file []byte) []byte {
	if len(file) < 2 {
		return nil
	}
	e.family, file = binary.BigEndian.Uint16(file), file[2:]
	for _, field := range []*[]byte{&e.host, &e.number, &e.scheme, &e.cookie} {
		if len(file) < 2 || len(file) < 2+int(binary.BigEndian.Uint16(file)) {
			return nil
		}
		end := 2 + int(binary.BigEndian.Uint16(file))
		*field, file = file[2:end], file[end:]
	}
	return file
}
