// Package browsertest lets tests use a page in headless Chromium.
package browsertest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// patience bounds each action. It is long so that a loaded machine fails no test.
const patience = 2 * time.Minute

// Page is one browser tab. Its methods fail the test when they cannot do their job.
type Page struct {
	t   testing.TB
	tab context.Context

	mu       sync.Mutex
	problems []string
	cutOff   bool // broken requests are no problem
}

// Open starts a browser with a laptop's window and loads url. When the test
// ends it closes the browser, and fails the test for every console error,
// uncaught exception or failed request that ConsoleErrors has not taken.
func Open(t testing.TB, url string) *Page {
	t.Helper()
	browser, closeBrowser := chromedp.NewExecAllocator(context.Background(), options(t)...)
	tab, closeTab := chromedp.NewContext(browser)
	p := &Page{t: t, tab: tab}

	var listener sync.WaitGroup
	messages := chromedp.Console(tab)
	listener.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			p.note(m)
		}
	})
	t.Cleanup(func() {
		closeTab()
		closeBrowser()
		listener.Wait()
		for _, problem := range p.ConsoleErrors(0) {
			t.Errorf("browser console: %s", problem)
		}
	})
	p.Do(chromedp.EmulateViewport(1440, 900), chromedp.Navigate(url))
	return p
}

// options keep the browser off the network. chromedp adds --no-sandbox for root alone.
func options(t testing.TB) []chromedp.ExecAllocatorOption {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
				chromedp.ExecPath(path),
				chromedp.WSURLReadTimeout(patience),
				chromedp.DisableGPU,
				chromedp.Flag("disable-quic", true),
				chromedp.Flag("disable-component-update", true),
				chromedp.Flag("hide-scrollbars", true),
				chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"),
			)
		}
	}
	t.Fatal("this test needs Chromium on PATH: apt install chromium")
	return nil
}

func (p *Page) note(m chromedp.ConsoleMessage) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cutOff && m.Source == "network" && strings.Contains(m.Text, "net::ERR_") {
		return
	}
	if m.Type == chromedp.ConsoleError || m.IsException() {
		p.problems = append(p.problems, fmt.Sprintf("%s (%s:%d)", m, m.URL, m.Line+1))
	}
}

// ExpectCutOff says that the server may go away under the page from now on,
// so that a request that gets no answer is no error.
func (p *Page) ExpectCutOff() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cutOff = true
}

// ConsoleErrors waits until at least so many errors are logged, then returns all and forgets them.
func (p *Page) ConsoleErrors(expected int) []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	for deadline := time.Now().Add(patience); len(p.problems) < expected && time.Now().Before(deadline); p.mu.Lock() {
		p.mu.Unlock()
		time.Sleep(10 * time.Millisecond)
	}
	problems := p.problems
	p.problems = nil
	return problems
}

// Do runs chromedp actions, such as Click and SendKeys.
func (p *Page) Do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	run(p, "browser action", chromedp.Steps(actions...))
}

// Texts returns the text of each element that a CSS selector finds now.
func (p *Page) Texts(selector string) []string {
	p.t.Helper()
	return Eval[[]string](p, fmt.Sprintf("[...document.querySelectorAll(%q)].map(e => e.textContent)", selector))
}

// Wait returns once a JavaScript expression is true. It asks from outside,
// since a strict content security policy forbids chromedp's own polling.
func (p *Page) Wait(expression string) {
	p.t.Helper()
	p.until(expression, func() bool { return Eval[bool](p, "Boolean("+expression+")") })
}

// WaitForText returns once the first element that a CSS selector finds holds the text.
func (p *Page) WaitForText(selector, text string) {
	p.t.Helper()
	p.Wait(fmt.Sprintf("document.querySelector(%q)?.textContent.includes(%q)", selector, text))
}

// Screenshot saves the whole page as name.png in the folder that the
// environment variable SCREENSHOTS names, if it names one.
func (p *Page) Screenshot(name string) {
	p.t.Helper()
	dir := os.Getenv("SCREENSHOTS")
	if dir == "" {
		return
	}
	const losslessQuality = 100
	picture := run(p, "screenshot", chromedp.FullScreenshot(losslessQuality))
	if err := os.WriteFile(filepath.Join(dir, name+".png"), picture, 0o600); err != nil {
		p.t.Fatal(err)
	}
}

// Eval returns the value of a JavaScript expression, waiting for it if it is a promise.
func Eval[T any](p *Page, expression string) T {
	p.t.Helper()
	return run(p, expression, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

func run[T any](p *Page, what string, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.tab, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	if err != nil {
		p.t.Fatalf("%s: %v", what, err)
	}
	return value
}

// Look takes the page's Screenshot on a laptop and on a phone, and fails the test
// if either would have to scroll sideways.
func (p *Page) Look(name string) {
	p.t.Helper()
	for _, screen := range []struct {
		name          string
		width, height int64
	}{{"phone", 390, 844}, {"laptop", 1440, 900}} {
		p.Do(chromedp.EmulateViewport(screen.width, screen.height))
		const wideAfterLayout = `new Promise(done => requestAnimationFrame(() => setTimeout(() => done(document.documentElement.scrollWidth))))`
		if wide := Eval[int64](p, wideAfterLayout); wide > screen.width {
			p.t.Errorf("%s is %d pixels wide on a %s of %d", name, wide, screen.name, screen.width)
		}
		p.Screenshot(name + "-" + screen.name)
	}
}
