// Package record keeps a run in a folder, and reads it back.
//
// The folder holds run.db, a SQLite database that is committed at every step,
// the frames as PNG files under frames/, and the files that its creator
// attaches. A [Writer] is a feedback.Recorder. Any number of [Reader]s may read
// while one Writer writes.
package record

import (
	"database/sql"
	_ "embed" // for the schema
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/amoebarig/amoebarig/model"
)

const (
	databaseName = "run.db"
	// timeLayout is RFC 3339 with a fixed width, so that times sort as text.
	timeLayout = "2006-01-02T15:04:05.000000Z07:00"
)

//go:embed schema.sql
var schema string

// occupancyView has a row for each step and lane, for reading from Python or R.
const occupancyView = `CREATE VIEW occupancy AS
SELECT step, time, lane,
       json_extract(steps.x, '$[' || position || ']') AS x,
       CAST(substr(steps.lit, position + 1, 1) AS INTEGER) AS lit,
       json_extract(steps.thickness, '$[' || position || ']') AS thickness,
       coalesce(json_extract(steps.levels, '$[' || position || ']'), CAST(substr(steps.lit, position + 1, 1) AS REAL)) AS level,
       doubtful
FROM steps CROSS JOIN lanes;`

// Info is what is known of a run before its first step.
type Info struct {
	// Program is the version of the program that began the run.
	Program string    `json:"program"`
	Started time.Time `json:"started"`
	Seed    uint64    `json:"seed"`
	// Dry is set where the rig and the organism were emulated.
	Dry bool `json:"dry"`
	// Control is "" for an experiment, or "blind", "dark" or "yoked:DIR".
	Control string        `json:"control"`
	Period  time.Duration `json:"period_ns"`
	// ChipCities is the chip's n. Steps hold n² lanes, though the map may use fewer.
	ChipCities int `json:"chip_cities"`
	// Lanes names the lanes of a chip that is no n×n grid. ChipCities is then 0.
	Lanes []string `json:"lanes,omitempty"`
	// Map has no cities in a run that has no tour to find.
	Map model.Map `json:"map"`
	// UntilLimit says that the run was meant to go on to its limit, past any tour.
	UntilLimit bool `json:"until_limit,omitempty"`
	// Meta is the lab's own keys and values.
	Meta map[string]string `json:"meta,omitempty"`
	// Rule names the light rule, and is "" for the paper's.
	Rule string `json:"rule,omitempty"`
	// Nu is the weight on distance in the paper's rule.
	Nu float64 `json:"nu"`
	// Full is the occupancy from which a lane counted as full.
	Full float64 `json:"full"`
	// Config is the settings file that the run was started with, if any.
	Config string `json:"config"`
	// Devices holds what the devices said of themselves, such as the camera's
	// exposure as it was read back.
	Devices map[string]string `json:"devices"`
	// Meter is the version of the method that the run began to measure with, or 0
	// for a lab's own. A record that does not say was measured by version 1.
	Meter int `json:"meter"`
}

// LaneNames returns the name of each lane that a step holds.
func (i Info) LaneNames() []string {
	if i.Lanes != nil {
		return i.Lanes
	}
	names := make([]string, i.ChipCities*i.ChipCities)
	for lane := range names {
		names[lane] = model.LaneName(lane, i.ChipCities)
	}
	return names
}

// openDatabase opens one connection to the file, with SQLite's URI parameters.
func openDatabase(path, parameters string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: path, RawQuery: "_pragma=busy_timeout(10000)&" + parameters}
	db, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	return db, nil
}

// withCure adds what to do to SQLite's word that the file is broken.
func withCure(err error) error {
	const primaryCode = 0xff // of an extended result code
	var refusal *sqlite.Error
	if errors.As(err, &refusal) && slices.Contains([]int{sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB}, refusal.Code()&primaryCode) {
		return fmt.Errorf("%w: keep this folder as it is, and copy the whole run again from the rig or a backup, while it is not going", err)
	}
	return err
}

// findDatabase returns the path of dir's database, if dir is a run folder.
func findDatabase(dir string) (string, error) {
	path := filepath.Join(dir, databaseName)
	_, err := os.Stat(path)
	if errors.Is(err, fs.ErrPermission) {
		return "", err
	}
	if err != nil {
		return "", fmt.Errorf("%s is no run folder, for it has no %s: name the folder that `run` wrote", dir, databaseName)
	}
	return path, nil
}

// writeFile puts data at path whole or not at all, even if the power fails.
func writeFile(path string, data []byte) error {
	partial := path + ".part"
	f, err := os.Create(partial)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	return os.Rename(partial, path)
}

// syncFolder makes the names in a folder survive a power cut.
func syncFolder(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	// Some network and FAT file systems cannot sync a folder. A run can do without.
	_ = f.Sync()
	return f.Close()
}
