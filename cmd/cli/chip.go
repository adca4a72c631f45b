package cli

import (
	"fmt"

	"github.com/spf13/cobra"
	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/setup/chipfile"
)

type chipResult struct {
	File         string  `json:"file"`
	Lanes        int     `json:"lanes"`
	Diameter     float64 `json:"diameter_mm"`
	ThinnestWall float64 `json:"thinnest_wall_mm"`
	Marks        bool    `json:"marks"`
}

func chipCommand() *cobra.Command {
	var out string
	plate := chipfile.Usual(calibration.Chip{})
	cmd := &cobra.Command{
		Use:   "chip --out FILE",
		Short: "Draw the chip for a laser cutter, a photomask or a 3D printer",
		Long: `Writes the chip of the settings at true scale, in millimetres: a round plate with
the hub and the lanes cut out of it. Holes in the margin mark the lanes: an arrow
that points at A1, and three dots by which a run knows that the chip has turned.
The file's name chooses the format.

  .svg  black where the plate is opaque, for a photomask or a cutter
  .dxf  the layers MARKS, OPENING and EDGE, to be cut in that order
  .stl  a closed solid, for a printer

The lines are the finished edges: let the cutter's software allow for its kerf.`,
		Example: "  amoebarig chip --out chip.svg\n  amoebarig chip --out chip.stl --thickness 0.8mm --set chip.cities=6",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if out == "" {
				return wrongCall(cmd, "needs the file to write, as in --out chip.svg")
			}
			s, err := loadSettings(cmd)
			if err != nil {
				return err
			}
			plate.Chip = s.Chip
			return writeChip(cmd, plate, out)
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "the `file` to write: .svg, .dxf or .stl")
	cmd.Flags().Var(lengthFlag{&plate.Margin}, "margin", "plate beyond the lanes' ends")
	cmd.Flags().Var(lengthFlag{&plate.Thickness}, "thickness", "of the plate, in an STL")
	return cmd
}

func writeChip(cmd *cobra.Command, plate chipfile.Plate, out string) error {
	data, err := plate.Encode(out)
	if err != nil {
		return usage.Wrap(err)
	}
	if err := wholefile.Check(out); err != nil {
		return usage.Wrap(err)
	}
	if err := wholefile.WriteBytes(out, data); err != nil {
		return err
	}
	result := chipResult{out, plate.Chip.Cities * plate.Chip.Cities, plate.Diameter(), plate.ThinnestWall(), plate.HasMarks()}
	if !result.Marks {
		warn(cmd)(fmt.Sprintf("the plate has no room for the arrow at A1 and the dots that name the lanes: give --margin %gmm or more", plate.MarginForMarks()))
	}
	if wantsJSON(cmd) {
		return printJSON(cmd, result)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s: %d lanes in a plate %.4g mm across. Its thinnest walls are %.3f mm.\n",
		result.File, result.Lanes, result.Diameter, result.ThinnestWall)
	if result.Marks {
		fmt.Fprintln(cmd.OutOrStdout(), "The arrow points at A1: lay it at the top of the camera's picture. Cut it and the three dots right through.")
	}
	return nil
}

// lengthFlag is a flag such as --margin 5mm.
type lengthFlag struct{ *physic.Distance }

func (lengthFlag) Type() string { return "length" }
