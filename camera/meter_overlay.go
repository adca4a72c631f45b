package camera

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/amoebarig/amoebarig/calibration"
)

// Overlay returns a copy of the frame that shows what [Meter.Measure] counts.
// The lanes are outlined in blue and what counts is tinted magenta. Each lane
// has its name and occupancy beyond its tip, and in mode [Reach] a line across it.
func (m *Meter) Overlay(frame image.Image, p calibration.Pose) (*image.RGBA, error) {
	whole := raster{white: m.raster.white}
	whole.load(frame, frame.Bounds())
	o := measureOverlay{image.NewRGBA(frame.Bounds()), m.cal.Camera, p}
	draw.Draw(o.RGBA, o.Rect, whole.pixels, o.Rect.Min, draw.Src)

	x := make([]float64, len(m.grids))
	err := m.findBodies(frame, p, func(lane int, b *body) {
		x[lane] = b.occupancy(m.mode)
		outline := m.cal.CameraOutline(lane, p)
		if m.mode == Reach {
			b.dropIslands()
		}
		o.tint(b, outline)
		o.trace(outline)
		if m.mode == Reach && x[lane] > 0 {
			row := float64(b.apron) + x[lane]*float64(b.rows-b.apron)
			o.trace(calibration.Polygon{o.pixel(b.point(row, 0)), o.pixel(b.point(row, float64(b.cols)))})
		}
	})
	if err != nil {
		return nil, err
	}
	for lane, g := range m.grids {
		o.label(g.lane, x[lane])
	}
	return o.RGBA, nil
}

func (b *body) dropIslands() {
	for _, s := range b.spans {
		if b.spans[s.patch].kind == island {
			clear(b.covered[s.start:s.end])
		}
	}
}

type measureOverlay struct {
	*image.RGBA
	optics calibration.Optics
	pose   calibration.Pose
}

func (o measureOverlay) pixel(p calibration.Point) calibration.Point {
	return o.optics.Project(o.pose.Apply(p))
}

func (o measureOverlay) tint(b *body, outline calibration.Polygon) {
	back := calibration.Pose{Turn: -o.pose.Turn, Stretch: 1/(1+o.pose.Stretch) - 1}
	box := outline.Bounds().Intersect(o.Rect)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			centre := calibration.Point{X: float64(x) + 0.5, Y: float64(y) + 0.5}
			if !outline.Contains(centre) {
				continue
			}
			row, col := b.position(back.Apply(o.optics.Unproject(centre).Sub(calibration.Point{X: o.pose.X, Y: o.pose.Y})))
			k := 0.45 * b.coveredAt(min(max(int(row), 0), b.rows-1), min(max(int(col), 0), b.cols-1))
			mix := func(v uint8, to float32) uint8 { return uint8(float32(v) + k*(to-float32(v))) }
			c := o.RGBAAt(x, y)
			o.SetRGBA(x, y, color.RGBA{mix(c.R, 255), mix(c.G, 0), mix(c.B, 255), 255})
		}
	}
}

func (o measureOverlay) trace(outline calibration.Polygon) {
	from := outline[len(outline)-1]
	for _, to := range outline {
		steps := math.Ceil(2 * to.Sub(from).Length())
		for step := range int(steps) {
			p := from.Lerp(to, float64(step)/steps)
			o.SetRGBA(int(math.Floor(p.X)), int(math.Floor(p.Y)), color.RGBA{0, 150, 255, 255})
		}
		from = to
	}
}

// label writes a lane's name over its occupancy, white on black.
func (o measureOverlay) label(lane calibration.Lane, x float64) {
	face := basicfont.Face7x13
	lines := []string{lane.Name, fmt.Sprintf("%.2f", x)}
	size := image.Pt(max(font.MeasureString(face, lines[0]), font.MeasureString(face, lines[1])).Ceil()+2, 2*face.Height)
	root, tip := o.pixel(lane.Root), o.pixel(lane.Tip)
	corner := o.beyond(root, tip, size)
	// Where the picture's border has pushed it back on to the lane, it goes before the root.
	if (image.Rectangle{corner, corner.Add(size)}).Overlaps(calibration.Polygon{root.Lerp(tip, 0.8)}.Bounds().Inset(-1)) {
		corner = o.beyond(tip, root, size)
	}
	draw.Draw(o.RGBA, image.Rectangle{corner, corner.Add(size)}, image.NewUniform(color.RGBA{A: 150}), image.Point{}, draw.Over)
	for i, line := range lines {
		pen := font.Drawer{Dst: o.RGBA, Src: image.White, Face: face, Dot: fixed.P(corner.X+1, corner.Y+face.Ascent+i*face.Height)}
		pen.DrawString(line)
	}
}

// beyond returns the corner of a box just past the end of a line, but within the picture.
func (o measureOverlay) beyond(start, end calibration.Point, size image.Point) image.Point {
	axis := end.Sub(start)
	axis = axis.Mul(1 / axis.Length())
	centre := end.Add(axis.Mul(3 + (math.Abs(axis.X)*float64(size.X)+math.Abs(axis.Y)*float64(size.Y))/2))
	return image.Pt(
		max(min(int(centre.X)-size.X/2, o.Rect.Max.X-size.X), o.Rect.Min.X),
		max(min(int(centre.Y)-size.Y/2, o.Rect.Max.Y-size.Y), o.Rect.Min.Y))
}
