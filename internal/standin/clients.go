package standin

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/jezek/xgb"
	"github.com/jezek/xgb/res"
)

// clients tells which command is using the display. The light cannot tell: a
// run begins with every lane dark, just as calibration ends.
type clients struct {
	conn    *xgb.Conn
	command func(args []string) string
}

// program is a process that is connected to the display. The zero value is none.
type program struct {
	pid     uint32
	command string
}

func newClients(conn *xgb.Conn, command func(args []string) string) (*clients, error) {
	if err := res.Init(conn); err != nil {
		return nil, err
	}
	c := &clients{conn, command}
	if !slices.Contains(c.pids(), uint32(os.Getpid())) {
		return nil, os.ErrNotExist // The server is on another machine, or does not say.
	}
	return c, nil
}

func (c *clients) pids() (pids []uint32) {
	reply, err := res.QueryClientIds(c.conn, 1, []res.ClientIdSpec{{Mask: res.ClientIdMaskLocalClientPID}}).Reply()
	if err != nil || reply == nil {
		return nil
	}
	for _, id := range reply.Ids {
		pids = append(pids, id.Value...)
	}
	return pids
}

// controller returns the connected program that calibrates or runs. Without
// clients there is none.
func (c *clients) controller() program {
	if c == nil {
		return program{}
	}
	for _, pid := range c.pids() {
		line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid)) // A process that has ended has none.
		args := strings.Split(strings.TrimSuffix(string(line), "\x00"), "\x00")
		if command := c.command(args[1:]); slices.Contains([]string{"calibrate", "calibrate --empty", "run", "assay", "series", "resume"}, command) {
			return program{pid, command}
		}
	}
	return program{}
}
