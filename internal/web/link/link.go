// Package link lets the programs on one computer find each other by the folder
// that they work in: the bench finds a run that is going, and a run its bench.
//
// A link is HTTP on a Unix socket in Linux's abstract namespace. That leaves
// nothing in the folder, works on any file system, and goes when its program dies.
// Such a socket has no permissions, so each end checks the other's user.
package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// Role says what a program does in its folder.
type Role string

// A folder has at most one program in each role.
const (
	Run   Role = "run"
	Bench Role = "bench"
)

// Place is a role in a folder.
type Place struct {
	name  string
	owner uint32
}

// At knows a folder by its inode, so that every path to it gives the same place.
// Nothing can be served or reached in a folder that does not exist.
func At(role Role, dir string) Place {
	var folder unix.Stat_t
	if unix.Stat(dir, &folder) != nil {
		return Place{}
	}
	return Place{fmt.Sprintf("@amoebarig/%s/%d/%d", role, folder.Dev, folder.Ino), folder.Uid}
}

// Server serves a place.
type Server struct {
	server   *http.Server
	listener net.Listener
}

// Serve answers at the place until Close. It fails if another program does.
func (p Place) Serve(h http.Handler) (*Server, error) {
	if p.name == "" {
		return nil, os.ErrNotExist
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "unix", p.name)
	if err != nil {
		return nil, err
	}
	s := &Server{&http.Server{Handler: h, ReadHeaderTimeout: time.Minute, ErrorLog: log.New(io.Discard, "", 0)}, listener}
	go func() { _ = s.server.Serve(checkedListener{listener, p}) }() // It ends when the listener is closed.
	return s, nil
}

// Withdraw leaves the place, and goes on with the answers that are under way.
func (s *Server) Withdraw() { _ = s.listener.Close() }

// Close leaves the place, and cuts those answers off.
func (s *Server) Close() {
	s.Withdraw()
	_ = s.server.Close() // Its error would be the listener's.
}

type checkedListener struct {
	net.Listener
	place Place
}

func (l checkedListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil || l.place.check(conn) == nil {
			return conn, err
		}
	}
}

// check closes a connection to a stranger.
func (p Place) check(conn net.Conn) error {
	peer, err := userOf(conn.(*net.UnixConn))
	if err == nil && !p.mayMeet(uint32(os.Geteuid()), peer) {
		err = os.ErrPermission
	}
	if err != nil {
		return errors.Join(err, conn.Close())
	}
	return nil
}

// mayMeet is true for the same user at both ends, and for root and the folder's owner.
func (p Place) mayMeet(a, b uint32) bool { return a == b || min(a, b) == 0 && max(a, b) == p.owner }

func userOf(conn *net.UnixConn) (uid uint32, err error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0, err
	}
	var peer *unix.Ucred
	if failure := raw.Control(func(fd uintptr) { peer, err = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED) }); failure != nil || err != nil {
		return 0, errors.Join(failure, err)
	}
	return peer.Uid, nil
}

func (p Place) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", p.name)
	if err != nil {
		return nil, err
	}
	return conn, p.check(conn)
}

// Taken reports whether a program serves the place.
func (p Place) Taken() bool {
	conn, err := p.dial(context.Background(), "", "")
	return err == nil && conn.Close() == nil
}

// RoundTrip sends a request to the program at the place, whatever its URL's host.
func (p Place) RoundTrip(r *http.Request) (*http.Response, error) {
	return (&http.Transport{DialContext: p.dial, DisableKeepAlives: true}).RoundTrip(r)
}

// Ask returns the answer to a GET. A program that hangs is waited for briefly.
func (p Place) Ask(path string) ([]byte, error) {
	response, err := (&http.Client{Transport: p, Timeout: 2 * time.Second}).Get("http://link" + path)
	if err != nil {
		return nil, err
	}
	body, err := io.ReadAll(response.Body)
	return body, errors.Join(err, response.Body.Close())
}

// BenchURL returns the address of the page of the bench that is served in dir, or "".
func BenchURL(dir string) string {
	url, _ := At(Bench, dir).Ask("/")
	return string(url)
}
