// Package x11 shows pictures on one output of an X display, such as a projector's HDMI port.
//
// Two windows lie on the output, neither with a border or a pointer. The cover is black and
// outlives the program. The mask window lies inside it and belongs to the program's own
// connection, so however the program ends, the X server itself takes the light away and the
// cover stays. The next [Open] replaces the cover, and [Release] removes it.
//
// An X server forgets all windows when its last client leaves. The cover's connection is
// therefore left with a small shell process, which also raises the cover over any window that
// comes up on it, and ends when the cover is removed.
package x11
