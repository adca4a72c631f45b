package camera

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/amoebarig/amoebarig/camera/internal/capture"
)

// Serve is the whole work of the command named in [Opts.Worker]. It talks to its parent on
// standard input, and returns when the parent halts the Camera or dies. The process should then exit.
func Serve() error {
	parent, err := net.FileConn(os.Stdin)
	if err != nil {
		return errors.New("the capture worker is started by the program itself, not by hand")
	}
	defer func() { _ = parent.Close() }()
	// A service manager signals every process at once, but the parent decides when capture ends.
	signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
	return capture.Serve(parent)
}

// launch starts Serve and returns a connection to it. The function that it returns must be called
// after closing that: it ends the process, and returns what that had to say.
func launch(command []string, kind capture.Kind) (net.Conn, func() string, error) {
	ours, theirs, err := socketPair()
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = theirs.Close() }()
	var finish func() string
	if len(command) == 0 {
		finish, err = launchGoroutine(theirs)
	} else {
		finish, err = launchProcess(command, kind, theirs)
	}
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("starting the capture worker: %w", err), ours.Close())
	}
	return ours, finish, nil
}

func socketPair() (net.Conn, *os.File, error) {
	ends, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, nil, err
	}
	_ = syscall.SetsockoptInt(ends[1], syscall.SOL_SOCKET, syscall.SO_SNDBUF, 4<<20) // only for speed
	ours, theirs := os.NewFile(uintptr(ends[0]), "capture"), os.NewFile(uintptr(ends[1]), "capture")
	defer func() { _ = ours.Close() }()
	conn, err := net.FileConn(ours)
	if err != nil {
		return nil, nil, errors.Join(err, theirs.Close())
	}
	return conn, theirs, nil
}

func launchGoroutine(socket *os.File) (func() string, error) {
	parent, err := net.FileConn(socket)
	if err != nil {
		return nil, err
	}
	var served sync.WaitGroup
	served.Go(func() {
		defer func() { _ = parent.Close() }()
		_ = capture.Serve(parent) // It fails only if the other end hangs up at once.
	})
	return func() string { served.Wait(); return "" }, nil
}

func launchProcess(command []string, kind capture.Kind, socket *os.File) (func() string, error) {
	ctx, kill := context.WithCancel(context.Background())
	var output lastLine
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = socket, &output, &output
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.WaitDelay = time.Second
	cmd.Env = slices.Concat([]string{keepMemory}, tuning(kind), os.Environ()) // The user's own settings come last, and win.
	if err := cmd.Start(); err != nil {
		kill()
		return nil, err
	}
	return func() string {
		kill()
		reaped := make(chan struct{})
		go func() { _ = cmd.Wait(); close(reaped) }()
		select {
		case <-reaped:
		case <-time.After(2 * cmd.WaitDelay): // A process that is stuck in a driver does not even die.
		}
		return output.String()
	}, nil
}

// keepMemory makes malloc use a frame's memory again. Getting it anew from the kernel can take
// longer than decoding the frame.
const keepMemory = "GLIBC_TUNABLES=glibc.malloc.arena_max=1:glibc.malloc.mmap_threshold=0x2000000:glibc.malloc.trim_threshold=0x8000000"

// tuning is the environment that suits a kind of source.
func tuning(kind capture.Kind) []string {
	switch kind {
	case capture.Stream: // FFmpeg is to drop what it reads while it probes, and hold no frame back.
		return []string{"OPENCV_FFMPEG_CAPTURE_OPTIONS=rtsp_transport;tcp|fflags;nobuffer|flags;low_delay|analyzeduration;500000"}
	case capture.Pipeline: // OpenCV passes over a missing element in silence.
		return []string{"GST_DEBUG=GST_PIPELINE:1", "GST_DEBUG_NO_COLOR=1"}
	default:
		return nil
	}
}

var (
	missingElement = regexp.MustCompile(`no element "[^"]*"`)
	// logPrefix is the level, the time and the place in the library's source.
	logPrefix = regexp.MustCompile(`^\[[^]]*\] (global \S+ \(\d+\) \S+ )?(OpenCV \| )?`)
)

// lastLine keeps the latest complaint of OpenCV, FFmpeg or GStreamer, whose output is otherwise
// noise, and may hold passwords.
type lastLine struct {
	mu   sync.Mutex
	tail []byte
}

func (l *lastLine) Write(p []byte) (int, error) {
	const kept = 64 << 10
	l.mu.Lock()
	defer l.mu.Unlock()
	l.tail = append(l.tail, p...)
	l.tail = l.tail[max(0, len(l.tail)-kept):]
	return len(p), nil
}

func (l *lastLine) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	var last string
	for line := range strings.Lines(string(l.tail)) {
		if missing := missingElement.FindString(line); missing != "" {
			return missing
		}
		if lower := strings.ToLower(line); strings.Contains(lower, "error") || strings.Contains(lower, "fail") {
			last = line
		}
	}
	return Redact(strings.TrimSpace(logPrefix.ReplaceAllString(last, "")))
}
