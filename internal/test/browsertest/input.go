package browsertest

import (
	"fmt"
	"time"

	"github.com/chromedp/chromedp"
)

// aim is a function that gives the middle of an element, or nothing while it is not shown.
// From then until a click has reached that element, no other element hears the mouse.
const aim = `selector => {
	window.aiming?.abort();
	window.aiming = new AbortController();
	for (const kind of ["pointerdown", "mousedown", "pointerup", "mouseup", "click"]) {
		addEventListener(kind, event => {
			if (!document.querySelector(selector)?.contains(event.target)) {
				event.preventDefault();
				event.stopImmediatePropagation();
			} else if (kind === "click") window.aiming.abort();
		}, { capture: true, signal: window.aiming.signal });
	}
	const element = document.querySelector(selector);
	element?.scrollIntoViewIfNeeded();
	const box = element?.getClientRects()[0];
	return box ? [box.x + box.width / 2, box.y + box.height / 2] : [];
}`

// Click clicks once on the element that a CSS selector finds, as soon as it is shown, enabled and
// uncovered. The page may change between aim and click, so a click that misses is void and is made again.
func (p *Page) Click(selector string) {
	p.t.Helper()
	p.until("a click reached "+selector, func() bool {
		at := Eval[[]float64](p, fmt.Sprintf("(%s)(%q)", aim, selector))
		if len(at) == 0 {
			return false
		}
		p.Do(chromedp.MouseClickXY(at[0], at[1]))
		return p.holds("window.aiming?.signal.aborted ?? true")
	})
}

// Follow clicks on something that loads another page, and waits for that page.
func (p *Page) Follow(selector string) {
	p.t.Helper()
	Eval[bool](p, "window.leaving = true")
	p.Click(selector)
	p.until("a click on "+selector+" led to another page", func() bool {
		return p.holds(`!window.leaving && document.readyState === "complete"`)
	})
}

// holds evaluates a condition, and does so again if its page goes meanwhile.
func (p *Page) holds(condition string) (answer bool) {
	p.t.Helper()
	p.until("the page answered "+condition, func() bool {
		var err error
		answer, err = chromedp.Run(p.tab, chromedp.Evaluate[bool](condition))
		return err == nil
	})
	return answer
}

func (p *Page) until(what string, done func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("never true: %s, on a page that says:\n%.2000s", what, Eval[string](p, "document.body.innerText"))
		}
	}
}

// Type waits until a field is visible, and types over what it holds.
func (p *Page) Type(selector, keys string) {
	p.t.Helper()
	p.Wait(fmt.Sprintf("document.querySelector(%q)?.checkVisibility()", selector))
	Eval[bool](p, fmt.Sprintf("(field => (field.focus(), field.select?.(), true))(document.querySelector(%q))", selector))
	p.Do(chromedp.KeyEvent(keys))
}
