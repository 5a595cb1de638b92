// Package wire is how measurements and track updates are written in messages:
// as JSON, for anyone, and as binary frames, for speed.
//
// A frame holds many records. Its numbers are IEEE 754 doubles, so nothing is
// lost on the way, and decoding it allocates once, however many records it has.
// Frames state their length, so a message or a file may hold several, end to
// end. The layout is in docs/wire.md, and every later release reads it.
package wire
