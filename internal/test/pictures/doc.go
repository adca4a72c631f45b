// Package pictures remakes the manual's screenshots and its animation, from a
// rehearsal in Chromium. `make pictures` runs it; other test runs skip it.
package pictures
