package settings

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/viper"

	"github.com/amoebarig/amoebarig/internal/command/usage"
	"github.com/amoebarig/amoebarig/internal/command/wholefile"
)

// editing keeps one Edit from undoing another.
var editing sync.Mutex

// Edit sets keys in a settings file, and keeps the rest of it as it is. It writes only a file that
// loads, under the environment and the flags of from, to these values and to no other change.
// A key that a flag or variable overrides can be given only the value that is in force.
func Edit(from Sources, file string, values map[string]string) error {
	editing.Lock()
	defer editing.Unlock()
	old, err := readSettings(file)
	if err != nil {
		return usage.Wrap(err)
	}
	from.File = file
	if from.draft, err = edited(file, old, values); err == nil {
		err = checkInForce(from, values)
	}
	if err != nil || bytes.Equal(from.draft, old) {
		return usage.Wrap(err)
	}
	return wholefile.WriteBytes(file, from.draft)
}

// Value returns a key's value as it would be written in s.File, secret or not.
// It is empty for an unknown key.
func (s *Settings) Value(key string) string {
	k, err := s.key(key)
	if err != nil {
		return ""
	}
	text := k.value.get()
	if here, err := os.Getwd(); err == nil && s.File != "" {
		text, _ = meaning(key, text, here) // A flag's path starts there.
		dir := filepath.Dir(s.File)
		relative := strings.Replace(text, dir+"/", "", 1)
		if same, _ := meaning(key, relative, dir); same == text {
			text = relative
		}
	}
	return text
}

func (s *Settings) key(name string) (key, error) {
	for _, k := range s.keys() {
		if k.name == name {
			return k, nil
		}
	}
	return key{}, unknownKey(name)
}

// meaning returns one spelling for all texts that give a key the same value in a file in dir.
func meaning(name, text, dir string) (string, error) {
	s := new(Settings)
	k, err := s.key(name)
	if err != nil {
		return "", err
	}
	if err := k.value.set(strings.TrimSpace(text)); err != nil {
		return "", fmt.Errorf("%s cannot be %q: %w", name, text, err)
	}
	s.anchor(k, dir)
	return k.value.get(), nil
}

// fileTexts returns what a file alone says of each key that it gives, right or wrong.
func fileTexts(data []byte) (map[string]string, error) {
	l := &layers{viper: viper.New()}
	if err := l.parse(data); err != nil {
		return nil, err
	}
	texts := map[string]string{}
	for _, name := range keyNames() {
		if text, given := l.text(name); given {
			texts[name] = text
		}
	}
	return texts, nil
}

// edited returns a file's data with the values set, having read it back after each.
func edited(file string, data []byte, values map[string]string) ([]byte, error) {
	dir, err := filepath.Abs(filepath.Dir(file))
	if err != nil {
		return nil, err
	}
	texts, err := fileTexts(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(values)) {
		text := strings.TrimSpace(values[name])
		wanted, err := meaning(name, text, dir)
		if err != nil {
			errs = append(errs, err)
			continue
		}
		if old, given := texts[name]; given {
			if has, err := meaning(name, old, dir); err == nil && has == wanted {
				continue
			}
		}
		texts[name] = text
		k, _ := new(Settings).key(name) // It has a meaning, so it is known.
		data = withValue(data, k, text)
		if got, err := fileTexts(data); err != nil || !maps.Equal(got, texts) {
			return nil, fmt.Errorf("%s cannot be set to just that value, with all else in %s kept as it is: change it in a text editor", name, file)
		}
	}
	return data, errors.Join(errs...)
}

// checkInForce loads a draft, and refuses the values that a flag or a variable would override.
func checkInForce(from Sources, values map[string]string) error {
	s, err := Load(from)
	if err != nil {
		return err
	}
	l, err := readLayers(from)
	if err != nil {
		return err
	}
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if origin, overridden := l.origin[name]; overridden {
			text := s.Value(name)
			inForce, _ := meaning(name, text, filepath.Dir(s.File))
			if wanted, _ := meaning(name, values[name], filepath.Dir(s.File)); wanted != inForce {
				errs = append(errs, fmt.Errorf("%s is set by %s, which wins over %s: start the program without it, and save again", name, origin, from.File))
			}
		}
	}
	return errors.Join(errs...)
}
