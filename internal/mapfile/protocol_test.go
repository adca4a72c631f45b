package mapfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func protocolOf(t *testing.T, text string) (p *Protocol, told string, err error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err = ReadProtocol(path, []string{"A1", "B1", "B2", "left arm"}, 6*time.Second, Opts{Notify: func(m string) { told += m }})
	return p, told, err
}

func TestAProtocolIsReadAsSpreadsheetsSaveIt(t *testing.T) {
	for _, text := range []string{
		"from,to,lanes,level\n30m,1.5h,B* left arm,0.5\n",
		"\ufeffMonday\r\n;;\r\nLevel;Lanes;From;To;Every;why\r\n0,5;b1, b2, Left Arm;30 min;1,5 hours;;fun\r\n",
		"from,to (days),lanes,level\n0d30m,0.0625,B* left arm,0.5\n",
		"From (min)\tTo (min)\tLane\tLevel (%)\n30\t90\tleft* B1;B2\t50\n",
		"from,to,lanes,level\n0:30:00,01:30:00,\"B1,B2,left arm\",50%\n0,1h,*,off\n",
	} {
		p, _, err := protocolOf(t, text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		got := fmt.Sprint(p.End, p.Levels(30*time.Minute-1), p.Levels(30*time.Minute), p.Levels(90*time.Minute))
		if got != "1h30m0s [0 0 0 0] [0 0.5 0.5 0.5] [0 0 0 0]" {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestRowsRepeatAndTheHigherLevelWins(t *testing.T) {
	p, told, err := protocolOf(t, "from,to,lanes,level,every\n30m,40m,A1 B1,1,1h\n1h,2h,B*,0.2\n")
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(p.End, p.Levels(0), p.Levels(95*time.Minute), p.Levels(100*time.Minute), p.Levels(150*time.Minute))
	if got != "0s [0 0 0 0] [1 1 0.2 0] [0 0.2 0.2 0] [1 1 0 0]" || !strings.Contains(told, "lines 2 and 3 overlap, as in lane B1") {
		t.Errorf("got %s, and was told %q", got, told)
	}
}

func TestOverlapsAreThoseThatATimetableShows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	row := func() spell {
		from, length := time.Duration(random.IntN(20)), time.Duration(1+random.IntN(4))
		return spell{from: from, to: from + length, every: time.Duration(random.IntN(2)) * (length + time.Duration(random.IntN(9)))}
	}
	on := func(s spell, at time.Duration) bool {
		if s.every > 0 && at >= s.from {
			at = s.from + (at-s.from)%s.every
		}
		return s.from <= at && at < s.to
	}
	for range 2000 {
		a, b, want := row(), row(), false
		for at := range time.Duration(200) {
			want = want || (on(a, at) && on(b, at))
		}
		if a.overlaps(b) != want {
			t.Fatalf("%+v and %+v: want %v", a, b, want)
		}
	}
}

func TestAProtocolThatIsUnclearIsRefused(t *testing.T) {
	for row, want := range map[string]string{
		"0,1h,A1 C7,1":      `line 2, column 3: the chip has no lane "C7"`,
		"0,1h,Z*,1":         `no lane "Z*"`,
		"0,1h,,1":           "no lane is named",
		"30,40,A1,1":        `"30" is not a clear time`,
		"0:30,0:40,A1,1":    "not a clear time",
		`0,"1,200s",A1,1`:   "not a clear time",
		"1h,30m,A1,1":       "not after its start",
		"0,3s,A1,1":         "less than a step",
		"0,1h,A1,50":        "is no level",
		"0,1h,A1":           "is no level",
		"0,1h,A1,1,30m":     "overlaps itself",
		"0,1h,A1,0,5":       "not a clear time",
		"0,1h,A1,B1,1,2h,x": "more cells than the header",
		"":                  "no row",
	} {
		if _, _, err := protocolOf(t, "from,to,lanes,level,every\n"+row); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", row, err, want)
		}
	}
}
