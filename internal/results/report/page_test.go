package report

import (
	"encoding/base64"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/google/go-cmp/cmp"

	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/mapfile"
	"github.com/amoebarig/amoebarig/internal/results/chart"
	"github.com/amoebarig/amoebarig/internal/test/browsertest"
	"github.com/amoebarig/amoebarig/internal/test/runtest"
)

func open(t *testing.T, r *Report) *browsertest.Page {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := wholefile.Write(path, r.WriteHTML); err != nil {
		t.Fatal(err)
	}
	return browsertest.Open(t, "file://"+path)
}

func expectTexts(t *testing.T, p *browsertest.Page, selector string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, p.Texts(selector)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", selector, diff)
	}
}

// saved returns what a download link would save.
func saved(p *browsertest.Page, name string) string {
	url := browsertest.Eval[string](p, fmt.Sprintf(`document.querySelector('a[download=%q]').href`, name))
	_, data, _ := strings.Cut(url, ";base64,")
	return string(must(base64.StdEncoding.DecodeString(data)))
}

func savedTable(p *browsertest.Page, name string) [][]string {
	return must(csv.NewReader(strings.NewReader(strings.TrimPrefix(saved(p, name), "\ufeff"))).ReadAll())
}

// expectNothingHidden wants a cue on just those parts that scroll sideways, on a laptop and on a phone.
func expectNothingHidden(t *testing.T, p *browsertest.Page, screenshot string) {
	t.Helper()
	p.Wait(`[...document.querySelectorAll('details')].every(d => d.open = true)`)
	for _, width := range []int64{1440, 390} {
		p.Do(chromedp.EmulateViewport(width, 800))
		p.Wait(`[...document.querySelectorAll('body *')].every(e => {
			const style = getComputedStyle(e, '::before'), cue = style.content.includes('Scroll sideways') && style.visibility == 'visible';
			return cue == (getComputedStyle(e).overflowX == 'auto' && e.scrollWidth > e.clientWidth);
		})`)
		if got := browsertest.Eval[int64](p, "document.documentElement.scrollWidth"); got > width {
			t.Errorf("the page is %d pixels wide on a screen of %d", got, width)
		}
	}
	p.Screenshot(screenshot)
}

func TestOneRunInABrowser(t *testing.T) {
	r := build(t, eventful(t))
	p := open(t, r)
	p.Screenshot("report-run")

	t.Run("values match the record", func(t *testing.T) {
		expectTexts(t, p, ".tiles .value", "Tour found", "2 min 6 s", "1.000", "14.3%", "2 of 3")
		expectTexts(t, p, ".tour small", "B1", "A2", "C3", "D4")
		expectTexts(t, p, ".steps", "22 steps: 21 measured, 1 missed, 0 paused. A further 1 h 0 min passed with no steps, and is not part of the running time.")
		expectTexts(t, p, ".timing tbody tr:first-child td", "11.0", "22.0", "22.0")
		expectTexts(t, p, ".faults td.text", "the picture is black", "resumed 1h after step 12")
		expectTexts(t, p, ".frames figcaption", "Step 2, after 6 s", "Step 22, after 2 min 6 s")
		p.Wait(`[...document.images].filter(i => i.naturalWidth == 900).length == 2`)
	})

	t.Run("the picture of the lanes is the record's", func(t *testing.T) {
		// Rows are the map's lanes: row 4 is B1, of the tour, and row 5 is B2.
		got := browsertest.Eval[[]string](p, `(async () => {
			const shades = [];
			for (const panel of [...document.querySelectorAll('.wide image')].filter(i => i.width.baseVal.value > 500)) {
				const picture = new Image();
				picture.src = panel.href.baseVal;
				await picture.decode();
				const canvas = new OffscreenCanvas(22, 16).getContext('2d');
				canvas.drawImage(picture, 0, 0);
				for (const [step, row] of [[22, 4], [22, 5], [5, 5]])
					shades.push('#' + [...canvas.getImageData(step - 1, row, 1, 1).data.slice(0, 3)].map(v => v.toString(16).padStart(2, '0')).join(''));
			}
			return shades;
		})()`)
		x, light := occupancyRamp(), lightRamp()
		if diff := cmp.Diff([]string{chart.Hex(x.At(1)), chart.Hex(x.At(0.1)), "#bec2c8", chart.Hex(light.At(0)), chart.Hex(light.At(1)), chart.Hex(light.At(0))}, got); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	})

	t.Run("names stay text", func(t *testing.T) {
		expectTexts(t, p, "h1", "<i>first")
		expectTexts(t, p, ".tour bdi", runtest.TagCity, "Zürich", runtest.FormulaCity, "東京")
		expectTexts(t, p, ".notes td.text", tagNote)
		if stray := p.Texts(`script, i, td b, img:not([src^="data:"]), [onerror]`); len(stray) > 0 {
			t.Errorf("text became %d elements", len(stray))
		}
		if labels := p.Texts("svg text"); !slices.Contains(labels, "<img src=x one…") || !slices.Contains(labels, runtest.FormulaCity) {
			t.Errorf("the figures' labels are %q", labels)
		}
		lanes := savedTable(p, "lanes.csv")
		want := [][]string{{"C2", "'" + runtest.FormulaCity, "2", "118.119", "0.1"}, {"C3", "'" + runtest.FormulaCity, "3", "0", "1"}}
		if len(lanes) != 26 || !cmp.Equal(lanes[12:14], want) || lanes[15][1] != "" {
			t.Errorf("lanes.csv is %q", lanes)
		}
	})

	t.Run("files can be saved", func(t *testing.T) {
		for _, figure := range r.Figures() {
			if saved(p, figure.File) != figure.SVG {
				t.Errorf("the link to %s holds something else", figure.File)
			}
		}
		path := filepath.Join(t.TempDir(), "map.csv")
		if err := os.WriteFile(path, []byte(saved(p, "map.csv")), 0o600); err != nil {
			t.Fatal(err)
		}
		got, want := must(mapfile.Read(path, mapfile.Opts{})), runtest.Info().Map
		if !slices.Equal(got.Cities, want.Cities) || !cmp.Equal(got.Distances, want.Distances) || !strings.Contains(saved(p, "rig.yaml"), "step: 6s") {
			t.Errorf("the saved map is %v, and the settings\n%s", got, saved(p, "rig.yaml"))
		}
	})

	t.Run("it stands alone and fits a phone", func(t *testing.T) {
		expectNothingHidden(t, p, "report-phone")
		if outside := p.Texts(`[src]:not([src^="data:"]), [href]:not([href^="data:"], [href^="#"])`); len(outside) > 0 {
			t.Errorf("%d elements refer to other files", len(outside))
		}
	})
}

func TestSeveralRunsInABrowser(t *testing.T) {
	p := open(t, build(t, study(t)...))
	p.Screenshot("report-conditions")
	expectTexts(t, p, "h1", "11 runs in 2 conditions")
	expectTexts(t, p, ".findings li", "The route ratio is lower in “experiment” than in “blind”, by 0.219 (p = 0.029).")
	expectTexts(t, p, ".conditions tbody b", "0.875", "12 s", "80%", "1.094", "12 s", "100%")
	expectTexts(t, p, ".tests tbody tr:first-child td", "route ratio", "experiment", "blind", "4 and 4", "−0.219", "0.029", "differs")
	expectTexts(t, p, ".runs small", "left out: the rig failed", "left out: it has not ended")
	if runs, want := savedTable(p, "runs.csv"), "r5,experiment,7,solved,2,6,,14,0.875,0,Zürich → "; len(runs) != 12 || !strings.HasPrefix(strings.Join(runs[5], ","), want) {
		t.Errorf("runs.csv is %q", runs)
	}
	p.Click(`.runs a[href="#run5"]`)
	p.Wait(`document.querySelector('#run5').checkVisibility()`)
	expectTexts(t, p, "#run5 .tiles .value", "Tour found", "6 s", "0.875", "0%", "1 of 3")
	expectNothingHidden(t, p, "report-conditions-phone")
}

func TestManyRunsAppearInTablesAlone(t *testing.T) {
	dirs := study(t)
	r := build(t, append(dirs, dirs[:2]...)...)
	if page := checkRenders(t, r); len(r.Figures()) != 1 || !strings.Contains(page, "not shown one by one") {
		t.Errorf("%d figures for %d runs", len(r.Figures()), len(r.Runs))
	}
}
