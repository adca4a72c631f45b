package devicetest

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"
)

// StartSelf starts the test binary in a process group of its own, and returns once its TestMain
// has called [Linger] with no error.
func StartSelf(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	_, err := cmd.StdinPipe()
	Must(t, err)
	out, err := cmd.StdoutPipe()
	Must(t, err)
	Must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "<nil>\n" {
		t.Fatalf("the program said %q", line)
	}
	return cmd
}

// Linger tells [StartSelf] how the work went, and waits to be killed.
func Linger(err error) {
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin)
}
