// Package site is the program's one web server. It serves the page and its API, to
// the right people only, and holds the look and the scripts that all views share.
package site

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/amoebarig/amoebarig/internal/command/usage"
)

//go:embed assets
var assets embed.FS

// Patience is how long a viewer may take over sending a request or taking an answer.
const Patience = 30 * time.Second

// Opts says where a site listens and what it serves.
type Opts struct {
	Listen string // host:port; port 0 picks a free one
	Token  string // needed for any host but loopback
	// Page gets the requests outside /api/ and /assets/.
	Page http.Handler
	// API gets the requests under /api/.
	API http.Handler
}

// Site is a running web server.
type Site struct {
	server *http.Server
	url    string
	served chan error
}

// Check returns a usage error if a site may not listen at address with this token.
func Check(address, token string) error {
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return usage.Errorf("web.listen is %q: give a host and a port, such as 127.0.0.1:8642", address)
	}
	if !isLoopback(host) && token == "" {
		return usage.Errorf("web.listen is %q, which other computers can reach: set web.token to a long secret, or listen on 127.0.0.1", address)
	}
	return nil
}

// Start listens, and serves until Close.
func Start(o Opts) (*Site, error) {
	if err := Check(o.Listen, o.Token); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", o.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve the page: %w; choose another address with web.listen", err)
	}
	// Check has parsed the one address, and the other comes from the kernel.
	host, _, _ := net.SplitHostPort(o.Listen)
	_, port, _ := net.SplitHostPort(listener.Addr().String())

	gate := newGate(host, port, o.Token)
	mux := http.NewServeMux()
	mux.Handle("/assets/", http.FileServerFS(assets))
	mux.Handle("/api/", gate.withToken(o.API))
	mux.Handle("/", gate.withToken(o.Page))
	s := &Site{
		url:    "http://" + net.JoinHostPort(reachable(host), port) + "/",
		served: make(chan error, 1),
		server: &http.Server{
			Handler:        gate.fromOwnPage(mux),
			ReadTimeout:    Patience,
			WriteTimeout:   Patience,
			MaxHeaderBytes: 64 << 10,
			ErrorLog:       log.New(io.Discard, "", 0), // a viewer's troubles are not the experiment's
		},
	}
	go func() { s.served <- s.server.Serve(limit(listener, maxConnections)) }()
	return s, nil
}

// URL returns the address of the page. It never holds the token, so it may be logged.
func (s *Site) URL() string { return s.url }

// Close gives the requests under way a moment to end, and then cuts them off. Call it once.
func (s *Site) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), 200*time.Millisecond)
	defer cancel()
	if s.server.Shutdown(ctx) != nil {
		_ = s.server.Close() // its error would be the listener's, which is closed already
	}
	if err := <-s.served; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// reachable turns the host that stands for every interface into one that a browser can use.
func reachable(host string) string {
	if ip, err := netip.ParseAddr(host); host != "" && (err != nil || !ip.IsUnspecified()) {
		return host
	}
	if name, err := os.Hostname(); err == nil {
		return name
	}
	return "localhost"
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || (err == nil && ip.IsLoopback())
}
