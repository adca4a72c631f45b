package bench

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/setup/align"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// letGoAfter is how long the devices are kept with nobody looking. Until then no other command can have them.
const letGoAfter = 15 * time.Second

// focus holds the devices for package align, but only from a click until the last
// viewer has left. A page that was forgotten never takes them again by itself.
type focus struct {
	mu   sync.RWMutex
	view *align.Server // nil while the devices are free
	idle *time.Timer
}

func (b *Bench) openFocus(r *http.Request, o struct {
	CameraOnly bool `json:"camera_only"`
},
) error {
	if b.focus.use(func(*align.Server) {}) {
		return nil
	}
	return b.takeRig(func() error {
		s, err := b.settings()
		if err != nil {
			return err
		}
		// The seed is that of `calibrate --dry`.
		wiring := rig.Opts{Dry: b.opts.Dry, Seed: 1, Camera: b.opts.Camera, Notify: b.opts.Warn}
		view, err := align.Open(context.WithoutCancel(r.Context()), s, align.Opts{Opts: wiring, CameraOnly: o.CameraOnly, From: b.opts.From})
		if err != nil {
			return err
		}
		b.focus.mu.Lock()
		defer b.focus.mu.Unlock()
		b.focus.view, b.focus.idle = view, time.AfterFunc(letGoAfter, func() {
			if err := b.focus.close(); err != nil {
				b.opts.Warn(err.Error())
			}
		})
		return nil
	})
}

func (b *Bench) endFocus(*http.Request, struct{}) error {
	tick, err := b.createScratch("focused")
	if err != nil {
		return err
	}
	return errors.Join(tick.Close(), b.focus.close())
}

// use reports whether the devices are held, and if so calls with.
func (f *focus) use(with func(*align.Server)) bool {
	f.mu.RLock()
	defer f.mu.RUnlock()
	if f.view != nil {
		f.idle.Reset(letGoAfter)
		with(f.view)
	}
	return f.view != nil
}

func (f *focus) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	const closed = "The camera is off, so that other commands can have it."
	switch {
	case f.use(func(view *align.Server) { view.ServeHTTP(w, r) }):
	case r.URL.Path == "/api/look":
		site.Reply(w, map[string]string{"closed": closed})
	default:
		site.Refuse(w, http.StatusConflict, closed)
	}
}

func (f *focus) close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.view == nil {
		return nil
	}
	f.idle.Stop()
	view := f.view
	f.view = nil
	return view.Close()
}
