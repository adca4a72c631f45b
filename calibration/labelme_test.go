package calibration_test

import (
	"fmt"
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/amoebarig/amoebarig/calibration"
)

func shape(label, kind, points string) string {
	return fmt.Sprintf(`{"label": %q, "shape_type": %q, "points": [%s]}`, label, kind, points)
}

func readShapes(t *testing.T, shapes ...string) ([]calibration.Lane, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lanes.json")
	if err := os.WriteFile(path, []byte("\ufeff"+`{"shapes": [`+strings.Join(shapes, ",")+`]}`), 0o600); err != nil {
		t.Fatal(err)
	}
	return calibration.ReadLabelMe(path)
}

func TestDrawnLanesStartWhereTheirAxesMeet(t *testing.T) {
	lanes, err := calibration.ReadLabelMe("testdata/labelme.json")
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []calibration.Lane{
		{Name: "east", Root: point{X: 180, Y: 120}, Tip: point{X: 260, Y: 120}},
		{Name: "north", Root: point{X: 150, Y: 90}, Tip: point{X: 150, Y: 10}},
		{Name: "西 <b>", Root: point{X: 120, Y: 120}, Tip: point{X: 40, Y: 120}},
		{Name: "well", Root: point{X: 150, Y: 170}, Tip: point{X: 150, Y: 210}},
	} {
		if got := lanes[i]; got.Name != want.Name || !near(got.Root, want.Root) || !near(got.Tip, want.Tip) {
			t.Errorf("%s runs from %v to %v, want %+v", got.Name, got.Root, got.Tip, want)
		}
	}
	if size, err := calibration.LabelMeSize("testdata/labelme.json"); err != nil || size != image.Pt(300, 245) {
		t.Errorf("got size %v, %v", size, err)
	}
}

func TestRootsOfParallelLanes(t *testing.T) {
	comb := []string{shape("a", "rectangle", "[0,100],[10,0]"), shape("b", "rectangle", "[20,100],[30,0]")}
	for _, test := range []struct {
		name  string
		extra []string
		want  point
	}{
		{"where the drawing began", nil, point{X: 5, Y: 100}},
		{"towards a hub", []string{shape("Hub", "rectangle", "[0,-30],[30,0]")}, point{X: 5}},
		{"towards a hub's point", []string{shape("hub", "point", "[15,-9]")}, point{X: 5}},
		{"at a point", []string{shape("a", "point", "[4,3]")}, point{X: 5}},
		{"along a line", []string{shape("a", "line", "[4,3],[4,90]")}, point{X: 4, Y: 3}},
	} {
		lanes, err := readShapes(t, append(comb, test.extra...)...)
		if err != nil || !near(lanes[0].Root, test.want) {
			t.Errorf("%s: got %+v, %v, want the root at %v", test.name, lanes, err, test.want)
		}
	}
}

func TestAWholeGridComesInIndexOrder(t *testing.T) {
	var shapes []string
	for i, name := range strings.Fields("C3 A1 B2 hub A2 A3 B1 B3 C1 C2") {
		shapes = append(shapes, shape(name, "rectangle", fmt.Sprintf("[%d,0],[%d,50]", 20*i, 20*i+10)))
	}
	for count, want := range map[int]int{10: 3, 9: 0} {
		lanes, err := readShapes(t, shapes[:count]...)
		if got := (&calibration.Calibration{Lanes: lanes}).Cities(); err != nil || got != want {
			t.Errorf("%d shapes make %d cities, %v, want %d", count, got, err, want)
		}
	}
}

func TestReadLabelMeRefuses(t *testing.T) {
	good := shape("a", "rectangle", "[0,0],[10,50]")
	for words, shapes := range map[string][]string{
		"no lane is drawn":        nil,
		"not LabelMe's JSON":      {"oops"},
		`two lanes are named "a"`: {good, good},
		"has no name":             {shape(" ", "rectangle", "[0,0],[10,50]")},
		"no lane has that label":  {good, shape("b", "line", "[0,0],[9,9]")},
		"is a linestrip":          {shape("a", "linestrip", "[0,0],[9,9],[0,9]")},
		"less than one pixel":     {shape("a", "polygon", "[0,0],[5,5],[9,9]")},
		"crosses itself":          {shape("a", "polygon", "[0,0],[10,50],[0,40],[10,0]")},
		"no pixel position":       {shape("a", "polygon", "[0,0],[5],[9,9]")},
	} {
		_, err := readShapes(t, shapes...)
		wantFailure(t, err, words)
	}
}
