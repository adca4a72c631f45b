package bench

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/amoebarig/amoebarig/camera"
	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
	"github.com/amoebarig/amoebarig/internal/mapfile"
	"github.com/amoebarig/amoebarig/internal/settings"
	"github.com/amoebarig/amoebarig/internal/setup/chipfile"
	"github.com/amoebarig/amoebarig/internal/timetext"
	"github.com/amoebarig/amoebarig/internal/web/site"
	"github.com/amoebarig/amoebarig/model"
)

// editable are the only settings that a request can change. None is a path, a
// command, an address or a secret.
var editable = []string{
	"chip.cities", "chip.hub_radius", "chip.lane_length", "chip.lane_width",
	"step", "run.limit", "light.rule", "light.color", "light.level", "measure.mode",
	"projector.driver", "projector.output", "emulator.model",
}

// plainValue holds for every value of those settings, and for no path or URL.
var plainValue = regexp.MustCompile(`^[\pL\pN #.,_-]{0,40}$`)

// firstMap is examples/maps/five.csv, on which every simulated experiment has found a tour.
const firstMap = `from,to,distance
Log,Stump,12
Log,Moss,31
Log,Fern,24
Log,Pond,15
Stump,Moss,21
Stump,Fern,25
Stump,Pond,24
Moss,Fern,17
Moss,Pond,35
Fern,Pond,19
`

// largestMap is in bytes.
const largestMap = 4 << 20

func (b *Bench) settingsFile() string { return cmp.Or(b.opts.From.File, settings.FileName) }

func (b *Bench) settings() (*settings.Settings, error) { return settings.Load(b.opts.From) }

// begin writes the settings of a first experiment. It overwrites nothing.
func (b *Bench) begin(*http.Request, struct{}) error {
	b.turn.Lock()
	defer b.turn.Unlock()
	if _, err := os.Lstat(b.settingsFile()); err == nil {
		return site.Conflict(b.settingsFile() + " is there already")
	}
	if _, err := os.Lstat(settings.Default().Map); errors.Is(err, fs.ErrNotExist) {
		if err := wholefile.WriteBytes(settings.Default().Map, []byte(firstMap)); err != nil {
			return err
		}
	}
	template := settings.TemplateFor(settings.SuitedProjector())
	return wholefile.WriteBytes(b.settingsFile(), bytes.Replace(template, []byte("cities: 8"), []byte("cities: 5"), 1))
}

// edit changes the file. Devices that were opened with the old settings are let go.
func (b *Bench) edit(values map[string]string) error {
	b.turn.Lock()
	defer b.turn.Unlock()
	return errors.Join(settings.Edit(b.opts.From, b.settingsFile(), values), b.focus.close())
}

type settingsJSON struct {
	Values map[string]string `json:"values"`
	Camera string            `json:"camera"`
	Cities []string          `json:"cities"`
}

func (b *Bench) getSettings(w http.ResponseWriter, _ *http.Request) {
	s, err := b.settings()
	if !site.Succeeded(w, err) {
		return
	}
	m, _ := readMap(s.Map, s) // The bench's state says what is wrong with it.
	shown := settingsJSON{map[string]string{}, camera.Redact(s.Camera.Source), append([]string{}, m.Cities...)}
	for _, key := range editable {
		shown.Values[key] = s.Value(key)
	}
	shown.Values["step"], shown.Values["run.limit"] = timetext.Format(s.Step), timetext.Format(s.Run.Limit)
	site.Reply(w, shown)
}

// changeSettings takes a camera by its place in the list that doctor gave, so that no request names a device.
func (b *Bench) changeSettings(_ *http.Request, o struct {
	Values map[string]string
	Camera *int
},
) error {
	values := map[string]string{}
	maps.Copy(values, o.Values)
	for key, value := range values {
		startsProgram := key == "light.rule" && strings.EqualFold(strings.TrimSpace(value), settings.RuleProgram)
		if !slices.Contains(editable, key) || startsProgram {
			return usage.Errorf("%s cannot be set to that from the page: edit %s on the rig's computer", key, b.settingsFile())
		}
		if !plainValue.MatchString(value) {
			return usage.Errorf("%s cannot be %.50q: write it as the hint under its field does, in up to 40 letters, digits, spaces and # . , _ -", key, value)
		}
	}
	if o.Camera != nil {
		found := b.examination()
		if found == nil || *o.Camera < 0 || *o.Camera >= len(found.Cameras) {
			return usage.Errorf("there is no such camera: check the devices, and choose one that is listed")
		}
		values["camera.source"] = found.Cameras[*o.Camera].Path
	}
	return b.edit(values)
}

func readMap(path string, s *settings.Settings) (model.Map, error) {
	return mapfile.Read(path, mapfile.Opts{Encoding: s.MapEncoding})
}

// postMap stores its body under maps/, beside the earlier maps, and makes that the map.
func (b *Bench) postMap(w http.ResponseWriter, r *http.Request) {
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, largestMap))
	if site.Succeeded(w, usage.Wrap(err)) && site.Succeeded(w, b.takeMap(r.URL.Query().Get("name"), data)) {
		w.WriteHeader(http.StatusNoContent)
	}
}

func (b *Bench) takeMap(name string, data []byte) error {
	s, err := b.settings()
	if err != nil {
		return err
	}
	// No upload may pass for a plan, a record or a settings file. A map is read by its content.
	kind := filepath.Ext(name)
	if name = strings.TrimSuffix(name, kind); !plainName.MatchString(name) {
		name = "map"
	}
	if !slices.Contains([]string{".csv", ".tsv", ".tsp", ".xlsx", ".ods"}, strings.ToLower(kind)) {
		kind = ".txt"
	}
	path, err := b.storeNew("maps", name+kind, data)
	if err != nil {
		return err
	}
	if _, err = readMap(path, s); err == nil {
		err = b.edit(map[string]string{"map": path})
	}
	if err != nil {
		return usage.Wrap(errors.Join(err, os.Remove(path)))
	}
	return nil
}

// storeNew writes a file into a folder of the bench, with a number in its name if that is taken.
func (b *Bench) storeNew(folder, name string, data []byte) (string, error) {
	b.turn.Lock()
	defer b.turn.Unlock()
	if _, err := b.shelf.Inside(folder); err != nil {
		return "", err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return "", err
	}
	path, kind := filepath.Join(folder, name), filepath.Ext(name)
	for n := 2; ; n++ {
		if _, err := os.Lstat(path); err != nil {
			return path, wholefile.WriteBytes(path, data)
		}
		path = filepath.Join(folder, fmt.Sprintf("%s-%d%s", strings.TrimSuffix(name, kind), n, kind))
	}
}

func (b *Bench) getChip(w http.ResponseWriter, r *http.Request) {
	s, err := b.settings()
	if !site.Succeeded(w, err) {
		return
	}
	file := r.PathValue("file") // which only chooses the format
	if drawing, err := chipfile.Usual(s.Chip).Encode(file); site.Succeeded(w, usage.Wrap(err)) {
		site.Send(w, cmp.Or(map[string]string{".svg": "image/svg+xml"}[filepath.Ext(file)], "application/octet-stream"), drawing)
	}
}
