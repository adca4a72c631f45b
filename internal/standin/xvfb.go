package standin

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"math/rand/v2"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// xvfb is an X server with no monitor.
type xvfb struct {
	display string
	stop    func()
}

// startXvfb starts a server on a free display, and returns once it is ready.
// The number is high and random: a low one is a desktop's, and a program that
// has lost its display must not find a stranger's under the same name.
func startXvfb(ctx context.Context, size image.Point) (server *xvfb, err error) {
	if _, err := exec.LookPath("Xvfb"); err != nil {
		return nil, errors.New("the program Xvfb is not installed: run `sudo apt install xvfb`, or name a display with --display")
	}
	for range 3 {
		if server, err = startXvfbOn(ctx, fmt.Sprintf(":%d", 100+rand.IntN(9900)), size); err == nil {
			break
		}
	}
	return server, err
}

func startXvfbOn(ctx context.Context, display string, size image.Point) (*xvfb, error) {
	life, end := context.WithCancel(context.WithoutCancel(ctx))
	cmd := exec.CommandContext(life, "Xvfb", display, "-displayfd", "1", "-screen", "0", fmt.Sprintf("%dx%dx24", size.X, size.Y),
		"-nolisten", "tcp", "-noreset", "-nocursor", "-br", "-extension", "GLX")
	// Ctrl-C is for the stand-in, which then ends the server. If it is killed, the kernel does.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = 5 * time.Second
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		end()
		return nil, fmt.Errorf("starting Xvfb: %w", err)
	}
	stop := func() {
		end()
		_ = cmd.Wait() // It ends by a signal.
	}
	defer context.AfterFunc(ctx, end)()
	if _, err := bufio.NewReader(out).ReadString('\n'); err != nil {
		stop()
		return nil, fmt.Errorf("the X server Xvfb did not start: %s", strings.TrimSpace(complaints.String()))
	}
	return &xvfb{display: display, stop: stop}, nil
}
