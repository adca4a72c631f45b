package align

import (
	"net/http"
	"strconv"
	"sync"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/rig"
	"github.com/amoebarig/amoebarig/internal/settings"
)

// knobs are the camera's controls, and the settings that keep them.
type knobs struct {
	rig.Knobs
	from settings.Sources

	mu    sync.Mutex
	saved *settings.Settings
}

func (k *knobs) list() (controls []rig.Knob, unsaved bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	controls = append([]rig.Knob{}, k.List()...)
	return controls, len(k.changes(controls)) > 0
}

// changes returns the settings that would have to change for a run to get these values.
func (k *knobs) changes(controls []rig.Knob) map[string]string {
	values := map[string]string{}
	for _, c := range controls {
		if saved, err := strconv.ParseFloat(k.saved.Value(c.Setting), 64); err != nil || saved != c.Value {
			values[c.Setting] = strconv.FormatFloat(c.Value, 'f', -1, 64)
		}
	}
	return values
}

func (k *knobs) turn(r *http.Request, to struct{ Value *float64 }) error {
	if to.Value == nil {
		return usage.Errorf(`send the control's new value, as {"value": 100}`)
	}
	return k.Turn(r.PathValue("name"), *to.Value)
}

func (k *knobs) save(*http.Request, struct{}) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	values := k.changes(k.List())
	if len(values) == 0 {
		return nil
	}
	if k.saved.File == "" {
		return usage.Errorf("there is no %s to save the controls in: write one with `amoebarig init`, and start again", settings.FileName)
	}
	if err := settings.Edit(k.from, k.saved.File, values); err != nil {
		return err
	}
	saved, err := settings.Load(k.from)
	if err == nil {
		k.saved = saved
	}
	return err
}
