package web

import (
	"cmp"
	"math"
	"path/filepath"
	"time"

	"github.com/amoebarig/amoebarig/calibration"
	"github.com/amoebarig/amoebarig/feedback"
	"github.com/amoebarig/amoebarig/feedback/record"
	"github.com/amoebarig/amoebarig/internal/results/analyze/origin"
	"github.com/amoebarig/amoebarig/internal/study/tours"
	"github.com/amoebarig/amoebarig/model"
)

// The types of this file are the API, which docs/reference/page.md describes. Fields may
// be added, but never renamed. Durations are in seconds.

type runJSON struct {
	Name      string       `json:"name"`
	Program   string       `json:"program"`
	Started   time.Time    `json:"started"`
	Period    float64      `json:"period"`
	Dry       bool         `json:"dry"`
	Control   string       `json:"control"`
	Rule      string       `json:"rule"`
	Full      float64      `json:"full"`
	Lanes     []string     `json:"lanes"`
	Cities    []string     `json:"cities"`
	Distances [][]float64  `json:"distances"`
	Layout    [][2]float64 `json:"layout"`
	Shortest  *tourJSON    `json:"shortest"`
	Crop      cropJSON     `json:"crop"`
	DriftUnit string       `json:"drift_unit"`
	Analysed  bool         `json:"analysed,omitempty"`
}

type tourJSON struct {
	Tour       []string `json:"tour"`
	Length     float64  `json:"length"`
	RouteRatio float64  `json:"route_ratio"`
}

type cropJSON struct {
	Left   int `json:"left"`
	Top    int `json:"top"`
	Width  int `json:"width"`
	Height int `json:"height"`
}

type stateJSON struct {
	Status       string    `json:"status"`
	Reason       string    `json:"reason"`
	PausedByUser bool      `json:"paused_by_user"`
	Steps        int       `json:"steps"`
	Events       int       `json:"events"`
	Last         *stepJSON `json:"last"`
	// Doubtful is the whole truth, also for steps that were fetched before doubt fell on them.
	Doubtful    []record.Span `json:"doubtful"`
	LikelyCause string        `json:"likely_cause,omitempty"`
	*tourJSON                 // once the run has ended with one
}

// The statuses of a run without a result.
const (
	statusRunning    = "running"
	statusPaused     = "paused"
	statusUnfinished = "unfinished" // cut off, or driven by another program
)

type stepJSON struct {
	Step     int            `json:"step"`
	Time     time.Time      `json:"time"`
	Elapsed  float64        `json:"elapsed"`
	State    feedback.State `json:"state"`
	Cause    string         `json:"cause"`
	X        []float64      `json:"x"`
	Lit      []bool         `json:"lit"`
	Levels   []float64      `json:"levels,omitempty"`
	Look     feedback.Look  `json:"look,omitempty"`
	Doubtful bool           `json:"doubtful,omitempty"`
	Drift    driftJSON      `json:"drift"`
	Timing   timingJSON     `json:"timing"`
	Climate  *climateJSON   `json:"climate"`
	Outlines [][][2]float64 `json:"outlines,omitempty"`
	Tips     [][2]float64   `json:"tips,omitempty"`
}

type driftJSON struct {
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	Turn    float64 `json:"turn"`
	Stretch float64 `json:"stretch"`
}

type timingJSON struct {
	Late    float64 `json:"late"`
	Frame   float64 `json:"frame"`
	Compute float64 `json:"compute"`
	Dark    float64 `json:"dark"`
}

type climateJSON struct {
	Celsius  float64 `json:"celsius"`
	Humidity float64 `json:"humidity"`
}

type eventJSON struct {
	Step  int                `json:"step"`
	Time  time.Time          `json:"time"`
	Kind  feedback.EventKind `json:"kind"`
	Text  string             `json:"text"`
	Fault bool               `json:"fault"`
}

// userPause is the text with which the loop records a pause that the user asked for.
const userPause = "paused by the user"

// describeEvent takes all but the user's own doings, and the end of a pause or a run, for faults.
func describeEvent(e feedback.Event) eventJSON {
	ordinary := e.Kind == feedback.EventNote || e.Kind == feedback.EventContinue || e.Kind == feedback.EventStop ||
		e.Kind == feedback.EventTour || e.Kind == feedback.EventDissolved ||
		e.Kind == feedback.EventPause && e.Text == userPause
	return eventJSON{Step: e.Step, Time: e.Time, Kind: e.Kind, Text: e.Text, Fault: !ordinary}
}

// quickProof is the largest map whose shortest tour is found without a running experiment feeling it.
const quickProof = 14

func describeRun(info record.Info, cal *calibration.Calibration, dir string) runJSON {
	if whole, err := filepath.Abs(dir); err == nil {
		dir = whole
	}
	crop := cal.Crop()
	run := runJSON{
		Name: filepath.Base(dir), Program: info.Program, Started: info.Started, Period: info.Period.Seconds(),
		Dry: info.Dry, Control: info.Control, Rule: cmp.Or(info.Rule, "paper"), Full: info.Full, Analysed: origin.IsRecording(info),
		Cities: info.Map.Cities, Distances: info.Map.Distances,
		Crop:      cropJSON{crop.Min.X, crop.Min.Y, crop.Dx(), crop.Dy()},
		DriftUnit: "mm",
	}
	if cal.Drawn {
		run.DriftUnit = "px"
	}
	for _, lane := range cal.Lanes {
		run.Lanes = append(run.Lanes, lane.Name)
	}
	if len(run.Cities) == 0 {
		run.Cities, run.Distances, run.Layout = []string{}, [][]float64{}, [][2]float64{}
		return run
	}
	for _, p := range tours.Layout(info.Map) {
		run.Layout = append(run.Layout, [2]float64{p.X, p.Y})
	}
	if len(run.Cities) <= quickProof {
		if tour, proven := tours.Shortest(info.Map); proven {
			run.Shortest = describeTour(info.Map, tour)
		}
	}
	return run
}

func describeTour(m model.Map, tour model.Tour) *tourJSON {
	return &tourJSON{Tour: tours.Names(m, tour), Length: m.Length(tour), RouteRatio: m.RouteRatio(tour)}
}

func describeStep(s feedback.Step) stepJSON {
	t := s.Timing
	return stepJSON{
		Step: s.Number, Time: s.Time, Elapsed: s.Elapsed.Seconds(), State: s.State, Cause: s.Cause,
		X: s.X, Lit: s.Lit, Levels: s.Levels, Look: s.Look, Doubtful: s.Doubtful,
		Drift: driftJSON(s.Drift), Climate: (*climateJSON)(s.Climate),
		Timing: timingJSON{t.Late.Seconds(), t.Frame.Seconds(), t.Compute.Seconds(), t.Dark.Seconds()},
	}
}

// describeWithLanes adds where the lanes lay in the step's frame.
func describeWithLanes(s feedback.Step, cal *calibration.Calibration) stepJSON {
	step, pose := describeStep(s), calibration.Pose(s.Drift)
	for i, lane := range cal.Lanes {
		var outline [][2]float64
		for _, corner := range cal.CameraOutline(i, pose) {
			outline = append(outline, pixel(corner))
		}
		step.Outlines = append(step.Outlines, outline)
		step.Tips = append(step.Tips, pixel(cal.Camera.Project(pose.Apply(lane.Tip))))
	}
	return step
}

func pixel(p calibration.Point) [2]float64 {
	return [2]float64{math.Round(p.X*100) / 100, math.Round(p.Y*100) / 100}
}
