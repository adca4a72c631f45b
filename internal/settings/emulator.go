package settings

// ModelLiving is the emulator.model that is none of the paper's.
const ModelLiving = "living"

// LitFromAbove is the emulator.lit_from of a lamp on the camera's side.
const LitFromAbove = "above"

// The ranges of emulator.exposure and emulator.focus.
const (
	LeastEmulatedExposure = 5
	MostEmulatedExposure  = 400
	MostEmulatedDefocus   = 8
)

// Emulator is the emulator section.
type Emulator struct {
	Model                          string
	Mods                           []string
	DeltaIn, DeltaOut, Delta       float64
	Veins                          bool
	Trail, Halo, Stain, Fog        float64
	Lamp, LitFrom                  string
	Monochrome, Filter             bool
	AutoExposure, AutoWhiteBalance bool
	Exposure, Focus                float64
	Width, Height                  int
	Speed                          float64
	Faults                         []string
}

func (s *Settings) emulatorKeys() []key {
	e := &s.Emulator
	return []key{
		{"emulator.model", "improved", choice(&e.Model, "improved", "original", ModelLiving), "the dry run's organism: the paper's improved or original, or living, which ignores the three deltas", 0},
		{"emulator.mods", "[]", list(&e.Mods), "the paper's modifications, such as [A-2, B-4]", 0},
		{"emulator.delta_in", "0.01", number(&e.DeltaIn, 0, 10), "Δin, its growth in six seconds", 0},
		{"emulator.delta_out", "0.001", number(&e.DeltaOut, 0, 1), "Δout, half its retreat from light in six seconds", 0},
		{"emulator.delta", "0.003", number(&e.Delta, 0, 1), "δ, the size of its fluctuations", 0},
		{"emulator.veins", "false", boolean(&e.Veins), "branches thin to veins behind their front", 0},
		{"emulator.trail", "0.2", number(&e.Trail, 0, 1), "how dense a trail a branch leaves, as a share of a growth front's optical density", 0},
		{"emulator.halo", "0.15", number(&e.Halo, 0, 0.9), "the share of the blue that the agar loses just ahead of a front", 0},
		{"emulator.stain", "0.1", number(&e.Stain, 0, 0.9), "the share of the blue that the agar loses as it yellows", 0},
		{"emulator.fog", "0.1", number(&e.Fog, 0, 0.9), "the share of the light that the lid comes to scatter where it is mistiest", 0},
		{"emulator.lamp", "white", choice(&e.Lamp, "white", "amber", "red", "infrared"), "the light that the camera sees by: white, amber, red or infrared", 0},
		{"emulator.lit_from", "below", choice(&e.LitFrom, "below", LitFromAbove), "where that lamp is: below or above", 0},
		{"emulator.monochrome", "false", boolean(&e.Monochrome), "the emulated camera sees no colour", 0},
		{"emulator.filter", "false", boolean(&e.Filter), "a filter hides the projector's light from the emulated camera", 0},
		{"emulator.auto_exposure", "false", boolean(&e.AutoExposure), "the emulated camera sets its own exposure", 0},
		{"emulator.auto_white_balance", "false", boolean(&e.AutoWhiteBalance), "and its own white balance", 0},
		{"emulator.exposure", "100", number(&e.Exposure, LeastEmulatedExposure, MostEmulatedExposure), "the emulated camera's, in percent of a good one", 0},
		{"emulator.focus", "0", number(&e.Focus, -MostEmulatedDefocus, MostEmulatedDefocus), "how far it is out of focus either way, in pixels of blur; 0 is sharp", 0},
		{"emulator.width", "0", whole(&e.Width, 0, 8192), "the emulated camera's pixels; 0 suits them to the chip", 0},
		{"emulator.height", "0", whole(&e.Height, 0, 8192), "as for width", 0},
		{"emulator.speed", "0", number(&e.Speed, 0, 1e9), "times real time; 0 is as fast as can be", isLocal},
		{"emulator.faults", "[]", list(&e.Faults), "faults to rehearse, such as [hand@20+3]", 0},
	}
}
