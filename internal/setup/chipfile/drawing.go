package chipfile

import (
	"bytes"
	"fmt"

	"github.com/amoebarig/amoebarig/calibration"
)

// svg is black where the plate is opaque. It has no stroke, which would narrow the lanes.
func (p Plate) svg() []byte {
	var b bytes.Buffer
	r := p.radius()
	fmt.Fprintf(&b, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="%[1]gmm" height="%[1]gmm" viewBox="%[2]g %[2]g %[1]g %[1]g">
<title>Chip for %[3]d cities</title>
<path fill="black" fill-rule="evenodd" d="
M %[2]g 0 A %[4]g %[4]g 0 0 0 %[4]g 0 A %[4]g %[4]g 0 0 0 %[2]g 0 Z`, 2*r, -r, p.Chip.Cities, r)
	for _, hole := range append(p.marks(), p.opening()) {
		b.WriteString("\nM")
		for _, corner := range hole {
			fmt.Fprintf(&b, " %.5f %.5f\n", corner.X, corner.Y)
		}
		b.WriteString("Z")
	}
	b.WriteString("\"/>\n</svg>\n")
	return b.Bytes()
}

// dxf is of release 12, the one that every cutter's software reads. The marks, the
// opening and the edge have a layer and a colour each, since the edge must be cut last.
// Each value follows a line with its group code.
func (p Plate) dxf() []byte {
	const (
		header = "0\nSECTION\n2\nHEADER\n" +
			"9\n$ACADVER\n1\nAC1009\n" +
			"9\n$INSUNITS\n70\n4\n" + // millimetres
			"0\nENDSEC\n" +
			"0\nSECTION\n2\nENTITIES\n"
		closedPolyline = "0\nPOLYLINE\n8\n%s\n62\n%d\n66\n1\n10\n0.0\n20\n0.0\n30\n0.0\n70\n1\n"
		vertex         = "0\nVERTEX\n8\n%s\n10\n%.5f\n20\n%.5f\n30\n0.0\n"
		endOfVertices  = "0\nSEQEND\n8\n%s\n"
		circle         = "0\nCIRCLE\n8\nEDGE\n62\n5\n10\n0.0\n20\n0.0\n30\n0.0\n40\n%.5f\n"
		red, green     = 1, 3
		footer         = "0\nENDSEC\n0\nEOF\n"
	)
	b := bytes.NewBufferString(header)
	cut := func(outline calibration.Polygon, layer string, colour int) {
		fmt.Fprintf(b, closedPolyline, layer, colour)
		for _, corner := range outline {
			fmt.Fprintf(b, vertex, layer, corner.X, -corner.Y)
		}
		fmt.Fprintf(b, endOfVertices, layer)
	}
	for _, mark := range p.marks() {
		cut(mark, "MARKS", green)
	}
	cut(p.opening(), "OPENING", red)
	fmt.Fprintf(b, circle+footer, p.radius())
	return b.Bytes()
}
