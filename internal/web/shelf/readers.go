package shelf

import (
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httputil"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/internal/web"
	"github.com/amoebarig/amoebarig/internal/web/link"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// keptOpen is how long a run stays open after its last request.
const keptOpen = 10 * time.Second

func (s *Shelf) passToRun(w http.ResponseWriter, r *http.Request) {
	dir, ok := s.Asked(w, r)
	if !ok {
		return
	}
	fromFolder := func(w http.ResponseWriter, r *http.Request, _ error) {
		if run, err := s.readers.take(dir); site.Succeeded(w, err) {
			defer s.readers.giveBack(run)
			run.ServeHTTP(w, r)
		}
	}
	place := link.At(link.Run, dir)
	if !s.opts.Live || !place.Taken() {
		fromFolder(w, r, nil)
		return
	}
	// The run's own program answers, unless it ends first.
	proxy := httputil.ReverseProxy{
		Transport: place,
		Rewrite: func(p *httputil.ProxyRequest) {
			p.Out.URL.Scheme, p.Out.URL.Host = "http", "link"
		},
		ErrorLog:     log.New(io.Discard, "", 0),
		ErrorHandler: fromFolder,
	}
	proxy.ServeHTTP(site.Unhurried(w), r)
}

// reader is a run that is served from its folder.
type reader struct {
	*web.Server
	users int
	used  time.Time
}

// readers keeps runs open while they are looked at, so that viewers share what is read.
type readers struct {
	live    bool
	closing chan struct{}
	work    sync.WaitGroup

	mu   sync.Mutex
	open map[string]*reader // by folder; nil after close
}

func newReaders(live bool) *readers {
	rs := &readers{live: live, closing: make(chan struct{}), open: map[string]*reader{}}
	rs.work.Go(func() {
		for {
			select {
			case <-rs.closing:
				return
			case <-time.After(time.Second):
				rs.tidy()
			}
		}
	})
	return rs
}

func (rs *readers) take(dir string) (*reader, error) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if rs.open == nil {
		panic(http.ErrAbortHandler) // The program is ending, and hangs up.
	}
	if rs.open[dir] == nil {
		server, err := web.Open(web.Opts{Dir: dir})
		if err != nil {
			return nil, err
		}
		rs.open[dir] = &reader{Server: server}
	}
	rs.open[dir].users++
	return rs.open[dir], nil
}

func (rs *readers) giveBack(r *reader) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	r.users, r.used = r.users-1, time.Now()
}

// tidy closes the runs that nobody looks at, and those that have been resumed. Closing
// ends their streams, upon which a page asks again and reaches the run's program.
func (rs *readers) tidy() {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	for dir, r := range rs.open {
		if r.users == 0 && time.Since(r.used) > keptOpen || rs.live && link.At(link.Run, dir).Taken() {
			delete(rs.open, dir)
			rs.work.Go(func() { _ = r.Close() }) // It has only read.
		}
	}
}

func (rs *readers) close() (err error) {
	rs.mu.Lock()
	open := rs.open
	rs.open = nil
	rs.mu.Unlock()
	close(rs.closing)
	rs.work.Wait()
	for _, r := range open {
		err = errors.Join(err, r.Close())
	}
	return err
}
