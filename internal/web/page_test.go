package web

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/test/browsertest"
	"github.com/amoebarig/amoebarig/model"
)

func slideTo(p *browsertest.Page, step int) {
	browsertest.Eval[bool](p, fmt.Sprintf(`slider.value = %d, slider.dispatchEvent(new Event("input"))`, step))
	p.WaitForText("#position", fmt.Sprintf("Step %d of", step))
}

func visible(p *browsertest.Page, id string) bool {
	return browsertest.Eval[bool](p, fmt.Sprintf("document.getElementById(%q).checkVisibility()", id))
}

// checkGrid compares each cell with a step.
func checkGrid(t *testing.T, p *browsertest.Page, s feedback.Step) {
	t.Helper()
	var want []string
	for city := range testMap().Cities {
		for place := range testMap().Cities {
			lane := city*chipCities + place
			want = append(want, fmt.Sprint(model.LaneName(lane, chipCities), " ", math.Round(100*s.X[lane]), " ", s.Lit[lane]))
		}
	}
	same(t, fmt.Sprint("the grid at step ", s.Number), browsertest.Eval[[]string](p,
		`[...document.querySelectorAll("#grid [data-lane]")].map(c => [c.dataset.lane, c.textContent, c.matches(".lit")].join(" "))`), want)
}

// pictureStep tells from the picture's brightness which greyFrame it is.
func pictureStep(p *browsertest.Page) int {
	return browsertest.Eval[int](p, `Math.round(document.querySelector("#camera canvas").getContext("2d").getImageData(100, 100, 1, 1).data[0] / 10)`)
}

func TestFullRivalsSettleNoPlace(t *testing.T) {
	r, s := newRun(t), testStep(1)
	clear(s.X)
	// A1 and B1 contest a place, and C2 and C3 a city. D4 has no rival.
	for _, lane := range []int{0, chipCities, 2*chipCities + 1, 2*chipCities + 2, 3*chipCities + 3} {
		s.X[lane] = 1
	}
	must(t, r.Step(s))
	p := browsertest.Open(t, serve(t, Opts{Dir: r.dir}).URL())
	p.WaitForText("#tour-progress", "places settled")
	same(t, "the progress", p.Texts("#tour-progress"), []string{"1 of 4 places settled"})
	same(t, "the settled cities", p.Texts("#map .settled .city"), []string{"東京"})
}

func TestPageShowsTheRecord(t *testing.T) {
	p := browsertest.Open(t, serve(t, Opts{Dir: solvedRun(t).dir}).URL())
	p.WaitForText("#position", "Step 22 of 22 · 2 min 6 s")
	p.Screenshot("solved")

	checkGrid(t, p, testStep(22))
	same(t, "the picture", pictureStep(p), 22)
	same(t, "the status", p.Texts("#status, #tour-progress, #tour-length, #spare"),
		[]string{"✓ Tour found", "9 spare lanes not shown", "4 of 4 places settled", "Length 16, 14% above the shortest"})
	same(t, "the tour", p.Texts("#outcome bdi"), []string{tagCity, "Zürich", sumCity, "東京", tagCity})
	same(t, "the map", p.Texts("#map text"), []string{"2", "Zürich", "1", tagCity, "3", sumCity, "4", "東京"})
	same(t, "the rows", p.Texts("#grid bdi"), testMap().Cities)
	same(t, "the events", p.Texts("#events .text"), []string{tagNote, "the picture is black"})
	same(t, "elements made from names and notes", len(p.Texts("main img, #outcome img, #events b")), 0)
	same(t, "the dark lanes in the picture", p.Texts("#camera g:not(.lit) text"), []string{"A2", "B1", "C3", "D4"})
	same(t, "a button of a live run is there", visible(p, "pause") || visible(p, "stop") || visible(p, "note"), false)

	slideTo(p, 10)
	checkGrid(t, p, testStep(10))
	same(t, "the readings", p.Texts(".readings dd"), []string{"97 ms", "10.0 ms", "0.500 mm", "0.00°", "0.00%", "21.0 °C", "91%"})
	same(t, "the picture", pictureStep(p), 12)
	same(t, "its caption", p.Texts("#camera-caption"), []string{"nearest frame: step 12"})
	same(t, "the forming legs", len(p.Texts("#map line.forming")), 4)

	slideTo(p, 5)
	p.WaitForText("#camera-caption", "step 5 missed: the picture is black")
	same(t, "the grid of a missed step", strings.Join(p.Texts("#grid [data-lane]"), ""), strings.Repeat("–", 16))

	p.Click("#back")
	p.WaitForText("#position", "Step 4 of")
	p.Click("#events button")
	p.WaitForText("#position", "Step 12 of")
	p.Click(`[data-lane="B1"]`)
	p.WaitForText("#growth-caption", "B1: "+tagCity+" in place 1")
	p.Click("#play")
	p.WaitForText("#position", "Step 22 of")
	p.WaitForText("#play", "Play")

	for _, width := range []int64{320, 800, 1200} {
		p.Do(chromedp.EmulateViewport(width, 700))
		same(t, "the page's width", browsertest.Eval[int64](p, "document.documentElement.scrollWidth"), width)
	}
	same(t, "files from elsewhere", browsertest.Eval[int](p,
		`performance.getEntriesByType("resource").filter(r => !r.name.startsWith(location.origin)).length`), 0)
}

func TestButtonsActAndAreRecorded(t *testing.T) {
	r, s, over := startLive(t)
	p := browsertest.Open(t, s.URL())
	p.WaitForText("#status", "Running")

	p.Click("#pause")
	p.WaitForText("#status", "Paused")
	p.WaitForText("#camera-caption", "paused by the user")
	p.Click("#pause")
	p.WaitForText("#status", "Running")

	p.Click("#stop")
	p.Screenshot("confirm")
	p.Click("#confirm [autofocus]")
	p.Do(chromedp.SendKeys(chromedp.CSS("#note input"), tagNote+"\r"))
	p.WaitForText("#events", tagNote)

	p.Click("#stop")
	p.ExpectCutOff()
	p.Click("#confirm .danger")
	p.WaitForText("#contact", "has ended")
	<-over
	same(t, "the end", p.Texts("#status, #outcome"), []string{"■ Stopped", "Stopped from the page"})

	reader, err := record.Open(r.dir)
	must(t, err)
	events, err := reader.Events(0)
	must(t, err)
	must(t, reader.Close())
	var got []string
	for _, e := range events {
		if e.Kind != feedback.EventLate {
			got = append(got, fmt.Sprint(e.Kind, ": ", e.Text))
			same(t, e.Text+" is a fault", describeEvent(e).Fault, false)
		}
	}
	same(t, "the record", got, []string{"pause: paused by the user", "continue: continued by the user", "note: " + tagNote, "stop: stopped from the page"})
}

// A click that is meant for Pause must not find Stop in its place.
func TestTheButtonsOfALiveRunKeepTheirPlaces(t *testing.T) {
	r := newRun(t)
	p := browsertest.Open(t, serve(t, Opts{Dir: r.dir, Controls: idleRun{}}).URL())
	places := func() (all []string) {
		for _, width := range []int64{320, 390, 480, 640, 720, 800, 1440} {
			p.Do(chromedp.EmulateViewport(width, 900))
			all = append(all, browsertest.Eval[[]string](p, `["pause", "stop"].map(id =>
				(({ x, y }) => [innerWidth, id, x, y].join(" "))(document.getElementById(id).getBoundingClientRect()))`)...)
		}
		return all
	}
	p.WaitForText("#status", "Running")
	first := places()

	r.addSteps(t, 1, 2)
	p.WaitForText("#position", "Step 2 of 2")
	same(t, "the buttons after the first steps", places(), first)

	missed := testStep(3)
	missed.State, missed.X, missed.Cause = feedback.Missed, nil, "the picture is black"
	must(t, r.Step(missed))
	p.WaitForText("#outcome", missed.Cause)
	same(t, "the buttons after a missed step", places(), first)

	p.Click("#pause")
	p.WaitForText("#status", "Paused")
	same(t, "the buttons in a pause", places(), first)
}

// idleRun takes a pause, and makes no step of its own.
type idleRun struct{ Controls }

func (idleRun) Pause() {}

func TestAFinishedRunStaysOnThePage(t *testing.T) {
	r, s, over := startLive(t)
	p := browsertest.Open(t, s.URL())
	p.WaitForText("#tour-length", "Leading so far: 16")
	p.ExpectCutOff()
	r.ripe.Store(true)
	<-over
	p.WaitForText("#contact", "has ended")
	same(t, "the end", p.Texts("#status, #tour-progress"), []string{"✓ Tour found", "4 of 4 places settled"})
	same(t, "the picture", pictureStep(p), 10)
	same(t, "stop is there", visible(p, "stop"), false)
}

func TestPageSaysWhenItLosesContactAndCatchesUp(t *testing.T) {
	r := newRun(t)
	r.addSteps(t, 1, 2)
	server, err := url.Parse(serve(t, Opts{Dir: r.dir}).URL())
	must(t, err)
	var broken atomic.Bool
	proxy := httputil.NewSingleHostReverseProxy(server)
	network := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if broken.Load() {
			panic(http.ErrAbortHandler)
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(network.Close)
	p := browsertest.Open(t, network.URL)
	p.WaitForText("#position", "Step 2 of 2")

	p.ExpectCutOff()
	broken.Store(true)
	network.CloseClientConnections()
	p.WaitForText("#status", "No contact")
	// A steady light ends this run while its lanes are far from full.
	r.addSteps(t, 3, 8)
	must(t, r.Finish(solved(8)))
	broken.Store(false)
	p.WaitForText("#position", "Step 8 of 8")
	same(t, "the page", p.Texts("#status, #contact, #tour-progress"), []string{"✓ Tour found", "", "4 of 4 places settled"})
}

func TestPageBehindATokenFollowsARunFromItsStart(t *testing.T) {
	r := newRun(t)
	p := browsertest.Open(t, serve(t, Opts{Dir: r.dir, Token: "a secret; ü"}).URL())
	p.Do(chromedp.SendKeys(chromedp.CSS("#token"), "a secret; ü\r"))
	p.Do(chromedp.WaitVisible(chromedp.CSS("#position")))
	p.WaitForText("#position", "No step yet")
	if refusals := p.ConsoleErrors(1); len(refusals) != 1 || !strings.Contains(refusals[0], "401") {
		t.Errorf("console errors: %q, want only the first refusal", refusals)
	}

	r.addSteps(t, 1, 3)
	p.WaitForText("#position", "Step 3 of 3")
	p.WaitForText("#camera-caption", "no frames were kept")
	r.addSteps(t, 4, maxSamples+2)
	p.WaitForText("#position", "Step 514 of 514")
	p.WaitForText("#growth-caption", "one step in 2 is drawn")
	checkGrid(t, p, testStep(514))
}
