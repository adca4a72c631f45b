package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cast"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/amoebarig/amoebarig/internal/command/usage"
)

const (
	envPrefix = "AMOEBARIG"
	// keyAnnotation ties a flag to the key that it sets.
	keyAnnotation = "setting"
)

// Sources says where settings come from, beside the environment.
type Sources struct {
	// File must exist, if it is named. Otherwise rig.yaml in the working folder
	// is read, if there is one.
	File string
	// NoFile reads no file at all.
	NoFile bool
	// Set holds key=value pairs, which win over all else.
	Set []string
	// Flags may hold flags that Flag declared.
	Flags *pflag.FlagSet

	// draft, if it is not nil, is read in place of what File holds.
	draft []byte
}

// Flag declares a flag that sets a key.
func Flag(flags *pflag.FlagSet, name, key, help string) {
	flags.String(name, "", help+" (setting "+key+")")
	flags.Lookup(name).Annotations = map[string][]string{keyAnnotation: {key}}
}

// ListFlag declares a flag that may be repeated, for a key that holds a list.
func ListFlag(flags *pflag.FlagSet, name, key, help string) {
	flags.StringArray(name, nil, help+" (setting "+key+")")
	flags.Lookup(name).Annotations = map[string][]string{keyAnnotation: {key}}
}

// Load reads and checks the settings. Its error names every key that is wrong.
func Load(from Sources) (*Settings, error) {
	l, err := readLayers(from)
	if err != nil {
		return nil, usage.Wrap(err)
	}
	s := Default()
	s.File = l.file
	if err := l.apply(s, func(key) bool { return true }); err != nil {
		return nil, usage.Wrap(err)
	}
	return s, usage.Wrap(s.validate())
}

// Default returns the settings that hold where nothing is set.
func Default() *Settings {
	s := &Settings{given: map[string]bool{}}
	for _, k := range s.keys() {
		if err := k.value.set(k.initial); err != nil {
			panic(fmt.Sprintf("settings: the default of %s: %v", k.name, err))
		}
	}
	return s
}

// layers is a viper that has been told of all sources.
type layers struct {
	viper *viper.Viper
	file  string
	// origin names, for each key that the file does not decide, the flag or
	// variable that does.
	origin map[string]string
}

func envName(key string) string {
	return envPrefix + "_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
}

func readLayers(from Sources) (*layers, error) {
	l := &layers{viper: viper.New(), origin: map[string]string{}}
	if err := l.readFile(from); err != nil {
		return nil, err
	}
	// viper looks at the environment only for keys that it has been told of.
	names := keyNames()
	var errs []error
	for _, name := range names {
		errs = append(errs, l.viper.BindEnv(name, envName(name)))
		if os.Getenv(envName(name)) != "" {
			l.origin[name] = envName(name)
		}
	}
	if from.Flags != nil {
		from.Flags.Visit(func(flag *pflag.Flag) {
			for _, name := range flag.Annotations[keyAnnotation] {
				errs = append(errs, l.viper.BindPFlag(name, flag))
				l.origin[name] = "--" + flag.Name
			}
		})
	}
	for _, pair := range from.Set {
		switch name, text, ok := strings.Cut(pair, "="); {
		case !ok:
			errs = append(errs, fmt.Errorf("--set %s: write it as key=value, like --set step=3s", pair))
		case !slices.Contains(names, name):
			errs = append(errs, fmt.Errorf("--set: %w", unknownKey(name)))
		default:
			l.viper.Set(name, text)
			l.origin[name] = "--set"
		}
	}
	return l, errors.Join(errs...)
}

func (l *layers) readFile(from Sources) error {
	path := from.File
	if path == "" {
		path = FileName
		if _, err := os.Stat(path); from.NoFile || errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	}
	data, err := from.draft, error(nil)
	if data == nil {
		data, err = readSettings(path)
	}
	if err != nil {
		return err
	}
	if err := l.parse(data); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if l.file, err = filepath.Abs(path); err != nil {
		return err
	}
	if version := l.viper.GetInt("version"); version > formatVersion {
		return fmt.Errorf("%s has version %d, and this program knows up to %d: use a newer amoebarig", path, version, formatVersion)
	}
	return l.checkFileKeys(path)
}

func readSettings(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no settings file %s: check the name, or write one with `amoebarig init`", path)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the settings: %w", err)
	}
	return data, nil
}

func (l *layers) parse(data []byte) error {
	text, err := asUTF8(data)
	if err != nil {
		return err
	}
	if err := checkYAML(text); err != nil {
		return err
	}
	l.viper.SetConfigType("yaml")
	if err := l.viper.ReadConfig(bytes.NewReader(text)); err != nil {
		return errNotYAML(err)
	}
	return nil
}

func (l *layers) checkFileKeys(path string) error {
	names := keyNames()
	var errs []error
	for _, name := range slices.Sorted(slices.Values(l.viper.AllKeys())) {
		empty := l.viper.Get(name) == nil
		switch {
		case name == "light.color" && empty:
			errs = append(errs, fmt.Errorf(`%s: light.color is empty; a # starts a comment, so write a colour in quotes, like "#0040ff"`, path))
		case slices.Contains(names, name), strings.HasPrefix(name, "run.meta."), empty && len(keysUnder(name)) > 0:
		default:
			errs = append(errs, fmt.Errorf("%s: %w", path, unknownKey(name)))
		}
	}
	return errors.Join(errs...)
}

// apply sets those keys of s that are wanted and that some layer gives.
func (l *layers) apply(s *Settings, wanted func(key) bool) error {
	var errs []error
	for _, k := range s.keys() {
		text, given := l.text(k.name)
		if !wanted(k) {
			continue
		}
		origin, overridden := l.origin[k.name]
		if !overridden {
			origin = l.file
		}
		if given {
			s.given[k.name] = true
			if err := k.value.set(text); err != nil {
				errs = append(errs, fmt.Errorf("%s is %q (from %s): %w", k.name, text, origin, err))
			}
		}
		if !overridden && l.file != "" {
			s.anchor(k, filepath.Dir(l.file))
		}
	}
	return errors.Join(errs...)
}

func (l *layers) text(name string) (text string, given bool) {
	raw := l.viper.Get(name)
	if raw == nil {
		return "", false
	}
	text, err := cast.ToStringE(raw)
	switch table, isTable := raw.(map[string]any); {
	case isTable && name == "run.meta":
		var list []string
		for key, value := range table {
			if date, ok := value.(time.Time); ok {
				value = strings.TrimSuffix(date.Format(time.RFC3339), "T00:00:00Z")
			}
			list = append(list, key+"="+cast.ToString(value))
		}
		text = formatItems(list)
	case err != nil && (name == "run.meta" || name == "light.program"): // whose items may hold commas
		text = formatItems(cast.ToStringSlice(raw))
	case err != nil:
		text = "[" + strings.Join(cast.ToStringSlice(raw), ", ") + "]"
	}
	return strings.TrimSpace(text), true
}

// anchor makes the key's value, if it is a relative path, start from dir.
func (s *Settings) anchor(k key, dir string) {
	from := func(path string) string {
		if path == "" || filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(dir, path)
	}
	switch {
	case k.is(isPath):
		_ = k.value.set(from(k.value.get())) // any text is a path
	case k.name == "run.control":
		s.Run.Control.Dir = from(s.Run.Control.Dir)
	case k.name == "camera.source" && sourceIsPath(s.Camera.Source):
		s.Camera.Source = from(s.Camera.Source)
	}
}

// sourceIsPath tells a file or folder from an index, a URL and a pipeline.
func sourceIsPath(source string) bool {
	return strings.Trim(source, "0123456789") != "" && !strings.Contains(source, "://") && !strings.Contains(source, "!")
}
