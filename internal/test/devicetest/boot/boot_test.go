// Package boot tests the Debian package under systemd, in a virtual machine with a DRM display.
// It runs only through `make test-boot`.
package boot

import (
	"bytes"
	"flag"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/test/devicetest"
)

var (
	folder = flag.String("machine", "", "the folder in which packaging/test-boot has made a machine")
	keep   = flag.String("keep", "", "the folder for screen dumps")
)

const rigSettings = `
step: 3s
map: /usr/share/doc/amoebarig/examples/maps/four.csv
chip: {cities: 4}
camera: {source: /var/lib/amoebarig/stills}
projector: {driver: framebuffer}
light: {color: blue}
tour: {steps: 1000}
web: {listen: "off"}
emulator: {width: 640, height: 360}
`

func savePNG(t *testing.T, path string, picture image.Image) {
	t.Helper()
	var file bytes.Buffer
	devicetest.Must(t, png.Encode(&file, picture))
	devicetest.Must(t, os.WriteFile(path, file.Bytes(), 0o644))
}

// rehearse shares settings, a calibration and a still with the guest. The still is a dry run's last
// frame, in which the organism spells a tour, so the rule lights the other lanes.
func rehearse(t *testing.T) {
	t.Helper()
	share, dir := filepath.Join(*folder, "share"), filepath.Join(*folder, "dry")
	devicetest.Must(t, os.WriteFile(filepath.Join(share, "rig.yaml"), []byte(rigSettings), 0o644))
	four, err := filepath.Abs("../../../../examples/maps/four.csv")
	devicetest.Must(t, err)
	run := exec.CommandContext(t.Context(), filepath.Join(*folder, "amoebarig"), "run", "--dry", "--seed", "1", "--out", dir,
		"--map", four, "--step", "6s", "--set", "tour.steps=3", "--set", "frames.keep=10")
	run.Dir = share
	if out, err := run.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	r, err := record.Open(dir)
	devicetest.Must(t, err)
	defer func() { devicetest.Must(t, r.Close()) }()
	last, err := r.Count()
	devicetest.Must(t, err)
	frame, err := r.Frame(last)
	devicetest.Must(t, err)
	still := image.NewRGBA(image.Rect(0, 0, 640, 360))
	draw.Draw(still, still.Rect, image.Black, image.Point{}, draw.Src)
	draw.Draw(still, frame.Bounds(), frame, frame.Bounds().Min, draw.Src)
	savePNG(t, filepath.Join(share, "still.png"), still)
	devicetest.Must(t, os.Rename(filepath.Join(dir, "calibration.json"), filepath.Join(share, "calibration.json")))
}

// record returns the run's steps as CSV, once it has at least so many.
func (m *machine) record(steps int) (rows string, count int) {
	m.t.Helper()
	m.until("the run has "+strconv.Itoa(steps)+" steps", func() bool {
		// One lane of each step is enough to know it again.
		rows = m.shell("amoebarig-as-service export runs/monday >/run/steps && sed -n /,A1,/p /run/steps")
		count = strings.Count(rows, "\n") + 1
		return count >= steps
	})
	return rows, count
}

func (m *machine) want(line, phrase string) {
	m.t.Helper()
	if out := m.shell(line); !strings.Contains(strings.Join(strings.Fields(out), " "), phrase) {
		m.t.Errorf("%s: want %q in\n%s", line, phrase, out)
	}
}

func TestARunOutlivesAPowerCut(t *testing.T) {
	if *folder == "" {
		t.Skip("run `make test-boot`")
	}
	rehearse(t)
	m := powerOn(t)
	m.await(text, "1-prompt-before-any-run")
	m.awaitShell()
	m.shell("modprobe -a 9pnet_virtio i2c-dev && mount -t 9p -o trans=virtio share /mnt && dpkg -i /mnt/amoebarig.deb")
	m.shell("cd /var/lib/amoebarig && cp /mnt/rig.yaml /mnt/calibration.json /mnt/still.png . && " +
		`mkdir stills && perl -e 'link "still.png", "stills/$_.png" for 1..999' && chown -R amoebarig: .`)
	m.want("udevadm settle; stat -c '%G %a' /dev/i2c-0; id -nG amoebarig", "i2c 660 amoebarig tty video gpio i2c")

	// The user's groups alone do not allow it the console.
	m.want("cd /var/lib/amoebarig; runuser -u amoebarig amoebarig doctor; true", "sudo amoebarig-as-service")
	m.want("amoebarig-as-service doctor; true", "ok projector framebuffer /dev/fb0, 1280x720")

	m.shell("systemctl enable --now amoebarig@monday && sync")
	m.await(mask, "2-mask")
	m.shell("systemctl restart getty@tty1")
	m.await(mask, "3-mask-after-the-getty-restarted")
	m.want("systemctl is-active getty@tty1 amoebarig@monday; true", "inactive active")
	before, steps := m.record(3)
	m.await(mask, "4-mask-at-the-power-cut")
	m.cutPower()

	m = powerOn(t)
	seen := m.await(mask, "5-mask-after-the-power-cut")
	m.awaitShell()
	m.shell("systemctl is-system-running --wait; true") // By now a getty would have started.
	for range 100 {
		seen[m.look()]++
	}
	t.Logf("screen dumps from power-on: %v", seen)
	if seen[text] > 0 {
		t.Error("text reached the chip")
	}
	m.want("systemctl is-active getty@tty1 amoebarig@monday; true", "inactive active")
	after, more := m.record(steps + 3)
	t.Logf("%d steps before the cut, and %d now", steps, more)
	if !strings.HasPrefix(after, before) {
		t.Errorf("the record was\n%s\nand is now\n%s", before, after)
	}

	// Killed, and with its camera gone, the run stays dark and tries less and less often.
	m.await(mask, "6-mask-at-the-kill")
	m.shell("mv /var/lib/amoebarig/stills /root && kill -9 $(systemctl show -P MainPID amoebarig@monday)")
	m.await(black, "7-black-after-the-kill")
	m.until("the unit waits longer", func() bool {
		return strings.Contains(m.shell("sleep 2; journalctl -b -u amoebarig@monday"), "Trying again in 40 s")
	})
	if now := m.look(); now != black {
		t.Errorf("between tries the screen shows %s", now)
	}
	m.shell("mv /root/stills /var/lib/amoebarig && systemctl restart amoebarig@monday")
	m.await(mask, "8-mask-after-the-restart")
	t.Log("\n" + m.shell("journalctl -u amoebarig@monday -o short-monotonic"))

	m.shell("systemctl disable --now amoebarig@monday")
	m.resumeFromTheBench()
	m.shell("systemctl disable --now amoebarig-serve && amoebarig-as-service release && systemctl start getty@tty1")
	m.await(text, "11-prompt-after-release")
}

// ask returns the bench's answer to a request, or "" if it gives none.
func (m *machine) ask(request, body string) string {
	m.t.Helper()
	return m.shell(fmt.Sprintf(`(exec 3<>/dev/tcp/127.0.0.1/8642 && printf '%s HTTP/1.0\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s' >&3 && cat <&3; echo) 2>/dev/null`,
		request, len(body), body))
}

// resumeFromTheBench carries the run on through the page's unit, and restarts that unit under it.
func (m *machine) resumeFromTheBench() {
	m.t.Helper()
	says := func(phrase string) func() bool {
		return func() bool { return strings.Contains(m.ask("GET /api/runs", ""), phrase) }
	}
	m.shell("echo AMOEBARIG_WEB_LISTEN=127.0.0.1:8642 >/etc/default/amoebarig && systemctl enable --now amoebarig-serve && systemctl restart getty@tty1")
	m.until("the bench offers to resume the run", says(`"resumable":true`))
	m.want("systemctl is-active getty@tty1 amoebarig-serve; true", "inactive active")
	m.t.Log(m.ask("POST /api/resume", `{"run": "runs/monday"}`))
	m.await(mask, "9-mask-from-the-bench")

	m.shell("systemctl stop amoebarig-serve")
	_, steps := m.record(1)
	m.record(steps + 2)
	m.await(mask, "10-mask-without-the-bench")
	m.shell("systemctl start amoebarig-serve")
	m.until("the bench shows the run going", says(`"live":true`))
	m.t.Log(m.ask("POST /api/stop", ""))
	m.until("the run has stopped", says("stopped from the live page"))
	m.until("its program has ended", func() bool { return m.shell("grep -las 'resum[e]' /proc/[0-9]*/cmdline; true") == "" })
}
