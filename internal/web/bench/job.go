package bench

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/web/link"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

const (
	// logTail is how many bytes of a log's end the page shows.
	logTail = 4000
	// exitNoTour is the status of a run that ended in good order, without a tour.
	exitNoTour = 3
)

// job is one command of this program. It has a session of its own and writes to
// files, so that neither the bench's signals nor its end reach it.
type job struct {
	command string
	run     string // the folder that it records in, if any
	log     string
	process *os.Process
	ended   chan struct{}
	failure error // set before ended closes
}

type jobJSON struct {
	Command string `json:"command"`
	Run     string `json:"run"`
	Going   bool   `json:"going"`
	Failed  bool   `json:"failed"`
	Log     string `json:"log"`
}

// scratchFile keeps what a rehearsal has done apart from what the real rig has.
func (b *Bench) scratchFile(name string) string {
	if b.opts.Dry {
		name = "dry-" + name
	}
	return filepath.Join(scratch, name)
}

// createScratch makes a new file, since some program may still write to the old one.
func (b *Bench) createScratch(name string) (*os.File, error) {
	if err := os.MkdirAll(scratch, 0o755); err != nil {
		return nil, cmp.Or(writable(), err)
	}
	if err := os.Remove(b.scratchFile(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, cmp.Or(writable(), err)
	}
	return os.Create(b.scratchFile(name))
}

// writable says why nothing can be stored in the bench's folder, if that is so.
func writable() error {
	if err := unix.Access(".", unix.W_OK); err != nil {
		return fmt.Errorf("nothing can be stored in %s (%w): on the rig's computer, let the program's user write there, or serve another folder", wholefile.RealPath("."), err)
	}
	return nil
}

// launch starts a command, if the rig is free. Each text from a request must be a
// flag's value in one argument, or a path that starts with "./".
func (b *Bench) launch(run, command string, args ...string) error {
	return b.takeRig(func() error {
		cmd, err := b.command(command, args)
		if err != nil {
			return err
		}
		log, err := b.createScratch(command + ".log")
		if err != nil {
			return err
		}
		defer func() { _ = log.Close() }() // Nothing was written through this copy.
		if cmd.Stdout, cmd.Stderr = log, log; slices.Contains(args, "--json") {
			result, err := b.createScratch(command + ".json")
			if err != nil {
				return err
			}
			defer func() { _ = result.Close() }()
			cmd.Stdout = result
		}
		if err := cmd.Start(); err != nil {
			return err
		}
		j := &job{command: command, run: run, log: log.Name(), process: cmd.Process, ended: make(chan struct{})}
		b.job.Store(j)
		go func() {
			if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitNoTour {
				j.failure = err
			}
			b.shelf.Expire()
			close(j.ended)
		}()
		return nil
	})
}

func (b *Bench) command(name string, args []string) (*exec.Cmd, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(program, append([]string{name}, args...)...)
	if b.opts.Dry && name != "resume" {
		cmd.Args = append(cmd.Args, "--dry")
	}
	if _, err := os.Stat(b.settingsFile()); err == nil || b.opts.From.File != "" {
		cmd.Args = append(cmd.Args, "--config="+b.settingsFile())
	}
	for _, pair := range b.opts.From.Set {
		if !strings.HasPrefix(pair, "web.") {
			cmd.Args = append(cmd.Args, "--set="+pair)
		}
	}
	// A run must not take the bench's address while the bench restarts.
	cmd.Env = append(os.Environ(), "AMOEBARIG_WEB_LISTEN="+settings.WebOff)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return cmd, nil
}

func (j *job) going() bool {
	select {
	case <-j.ended:
		return false
	default:
		return true
	}
}

func (j *job) doing() string {
	switch {
	case j.run != "":
		return "the program of " + j.run + " is starting or ending"
	case j.command == "doctor":
		return "the devices are being checked"
	case j.command == "calibrate":
		return "the rig is being calibrated"
	}
	return "a series is being planned"
}

// interrupt is Ctrl-C.
func (j *job) interrupt() { _ = j.process.Signal(os.Interrupt) } // It may have ended.

// cancel interrupts the job, unless that has become a run, which has a button of its own.
func (b *Bench) cancel(*http.Request, struct{}) error {
	j := b.job.Load()
	if j == nil || j.run != "" && link.At(link.Run, j.run).Taken() {
		return site.Conflict("there is nothing to cancel: a run is stopped from its own view")
	}
	j.interrupt()
	return nil
}

func (j *job) describe() *jobJSON {
	if j == nil {
		return nil
	}
	d := &jobJSON{Command: j.command, Run: j.run, Going: j.going()}
	d.Log = tail(j.log)
	if d.Failed = !d.Going && j.failure != nil; d.Failed && strings.HasPrefix(j.failure.Error(), "signal") {
		d.Log += "The program was ended by the " + j.failure.Error() + "\n"
	}
	return d
}

// tail returns the last lines of a file, or "" if it cannot be read.
func tail(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	_, short := file.Seek(-logTail, io.SeekEnd)
	text, _ := io.ReadAll(io.LimitReader(file, logTail))
	if _, whole, ok := strings.Cut(string(text), "\n"); ok && short == nil {
		return whole
	}
	return string(text)
}
