package bench

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/png"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/geom"
	"github.com/amoebarig/amoebarig/internal/num"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/web/site"
)

// The largest grid has 26×26 lanes. A name is in bytes.
const mostLanes, mostCorners, longestLaneName = 700, 500, 100

// laneJSON is in camera pixels. A request may leave the tip out: the root then only says which end is meant.
type laneJSON struct {
	Name    string       `json:"name"`
	Outline [][2]float64 `json:"outline"`
	Root    [2]float64   `json:"root"`
	Tip     *[2]float64  `json:"tip"`
}

// drawingJSON is how the program takes a drawing, or why it does not.
type drawingJSON struct {
	Lanes []laneJSON `json:"lanes"`
	// Cities is 0 unless the lanes make a whole grid.
	Cities  int    `json:"cities"`
	Width   int    `json:"width"`
	Height  int    `json:"height"`
	Problem string `json:"problem"`
}

type drawnLanes struct{ Lanes []laneJSON }

func describeDrawing(lanes []calibration.Lane, size image.Point, problem error) drawingJSON {
	d := drawingJSON{Lanes: []laneJSON{}, Width: size.X, Height: size.Y}
	if problem != nil {
		d.Problem = problem.Error()
		return d
	}
	pair := func(p calibration.Point) [2]float64 { return [2]float64{p.X, p.Y} }
	for _, lane := range lanes {
		d.Lanes = append(d.Lanes, laneJSON{lane.Name, num.Map(lane.Outline, pair), pair(lane.Root), new(pair(lane.Tip))})
	}
	d.Cities = (&calibration.Calibration{Lanes: lanes}).Cities()
	return d
}

func (b *Bench) getLanes(w http.ResponseWriter, _ *http.Request) {
	if s, err := b.settings(); site.Succeeded(w, err) {
		chip, problem := rig.FitOpts(s)
		site.Reply(w, describeDrawing(chip.Lanes, chip.DrawnOn, problem))
	}
}

func (b *Bench) postLanes(w http.ResponseWriter, r *http.Request) {
	drawn, err := site.Read[drawnLanes](w, r)
	still, gone := b.stillAskedFor(r)
	if site.Succeeded(w, cmp.Or(err, gone)) {
		size := still.Frame.Bounds().Size()
		lanes, problem := b.readDrawn(drawn.Lanes, size)
		site.Reply(w, describeDrawing(lanes, size, problem))
	}
}

// readDrawn takes the way that a calibration will take, through a file.
func (b *Bench) readDrawn(drawn []laneJSON, size image.Point) ([]calibration.Lane, error) {
	if len(drawn) == 0 || len(drawn) > mostLanes || slices.ContainsFunc(drawn, func(l laneJSON) bool { return len(l.Outline) > mostCorners }) {
		return nil, fmt.Errorf("draw 1 to %d lanes, each of at most %d corners", mostLanes, mostCorners)
	}
	if slices.ContainsFunc(drawn, func(l laneJSON) bool { return strings.TrimSpace(l.Name) == "" || len(l.Name) > longestLaneName }) {
		return nil, errors.New("give each lane a short name")
	}
	b.turn.Lock()
	defer b.turn.Unlock()
	draft, err := b.createScratch("lanes.json")
	if err != nil {
		return nil, err
	}
	if _, err := draft.Write(labelMe(drawn, size, "")); errors.Join(err, draft.Close()) != nil {
		return nil, fmt.Errorf("%s cannot be written: see that the disk has room", draft.Name())
	}
	lanes, err := calibration.ReadLabelMe(draft.Name())
	if err != nil {
		return nil, fmt.Errorf("%w: rename that lane, or delete it and draw it again", cmp.Or(errors.Unwrap(err), err))
	}
	for _, lane := range lanes {
		if slices.ContainsFunc(lane.Outline, func(p calibration.Point) bool { return !geom.Inside(image.Rectangle{Max: size}, p, 0) }) {
			return nil, fmt.Errorf("lane %q reaches out of the picture: delete it, and draw it again", lane.Name)
		}
	}
	return lanes, nil
}

// labelMe gives each lane as a polygon, and a line from its root to its tip or a point at its root.
func labelMe(lanes []laneJSON, size image.Point, picture string) []byte {
	type shape struct {
		Label  string       `json:"label"`
		Kind   string       `json:"shape_type"`
		Points [][2]float64 `json:"points"`
	}
	var shapes []shape
	for _, l := range lanes {
		axis := shape{l.Name, "point", [][2]float64{l.Root}}
		if l.Tip != nil {
			axis.Kind, axis.Points = "line", append(axis.Points, *l.Tip)
		}
		shapes = append(shapes, shape{l.Name, "polygon", l.Outline}, axis)
	}
	// What has come from JSON can go back.
	data, _ := json.MarshalIndent(struct {
		Shapes  []shape `json:"shapes"`
		Picture string  `json:"imagePath"`
		Data    []byte  `json:"imageData"` // null has LabelMe open the picture's file
		Width   int     `json:"imageWidth"`
		Height  int     `json:"imageHeight"`
	}{shapes, picture, nil, size.X, size.Y}, "", " ")
	return data
}

// saveLanes stores the drawing and its picture under lanes/, beside the earlier ones, and makes that the chip.
func (b *Bench) saveLanes(r *http.Request, drawn drawnLanes) error {
	still, err := b.stillAskedFor(r)
	if err != nil {
		return err
	}
	size := still.Frame.Bounds().Size()
	lanes, err := b.readDrawn(drawn.Lanes, size)
	if err != nil {
		return usage.Wrap(err)
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, still.Frame); err != nil {
		return err
	}
	picture, err := b.storeNew("lanes", "chip.png", encoded.Bytes())
	if err != nil {
		return err
	}
	file, err := b.storeNew("lanes", "chip.json", labelMe(drawn.Lanes, size, filepath.Base(picture)))
	if err == nil {
		if err = b.chooseLanes(file, describeDrawing(lanes, size, nil).Cities); err != nil {
			err = errors.Join(err, os.Remove(file))
		}
	}
	if err != nil {
		return errors.Join(err, os.Remove(picture))
	}
	return nil
}

func (b *Bench) chooseLanes(file string, cities int) error {
	// A path in the settings starts from their file.
	file, err := filepath.Rel(wholefile.RealPath(filepath.Dir(b.settingsFile())), wholefile.RealPath(file))
	if err != nil {
		return err
	}
	values := map[string]string{"chip.lanes": file}
	if cities > 0 {
		values["chip.cities"] = strconv.Itoa(cities)
	}
	return b.edit(values)
}

func (b *Bench) chooseRadial(*http.Request, struct{}) error {
	return b.edit(map[string]string{"chip.lanes": ""})
}
