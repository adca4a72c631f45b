package capture

import (
	"bytes"
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"
)

// samplePeriod is how often a picture is kept though nobody asked, which shows that the source
// still works, and how long before and after a request all are kept.
const samplePeriod = 250 * time.Millisecond

// source is a live source.
type source interface {
	// next waits for a frame. Its picture may be nil unless keep is set.
	next(keep bool) (shot, error)
	close()
}

// shot is one frame of a live source.
type shot struct {
	picture *picture
	arrived Instant
	fresh   bool // it has not waited in a queue
	old     bool // it is the last picture again: a sign of life, and no frame
}

func openLive(ctx context.Context, job Job) (s source, opened *Opened, err error) {
	switch job.Kind {
	case Device:
		return openDevice(job)
	case Pipeline:
		s, err = openPipeline(job.Source)
	default:
		s, err = openStream(ctx, job)
	}
	return s, &Opened{}, err
}

// drain reads a source without rest, and offers the latest fresh picture.
type drain struct {
	latest   chan sighting
	keepFrom atomic.Int64 // an Instant
	keepTill atomic.Int64
}

// sighting is a fresh shot with a picture, and what the pictures before it say about it.
type sighting struct {
	shot
	history history
	period  time.Duration
}

func (d *drain) run(ctx context.Context, s source) error {
	defer s.close()
	var past history
	var gaps rhythm
	for kept := Instant(0); ctx.Err() == nil; {
		now := Now()
		wanted := d.keepFrom.Load() <= int64(now) && int64(now) <= d.keepTill.Load()
		shot, err := s.next(wanted || now-kept >= samplePeriod)
		if err != nil {
			return err
		}
		if !shot.old {
			gaps.add(shot.arrived)
		}
		if shot.picture == nil || !shot.fresh {
			continue
		}
		kept = now
		past.add(shot.picture.sum(), shot.arrived)
		select {
		case <-d.latest:
		default:
		}
		d.latest <- sighting{shot, past, gaps.period()}
	}
	return nil
}

func (d *drain) keep(from, till Instant) {
	d.keepFrom.Store(int64(from))
	d.keepTill.Store(int64(till))
}

func (w *worker) serveLive(ctx context.Context) error {
	s, opened, err := openLive(ctx, w.job)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	server := liveServer{worker: w, drain: drain{latest: make(chan sighting, 1)}, pending: &Request{}, opened: opened}
	if d, ok := s.(*device); ok {
		defer d.node.Close()
		server.camera, server.state = d.node, *opened
	}
	drained, closed := make(chan error, 1), make(chan struct{})
	go func() { drained <- server.drain.run(ctx, s); close(closed) }()
	err = server.serve(drained)
	cancel()
	select {
	case <-closed:
	case <-time.After(closingTime):
	}
	return err
}

// liveServer answers requests from what the drain sees.
type liveServer struct {
	*worker
	drain   drain
	seen    sighting
	pending *Request
	opened  *Opened // until it has been sent
	lastMsg Instant

	camera knobs  // of a device
	state  Opened // as turns have left it
}

func (s *liveServer) serve(drained <-chan error) error {
	for {
		select {
		case err := <-drained:
			return err
		case request := <-s.requests:
			if request.Turn != nil {
				if err := s.send(Reply{Turned: s.state.turn(s.camera, *request.Turn)}); err != nil {
					return err
				}
				continue
			}
			s.pending = &request
			s.drain.keep(request.After-samplePeriod, math.MaxInt64)
		case s.seen = <-s.drain.latest:
			if err := s.beat(); err != nil {
				return err
			}
		}
		if err := s.answer(); err != nil {
			return err
		}
	}
}

// beat tells the parent now and then that fresh frames keep coming.
func (s *liveServer) beat() error {
	if now := Now(); s.opened == nil && now-s.lastMsg >= s.job.Timeout/16 {
		s.lastMsg = now
		return s.send(Reply{})
	}
	return nil
}

// clipped reports whether the latest picture is one flat grey, as in darkness or glare.
func (s *liveServer) clipped() bool {
	if s.seen.picture.decode(&s.rgba) != nil {
		return false
	}
	pix, err := s.rgba.DataPtrUint8()
	return err == nil && pix[0] == pix[1] && pix[1] == pix[2] && bytes.HasPrefix(pix, pix[4:])
}

func (s *liveServer) answer() error {
	if s.pending == nil || s.seen.picture == nil || s.seen.arrived < s.pending.After {
		return nil
	}
	if repeat, err := s.seen.history.judge(s.job, s.clipped); repeat || s.seen.old {
		return err
	}
	err := s.sendFrame(Reply{ID: s.pending.ID, Arrived: s.seen.arrived, Period: s.seen.period, Opened: s.opened}, s.seen.picture)
	if errors.Is(err, errDamaged) {
		return nil // The next picture will do.
	}
	s.pending, s.opened, s.job.Stuck = nil, nil, 0
	s.drain.keep(0, Now()+samplePeriod)
	return err
}
