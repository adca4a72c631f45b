package timetext

import (
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"2d": 48 * time.Hour, "1d12h": 36 * time.Hour, "1.5d": 36 * time.Hour, "0.1d": 144 * time.Minute, "-1d1h": -25 * time.Hour,
		"1 day 30 min": 1470 * time.Minute, "2days": 48 * time.Hour, "24h0m0s": 24 * time.Hour, "500ms": time.Second / 2, "0": 0,
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("%q gives %v and %v, want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "2", "d", ".d", "2dd", "1d12", "1.2.3d", "1e2d", "1,5d", "200000d"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestFormatDropsOnlyZeros(t *testing.T) {
	for _, text := range []string{"48h", "1h30m", "10m", "1h0m10s", "20s", "500ms", "0s"} {
		if d, _ := Parse(text); Format(d) != text {
			t.Errorf("%s is written as %s", text, Format(d))
		}
	}
}
