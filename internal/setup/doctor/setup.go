package doctor

import (
	"context"
	"errors"
	"io/fs"
	"net"
	"os"

	"github.com/amoebarig/amoebarig/internal/mapfile"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web/link"
)

func (e *examination) checkSettings() {
	if e.Settings.File == "" {
		e.note("settings", Warning, "there is no %s here, so the defaults apply: write one with `amoebarig init`", settings.FileName)
		return
	}
	e.note("settings", OK, "%s", e.Settings.File)
}

func (e *examination) checkMap() {
	s := e.Settings
	if _, err := os.Stat(s.Map); errors.Is(err, fs.ErrNotExist) && !s.NeedsMap() {
		e.note("map", Skipped, "there is none, and light.rule %s needs none", s.Light.Rule)
		return
	}
	notify := func(message string) { e.note("map", Warning, "%s", message) }
	m, err := mapfile.Read(s.Map, mapfile.Opts{Encoding: s.MapEncoding, Notify: notify})
	switch {
	case err != nil:
		e.note("map", Failed, "%v (the setting is map)", err)
	case len(m.Cities) > e.cities:
		e.note("map", Failed, "it has %d cities and the chip takes %d: use a smaller map, or a larger chip and chip.cities", len(m.Cities), e.cities)
	default:
		e.note("map", OK, "%d cities, on a chip for %d", len(m.Cities), e.cities)
	}
}

func (e *examination) checkPage(ctx context.Context) {
	address := e.Settings.Web.Listen
	if address == settings.WebOff {
		return
	}
	if bench := link.BenchURL("."); bench != "" {
		e.note("page", OK, "`amoebarig serve` shows this folder's runs at %s", bench)
		return
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err == nil {
		err = listener.Close()
	}
	if err != nil {
		e.note("page", Warning, "a run would have no live page (%v): choose another web.listen", err)
		return
	}
	e.note("page", OK, "%s is free", address)
}
