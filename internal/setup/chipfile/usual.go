package chipfile

import (
	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
)

// Usual returns a chip's plate with the default margin and thickness.
func Usual(chip calibration.Chip) Plate {
	return Plate{Chip: chip, Margin: 5 * physic.MilliMetre, Thickness: 500 * physic.MicroMetre}
}
