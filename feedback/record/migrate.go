package record

import (
	"database/sql"
	"errors"
	"fmt"
)

// formatVersion is kept in SQLite's user_version.
const formatVersion = 2

// firstMeter measured all records of version 1, which do not name their meter.
const firstMeter = 1

// toVersion2 adds what version 1 lacks. The old steps keep no thickness.
const toVersion2 = `
	ALTER TABLE steps ADD COLUMN thickness TEXT;
	ALTER TABLE steps ADD COLUMN meter INTEGER NOT NULL DEFAULT 1;
	ALTER TABLE steps ADD COLUMN levels TEXT;
	ALTER TABLE steps ADD COLUMN look TEXT NOT NULL DEFAULT '';
	ALTER TABLE steps ADD COLUMN doubtful INTEGER NOT NULL DEFAULT 0;
	DROP VIEW IF EXISTS occupancy;
` + occupancyView + `
	PRAGMA user_version = 2;`

// readVersion returns the record's format version, if this program knows it.
func readVersion(db *sql.DB) (version int, err error) {
	if err := db.QueryRow("PRAGMA user_version").Scan(&version); err != nil {
		return 0, err
	}
	if version > formatVersion {
		return 0, fmt.Errorf("its format is version %d, and this program knows up to %d: use a newer amoebarig", version, formatVersion)
	}
	if version < 1 {
		return 0, errors.New("it is not a record of amoebarig's")
	}
	return version, nil
}

// migrate brings a record up to formatVersion, whole or not at all.
func migrate(db *sql.DB) error {
	version, err := readVersion(db)
	if err != nil || version == formatVersion {
		return err
	}
	err = transact(db, func(tx *sql.Tx) error {
		_, err := tx.Exec(toVersion2)
		return err
	})
	if err != nil {
		return fmt.Errorf("it stays in format version %d, for it could not be brought up to %d: %w", version, formatVersion, err)
	}
	return nil
}

// selectedColumns stands for stepColumns and the lesson in a query of a record of any version.
// A run may be resumed, and so migrated, while a Reader has it open.
func selectedColumns(db *sql.DB) (string, error) {
	version, err := readVersion(db)
	if err != nil || version == 1 {
		return fmt.Sprintf("%s, NULL, %d, NULL, '', 0, NULL", version1Columns, firstMeter), err
	}
	if has, err := hasLessons(db); !has {
		return stepColumns + ", NULL", err
	}
	return stepColumns + ", (SELECT lesson FROM lessons WHERE lessons.step = steps.step)", nil
}
