package cli

import (
	"errors"
	"fmt"
	"image"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/amoebarig/amoebarig/feedback/emulator"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/standin"
)

type emulateResult struct {
	URL     string `json:"url"`
	Display string `json:"display"`
	Body    string `json:"body"`
	Start   string `json:"start"`
	Reset   string `json:"reset"`
	Filter  string `json:"filter"`
	Dir     string `json:"dir"`
	Cities  int    `json:"cities"`
	Step    string `json:"step"`
}

type emulateFlags struct {
	standin.Opts
	seed              uint64
	speed             float64
	step              time.Duration
	camera, projector image.Point
	faults            []string
}

func emulateCommand() *cobra.Command {
	var f emulateFlags
	cmd := &cobra.Command{
		Use:   "emulate",
		Short: "Serve a stand-in rig to practise on, behind an X display and a stream URL",
		Long: `Starts an X display as the projector, and serves the emulated chip as an MJPEG
stream on loopback, lit by what is really on that display. Other commands use the
two as they would a real rig. It serves until Ctrl-C. The closest rehearsal of an
experiment is "amoebarig serve" in the folder that it prints.

The organism stays in the hub until a run or an assay connects to the display, and
rests when that ends. Each new calibrate, assay or run finds a fresh chip. The chip,
the organism, the lamp and the camera are those of the settings. With emulator.filter
the camera's filter comes off for calibrate, and is on for calibrate --empty.

` + emulator.FaultHelp() + `A stream can show those from camera-lost to lamp-stuck.`,
		Example: "  amoebarig emulate --cities 4\n  amoebarig emulate --speed 1 --fault camera-lost@20+5\n" +
			"  amoebarig emulate --set emulator.model=living --set emulator.lamp=red --set emulator.monochrome=true",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			if f.Rig, err = f.emulated(s); err != nil {
				return usage.Wrap(err)
			}
			if s.DrawnLanes != "" {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning: the stand-in serves a radial chip and not chip.lanes: rehearse those with `amoebarig run --dry`")
			}
			return emulate(cmd, f.Opts)
		},
	}
	flags := cmd.Flags()
	settings.Flag(flags, "cities", "chip.cities", "the chip has `N`² lanes")
	flags.Uint64Var(&f.seed, "seed", 1, "fixes the optics and the organism's fluctuations")
	flags.Float64Var(&f.speed, "speed", 12, "how many times faster than in life the organism moves")
	durationVar(flags, &f.step, "step", 0, "the step to practise with, in which faults are counted (default 6s over the speed, at least 500ms)")
	flags.Float64Var(&f.FPS, "fps", 15, "frames a second")
	flags.Var(sizeFlag{&f.camera}, "camera", "the size of the frames (default 1280x720, or more for a large chip)")
	flags.Var(sizeFlag{&f.projector}, "projector", "the size of the display that is started (default as for the camera)")
	flags.StringSliceVar(&f.faults, "fault", nil, "a `fault` to rehearse; may be repeated")
	flags.StringVar(&f.Display, "display", "", "watch this X `display`, such as :1, and start none")
	flags.IntVar(&f.Port, "port", 0, "the stream's port (default a free one)")
	cmd.MarkFlagsMutuallyExclusive("display", "projector")
	return cmd
}

func (f *emulateFlags) emulated(s *settings.Settings) (emulator.Opts, error) {
	s.Emulator.Faults = append(s.Emulator.Faults, f.faults...)
	o, err := rig.EmulatorOpts(s, f.seed)
	if !(f.speed >= 0.01 && f.speed <= 1000) {
		return o, fmt.Errorf("--speed is %g: give a number from 0.01 to 1000", f.speed)
	}
	o.Vigour, o.Projector, o.Wiring = f.speed, f.projector, emulator.Wiring{}
	if f.camera != (image.Point{}) {
		o.Camera = f.camera
	}
	if o.Step = f.step; o.Step == 0 {
		o.Step = max(time.Duration(float64(emulator.Tick)/f.speed).Round(time.Millisecond), 500*time.Millisecond)
	}
	return o, err
}

func emulate(cmd *cobra.Command, o standin.Opts) error {
	o.Notify = func(message string) { fmt.Fprintln(cmd.ErrOrStderr(), message) }
	o.Command = func(args []string) string {
		found, _, _ := cmd.Root().Find(args) // For another program's arguments it is the root.
		if found.Name() == "calibrate" && slices.Contains(args, "--empty") {
			return "calibrate --empty"
		}
		return found.Name()
	}
	stand, err := standin.Open(cmd.Context(), o)
	if err != nil {
		return err
	}
	defer stand.Close()
	if moves := o.Rig.Vigour * o.Rig.Step.Seconds() / emulator.Tick.Seconds(); moves > 6 {
		o.Notify(fmt.Sprintf("warning: the organism moves %.3g times in a step; beyond 6 it can outrun the light and end in no tour", moves))
	}
	practice, err := stand.NewPractice()
	if err != nil {
		return err
	}
	defer func() {
		if !practice.Tidy() {
			o.Notify("your practice is kept in " + practice.Dir)
		}
	}()
	result := emulateResult{
		URL: stand.URL, Display: stand.Display, Dir: practice.Dir, Cities: o.Rig.Chip.Cities, Step: o.Rig.Step.String(),
		Body: stand.Origin + "/body", Start: stand.Origin + "/start", Reset: stand.Origin + "/reset", Filter: stand.Origin + "/filter",
	}
	if err := result.print(cmd); err != nil {
		return err
	}
	return stand.Run(cmd.Context())
}

func (r emulateResult) print(cmd *cobra.Command) error {
	if wantsJSON(cmd) {
		return printJSON(cmd, r)
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), `camera.source:      %s
projector.display:  %s

This folder has those settings and a map of %d cities. In another terminal:

  cd '%s'
  amoebarig serve

Or, without a browser:

  amoebarig doctor
  amoebarig calibrate
  amoebarig run

A browser can show the stream. %s tells which tour the body spells.
Ctrl-C ends the stand-in.
`, r.URL, r.Display, r.Cities, strings.ReplaceAll(r.Dir, "'", `'\''`), r.Body)
	return err
}

// sizeFlag is a flag such as --camera 1280x720.
type sizeFlag struct{ size *image.Point }

func (sizeFlag) Type() string { return "WxH" }

func (f sizeFlag) String() string {
	if *f.size == (image.Point{}) {
		return ""
	}
	return fmt.Sprintf("%dx%d", f.size.X, f.size.Y)
}

func (f sizeFlag) Set(text string) error {
	w, h, _ := strings.Cut(text, "x")
	width, widthErr := strconv.Atoi(w)
	height, heightErr := strconv.Atoi(h)
	if widthErr != nil || heightErr != nil || width <= 0 || height <= 0 {
		return errors.New("write a width and a height in pixels, such as 1280x720")
	}
	*f.size = image.Pt(width, height)
	return nil
}
