// Package timetext reads and writes spans of time as users type them.
package timetext

import (
	"regexp"
	"strings"
	"time"
)

var (
	spelledOut = regexp.MustCompile(`(d)ays?|(h)(?:ours?|rs?)|(m)in(?:ute)?s?|(s)ec(?:ond)?s?`)
	days       = regexp.MustCompile(`[0-9.]+d`)
	zeroTail   = regexp.MustCompile(`(h)0m0s$|(m)0s$`)
)

// Parse is [time.ParseDuration] with days of 24 hours, spaces, and units that are
// spelled out: 2d, 1d12h, 1.5 days, 30 min.
func Parse(text string) (time.Duration, error) {
	text = spelledOut.ReplaceAllString(strings.ReplaceAll(text, " ", ""), "$1$2$3$4")
	// ParseDuration adds up repeated units, exactly and with a check for overflow.
	return time.ParseDuration(days.ReplaceAllStringFunc(text, func(span string) string {
		return strings.Repeat(strings.TrimSuffix(span, "d")+"h", 24)
	}))
}

// Format writes 48h for 48h0m0s.
func Format(d time.Duration) string { return zeroTail.ReplaceAllString(d.String(), "$1$2") }
