package x11

import "fmt"

// Release gives the output back to the desktop, or every covered output if none is named, and
// restores screen blanking. It fails while a program has the output open.
func Release(o Opts) error {
	c, err := dial(o.Display)
	if err == nil {
		defer c.close()
		err = c.release(o.Output)
	}
	if err != nil {
		return fmt.Errorf("projector: %w", err)
	}
	return nil
}

func (c *client) release(name string) error {
	covers, err := c.covers()
	if err != nil {
		return err
	}
	if name != "" && covers[name] == nil {
		// Nothing is to be done, but a misspelt name should not pass for success.
		outputs, err := c.outputs()
		if err == nil {
			_, err = choose(outputs, name)
		}
		return err
	}
	for output, windows := range covers {
		if name != "" && output != name {
			continue
		}
		if err := c.claim(output); err != nil {
			return err
		}
		c.removeCovers(windows)
		delete(covers, output)
	}
	if len(covers) == 0 {
		if err := c.restoreBlanking(); err != nil {
			return err
		}
	}
	return c.sync()
}
