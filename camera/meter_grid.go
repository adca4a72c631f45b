package camera

import (
	"fmt"
	"image"
	"math"

	"github.com/amoebarig/amoebarig/calibration"
)

// grid is a lane cut into cells of one or two pixels. Its rows run from a
// little inside the hub to the tip, and cell i lies in row i/cols.
type grid struct {
	lane       calibration.Lane
	rows, cols int
	apron      int // the rows inside the hub, which show where a branch begins
	// The corner of cell 0 and the steps to the next row and column, in the plane.
	origin, down, across calibration.Point
	width                float64 // of the lane, in cells
	fringe               int     // cells over which blur spreads the organism's edge
	drawn, open          bool    // open says that the root is no wall

	share  []float32 // of each cell in the lane's area
	before []float32 // the share of all the rows before each row, and of all
	probes []probe   // of each cell
	// scouts are a lattice of one probe in six, in the order of their cells.
	scouts []probe

	// What the present frame shows.
	warp    warp
	scouted []float32 // the signals of the scouts
	shaded  float32   // the share of the lane that is dark and colourless
}

// probe is where a cell is read. That is its centre if the picture of the empty
// lanes shows plain agar there. A cell at a wall or under dust has the probe of
// the nearest such cell.
type probe struct {
	cell int32   // whose centre it is
	x, y float32 // in the picture of the empty lanes
	// One over the colour there, and over its luma.
	inverse     rgb
	inverseLuma float32
}

// scoutRows is the distance from one row of scouts to the next.
const scoutRows = 3

func newGrid(cal *calibration.Calibration, index int, s *scene, empty *raster) (*grid, error) {
	const wantedCells = 1600
	lane := cal.Lanes[index]
	scale := pixelsPerUnit(cal.Camera, lane)
	pixels := min(max(scale*math.Sqrt(lane.Outline.Area()/wantedCells), 1), 2) // a cell's side
	g := &grid{lane: lane, drawn: cal.Drawn, width: laneWidth(lane) * scale / pixels}

	// Cameras and JPEG keep colour at half the resolution, which adds to the blur.
	g.fringe = int(math.Ceil(2.5 * math.Hypot(s.blur, 1.2) / pixels))
	g.apron = g.fringe
	g.cover(pixels / scale)

	layout := gridLayout{grid: g, scene: s, empty: empty}
	layout.survey(min(max(1.2, 1.1*s.blur)/scale, laneWidth(lane)/3))
	layout.calm()
	layout.openRoot(int(math.Ceil((2*s.blur + 1) / pixels)))
	layout.assign()
	if len(g.scouts) == 0 {
		return nil, fmt.Errorf("lane %q is too small to measure, or lies outside the picture: move the camera closer, and run `amoebarig calibrate` again", lane.Name)
	}
	g.scouted = make([]float32, len(g.scouts))
	return g, nil
}

// cover fits cells of about the given side to the lane's extent.
func (g *grid) cover(side float64) {
	axis := g.lane.Tip.Sub(g.lane.Root)
	axis = axis.Mul(1 / axis.Length())
	normal := calibration.Point{X: -axis.Y, Y: axis.X}
	lo, hi := calibration.Point{X: math.Inf(1), Y: math.Inf(1)}, calibration.Point{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, corner := range g.lane.Outline {
		x, y := corner.Dot(normal), corner.Dot(axis)
		lo, hi = calibration.Point{X: min(lo.X, x), Y: min(lo.Y, y)}, calibration.Point{X: max(hi.X, x), Y: max(hi.Y, y)}
	}
	cols, rows := math.Ceil((hi.X-lo.X)/side), math.Ceil((hi.Y-lo.Y)/side)
	g.cols, g.rows = int(cols), int(rows)+g.apron
	g.across, g.down = normal.Mul((hi.X-lo.X)/cols), axis.Mul((hi.Y-lo.Y)/rows)
	g.origin = normal.Mul(lo.X).Add(axis.Mul(lo.Y)).Sub(g.down.Mul(float64(g.apron)))
}

// point returns the place in the plane of a position in the grid.
func (g *grid) point(row, col float64) calibration.Point {
	return g.origin.Add(g.down.Mul(row)).Add(g.across.Mul(col))
}

func (g *grid) centre(cell int) calibration.Point {
	return g.point(float64(cell/g.cols)+0.5, float64(cell%g.cols)+0.5)
}

// position returns the row and column of a point of the plane.
func (g *grid) position(p calibration.Point) (row, col float64) {
	p = p.Sub(g.origin)
	return p.Dot(g.down) / g.down.Dot(g.down), p.Dot(g.across) / g.across.Dot(g.across)
}

// neighbours returns the four cells beside one, in a block of whole rows. At its
// border the cell itself stands for those that are missing.
func neighbours(cell, cols, cells int32) (n [4]int32) {
	n = [4]int32{cell, cell, cell, cell}
	if cell >= cols {
		n[0] -= cols
	}
	if cell+cols < cells {
		n[1] += cols
	}
	col := cell % cols
	if col > 0 {
		n[2]--
	}
	if col < cols-1 {
		n[3]++
	}
	return n
}

// warp is an affine map from the picture of the empty lanes to a frame. Within
// one lane, perspective and lens add nothing to it that matters.
type warp struct{ xx, xy, x0, yx, yy, y0 float32 }

func unmoved() *warp { return &warp{xx: 1, yy: 1} }

func (w *warp) apply(x, y float32) (float32, float32) {
	return w.xx*x + w.xy*y + w.x0, w.yx*x + w.yy*y + w.y0
}

// place sets the warp for a pose. It returns the pixels that the lane needs,
// and whether enough of them lie within bounds.
func (g *grid) place(optics calibration.Optics, p calibration.Pose, bounds image.Rectangle) (image.Rectangle, bool) {
	rows, cols := float64(g.rows), float64(g.cols)
	var from, to [4]calibration.Point
	for i, corner := range [4]calibration.Point{g.origin, g.point(rows, 0), g.point(0, cols), g.point(rows, cols)} {
		from[i], to[i] = optics.Project(corner), optics.Project(p.Apply(corner))
	}
	a, b := from[1].Sub(from[0]), from[2].Sub(from[0])
	c, d := to[1].Sub(to[0]), to[2].Sub(to[0])
	perX := c.Mul(b.Y).Sub(d.Mul(a.Y)).Mul(1 / a.Cross(b))
	perY := d.Mul(a.X).Sub(c.Mul(b.X)).Mul(1 / a.Cross(b))
	shift := to[0].Sub(perX.Mul(from[0].X)).Sub(perY.Mul(from[0].Y))
	g.warp = warp{float32(perX.X), float32(perY.X), float32(shift.X), float32(perX.Y), float32(perY.Y), float32(shift.Y)}

	box := calibration.Polygon(to[:]).Bounds().Inset(-2)
	if !box.Empty() && box.In(bounds) {
		return box, true
	}
	// A region on open agar may lose its margin, but a lane must keep its tip.
	outside, allowed := 0, len(g.scouts)/50
	if g.drawn {
		allowed = len(g.scouts) / 4
	}
	for _, probe := range g.scouts {
		if !holds(bounds, g.moved(probe)) {
			outside++
		}
	}
	return box, outside <= allowed
}

// moved returns where a probe is now.
func (g *grid) moved(p probe) calibration.Point {
	x, y := g.warp.apply(p.x, p.y)
	return calibration.Point{X: float64(x), Y: float64(y)}
}
