package record

import "database/sql"

// lessonsTable has a row for each step that has a Lesson. Each Writer sees to it, since a
// record of any version may lack it.
const lessonsTable = `CREATE TABLE IF NOT EXISTS lessons (
    step   INTEGER PRIMARY KEY, -- the first whose frame was read with it
    lesson TEXT NOT NULL        -- JSON
)`

func hasLessons(db *sql.DB) (has bool, err error) {
	err = db.QueryRow("SELECT count(*) FROM sqlite_schema WHERE name = 'lessons'").Scan(&has)
	return has, err
}

// Lessons returns the Lesson of each step that has one, by the step's number.
func (r *Reader) Lessons() (lessons map[int][]byte, err error) {
	defer func() { err = withCure(err) }()
	if has, err := hasLessons(r.db); !has {
		return nil, err
	}
	rows, err := r.db.Query("SELECT step, lesson FROM lessons")
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }() // they were only read
	lessons = map[int][]byte{}
	for rows.Next() {
		var step int
		var lesson []byte
		if err := rows.Scan(&step, &lesson); err != nil {
			return nil, err
		}
		lessons[step] = lesson
	}
	return lessons, rows.Err()
}
