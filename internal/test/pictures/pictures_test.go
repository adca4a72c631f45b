package pictures

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/amoebarig/amoebarig/internal/test/browsertest"
)

var program = flag.String("program", "", "the absolute path of the built program")

const manual = "../../../docs/img/"

func TestRemakeThePictures(t *testing.T) {
	if *program == "" {
		t.Skip("`make pictures` runs this")
	}
	shots := t.TempDir()
	if dir := os.Getenv("SCREENSHOTS"); dir != "" {
		shots = dir
	}
	t.Setenv("SCREENSHOTS", shots)
	p := browsertest.Open(t, serve(t))
	keep := func(name, crop string) {
		p.Screenshot(name)
		ffmpeg(t, "-i", filepath.Join(shots, name+".png"), "-vf", "crop="+crop+":0:0", "-quality", "85", manual+name+".webp")
	}

	p.Do(chromedp.EmulateViewport(1200, 760))
	p.Follow("#next")
	p.Click("#begin")
	p.Follow("#onward")
	p.Click("#check button")
	p.Follow("#onward")
	p.WaitForText("#lanes.good", "25 lanes found")
	keep("page-focus", "iw:ih")
	p.Follow("#focused")
	p.Click("#whole button")
	p.Wait(`document.querySelector("#overlay img").naturalWidth > 0`)
	p.Follow(`#steps [href$="home"]`)
	p.WaitForText("#advice", "repels")
	keep("page-bench", "iw:370")

	p.Follow(`#steps [href$="start"]`)
	p.Wait(`document.querySelector("#start [name=speed]").checkVisibility()`)
	browsertest.Eval[string](p, `var {name: runName, speed} = document.querySelector("#start").elements; runName.value = "first"; speed.value = "10"`)
	p.Follow("#start button")
	frames := film(p)
	ffmpeg(t, "-framerate", "7", "-reinit_filter", "0", "-i", filepath.Join(shots, "film-%d.png"), "-vf", "crop=1200:760:0:0,tpad=stop_mode=clone:stop_duration=2",
		"-c:v", "libwebp_anim", "-quality", "72", "-loop", "0", manual+"dry-run.webp")
	nearTheEnd := filepath.Join(shots, fmt.Sprintf("film-%d.png", frames-7))
	ffmpeg(t, "-i", nearTheEnd, "-vf", "split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none", manual+"page.png")
}

// film takes screenshots until the run is solved: few while all is dark, and more once lanes are lit.
func film(p *browsertest.Page) (frames int) {
	const (
		step   = `Number(document.querySelector("#slider").value)`
		solved = `document.querySelector("#steps").textContent.includes("Tour found")`
		lit    = `/lit: [1-9]/.test(document.querySelector("#lit-count").textContent)`
	)
	p.WaitForText("#camera-caption", "stimulus off")
	for ended := false; !ended; frames++ {
		gap := 14
		if browsertest.Eval[bool](p, lit) {
			gap = 2
		}
		p.Wait(fmt.Sprintf("%s || %s >= %d", solved, step, browsertest.Eval[int](p, step)+gap))
		ended = browsertest.Eval[bool](p, solved)
		p.Screenshot(fmt.Sprint("film-", frames))
	}
	return frames
}

// serve starts a rehearsal in an empty folder, and returns its address.
func serve(t *testing.T) string {
	t.Helper()
	cmd := exec.Command(*program, "serve", "--dry", "--json", "--listen=127.0.0.1:0", "--set=climate.bus=emulated")
	cmd.Dir, cmd.Stderr = filepath.Join(t.TempDir(), "slime"), os.Stderr
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, os.Mkdir(cmd.Dir, 0o755))
	must(t, cmd.Start())
	t.Cleanup(func() {
		must(t, cmd.Process.Signal(syscall.SIGTERM))
		must(t, cmd.Wait())
	})
	var page struct{ URL string }
	must(t, json.NewDecoder(out).Decode(&page))
	return page.URL
}

func ffmpeg(t *testing.T, args ...string) {
	t.Helper()
	if out, err := exec.Command("ffmpeg", append([]string{"-v", "error", "-y"}, args...)...).CombinedOutput(); err != nil {
		t.Fatalf("ffmpeg: %v\n%s", err, out)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
