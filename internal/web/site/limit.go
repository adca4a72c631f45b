package site

import (
	"net"
	"sync"
)

// maxConnections is enough for some forty browsers, and leaves the run the
// file descriptors that it needs for its record.
const maxConnections = 256

// limitedListener hangs up on whoever comes while all its places are taken.
type limitedListener struct {
	net.Listener
	places chan struct{}
}

func limit(l net.Listener, connections int) net.Listener {
	return &limitedListener{l, make(chan struct{}, connections)}
}

func (l *limitedListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		select {
		case l.places <- struct{}{}:
			return &countedConn{conn, sync.OnceFunc(func() { <-l.places })}, nil
		default:
			_ = conn.Close() // nothing was written, so nothing can be lost
		}
	}
}

type countedConn struct {
	net.Conn
	leave func()
}

func (c *countedConn) Close() error {
	defer c.leave()
	return c.Conn.Close()
}
