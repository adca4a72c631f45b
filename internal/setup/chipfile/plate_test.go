package chipfile

import (
	"bytes"
	"encoding/json"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"periph.io/x/conn/v3/physic"

	"github.com/amoebarig/amoebarig/calibration"
)

const mm, µm = physic.MilliMetre, physic.MicroMetre

func forEachPlate(t *testing.T, test func(*testing.T, Plate)) {
	t.Helper()
	for name, chip := range map[string]calibration.Chip{
		"default":       calibration.DefaultChip(),
		"wide lanes":    {Cities: 3, HubRadius: 4 * mm, LaneLength: 5 * mm, LaneWidth: 2 * mm},
		"pointed walls": {Cities: 3, HubRadius: 4 * mm, LaneLength: 2 * mm, LaneWidth: 2850 * µm},
		"no marks":      {Cities: 4, HubRadius: 15 * mm, LaneLength: 5 * mm, LaneWidth: mm},
		"676 lanes":     {Cities: 26, HubRadius: 15 * mm, LaneLength: 2 * mm, LaneWidth: 100 * µm},
	} {
		t.Run(name, func(t *testing.T) { test(t, Plate{Chip: chip, Margin: 3 * mm, Thickness: 800 * µm}) })
	}
}

// read has another program read the plate, and returns what it prints.
func read(t *testing.T, p Plate, name string, command ...string) []byte {
	t.Helper()
	data, err := p.Encode(name)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	reader := exec.CommandContext(t.Context(), command[0], append(command[1:], path)...)
	reader.Stderr = t.Output()
	out, err := reader.Output()
	if err != nil {
		t.Fatalf("%s: %v (these tests need librsvg2-bin, python3-ezdxf and admesh)", command[0], err)
	}
	return out
}

// The expected shape is worked out here from the chip's sizes alone.
func edgeRadius(p Plate) float64 { return millimetres(p.Chip.HubRadius + p.Chip.LaneLength + p.Margin) }

// openArea integrates, over each lane's share of the turn, the distance to which the plate is open.
func openArea(c calibration.Chip) float64 {
	hub, tip, half := millimetres(c.HubRadius), millimetres(c.HubRadius+c.LaneLength), millimetres(c.LaneWidth)/2
	const rays = 100000
	sum := 0.0
	for i := range rays {
		sin, cos := math.Sincos(math.Pi / float64(c.Cities*c.Cities) * (float64(i) + 0.5) / rays)
		reach := max(hub, min(tip/cos, half/sin))
		sum += reach * reach
	}
	return math.Pi * sum / rays
}

// markArea is that of three dots of a thirtieth of the reach, and of an arrowhead 0.8 times as wide as long.
func markArea(p Plate) float64 {
	reach := math.Hypot(millimetres(p.Chip.HubRadius+p.Chip.LaneLength), millimetres(p.Chip.LaneWidth)/2)
	room := edgeRadius(p) - reach
	if room < reach/6 {
		return 0
	}
	arrow := min(reach/4, room-reach/30) - reach/12
	return 3*math.Pi*reach*reach/3600 + 0.4*arrow*arrow
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, within)
	}
}

func TestSVGAsRsvgDrawsIt(t *testing.T) {
	forEachPlate(t, func(t *testing.T, p Plate) {
		const perMM = 40
		picture, err := png.Decode(bytes.NewReader(read(t, p, "chip.svg", "rsvg-convert", "--dpi-x=1016", "--dpi-y=1016")))
		if err != nil {
			t.Fatal(err)
		}
		radius := edgeRadius(p)
		near(t, "the width in pixels", float64(picture.Bounds().Dx()), 2*radius*perMM, 1)
		opacity := func(x, y int) float64 {
			_, _, _, alpha := picture.At(x, y).RGBA()
			return float64(alpha) / 0xffff
		}
		covered := 0.0
		for y := range picture.Bounds().Dy() {
			for x := range picture.Bounds().Dx() {
				covered += opacity(x, y) / perMM / perMM
			}
		}
		near(t, "the open area", math.Pi*radius*radius-covered, openArea(p.Chip)+markArea(p), 0.003*openArea(p.Chip))

		at := func(q calibration.Point) float64 { return opacity(int((q.X+radius)*perMM), int((q.Y+radius)*perMM)) }
		lanes := p.Chip.Lanes()
		for i, lane := range lanes {
			near(t, "the opacity of lane "+lane.Name, at(lane.Root.Lerp(lane.Tip, 0.9)), 0, 0.01)
			near(t, "the opacity beyond lane "+lane.Name, at(lane.Root.Lerp(lane.Tip, 1.1)), 1, 0.01)
			near(t, "the opacity beside lane "+lane.Name, at(lane.Tip.Lerp(lanes[(i+1)%len(lanes)].Tip, 0.5)), 1, 0.05)
		}
	})
}

const dxfReader = `
import json, sys, ezdxf
doc = ezdxf.readfile(sys.argv[1])
audit = doc.audit()
*marks, opening, edge = doc.modelspace()
print(json.dumps({
    "faults": len(audit.errors) + len(audit.fixes), "millimetres": doc.units == ezdxf.units.MM,
    "closed": all(e.is_closed for e in [opening, *marks]), "layers": " ".join(e.dxf.layer for e in doc.modelspace()),
    "marks": [[{"x": p.x, "y": -p.y} for p in m.points()] for m in marks], "radius": edge.dxf.radius,
    "corners": [{"x": p.x, "y": -p.y} for p in opening.points()]}))`

func TestDXFAsEzdxfReadsIt(t *testing.T) {
	forEachPlate(t, func(t *testing.T, p Plate) {
		var got struct {
			Faults      int
			Millimetres bool
			Closed      bool
			Radius      float64
			Layers      string
			Marks       []calibration.Polygon
			Corners     calibration.Polygon
		}
		if err := json.Unmarshal(read(t, p, "CHIP.DXF", "/usr/bin/python3", "-c", dxfReader), &got); err != nil {
			t.Fatal(err)
		}
		if got.Faults != 0 || !got.Millimetres || !got.Closed {
			t.Errorf("%d faults, millimetres %t, closed %t", got.Faults, got.Millimetres, got.Closed)
		}
		if want := strings.Repeat("MARKS ", len(got.Marks)) + "OPENING EDGE"; got.Layers != want {
			t.Errorf("the layers are %s, want %s", got.Layers, want)
		}
		area := 0.0
		for _, mark := range got.Marks {
			area += mark.Area()
		}
		near(t, "the marks' area", area, markArea(p), 0.01*markArea(p))
		near(t, "the radius", got.Radius, edgeRadius(p), 1e-5)
		near(t, "the open area", got.Corners.Area(), openArea(p.Chip), 0.0002*openArea(p.Chip))
		for _, lane := range p.Chip.Lanes() {
			centre := lane.Outline.Centroid()
			for _, corner := range lane.Outline {
				if !got.Corners.Contains(centre.Lerp(corner, 0.999)) {
					t.Errorf("a corner of lane %s is not cut out", lane.Name)
				}
			}
		}
	})
}

func TestSTLAsAdmeshChecksIt(t *testing.T) {
	forEachPlate(t, func(t *testing.T, p Plate) {
		report := string(read(t, p, "chip.stl", "admesh"))
		figure := func(label string) float64 {
			found := regexp.MustCompile(label + `\s*[:=]\s*(-?[\d.]+)`).FindStringSubmatch(report)
			if found == nil {
				t.Fatalf("no %q in\n%s", label, report)
			}
			value, err := strconv.ParseFloat(found[1], 64)
			if err != nil {
				t.Fatal(err)
			}
			return value
		}
		for _, fault := range []string{"Total disconnected facets", "Degenerate facets", "Edges fixed",
			"Facets removed", "Facets added", "Facets reversed", "Backwards edges", "Normals fixed"} {
			near(t, fault, figure(fault), 0, 0)
		}
		radius := edgeRadius(p)
		volume := 0.8 * (math.Pi*radius*radius - openArea(p.Chip) - markArea(p))
		near(t, "the number of parts", figure("Number of parts"), 1, 0)
		near(t, "the volume", figure("Volume"), volume, 0.0005*volume)
		near(t, "the radius", figure("Max X"), radius, 0.002)
		near(t, "the thickness", figure("Max Z")-figure("Min Z"), 0.8, 1e-6)
	})
}

func TestThinnestWall(t *testing.T) {
	// 64 lanes of 0.45 mm share a rim of 37.70 mm.
	near(t, "the wall", Plate{Chip: calibration.DefaultChip()}.ThinnestWall(), 37.70/64-0.45, 0.001)
}

func TestASlimMarginStillEnclosesTheLanes(t *testing.T) {
	p := Plate{Chip: calibration.Chip{Cities: 3, HubRadius: 4 * mm, LaneLength: mm, LaneWidth: 2 * mm}, Margin: 50 * µm}
	near(t, "the diameter", p.Diameter(), 2*(math.Hypot(5, 1)+0.05), 1e-9)
}

func TestImpossiblePlatesAreRefused(t *testing.T) {
	good := calibration.DefaultChip()
	crowded := good
	crowded.Cities = 12
	for _, c := range []struct {
		plate      Plate
		name, want string
	}{
		{Plate{good, mm, mm}, "chip.pdf", ".svg, .dxf or .stl"},
		{Plate{good, 0, mm}, "chip.svg", "margin"},
		{Plate{good, mm, -mm}, "chip.stl", "thickness"},
		{Plate{crowded, mm, mm}, "chip.dxf", "overlap"},
	} {
		if _, err := c.plate.Encode(c.name); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got error %v, want one with %q", c.name, err, c.want)
		}
	}
}
