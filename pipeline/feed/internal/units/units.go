// Package units holds the units that receivers report in.
package units

// In metres and metres a second.
const (
	Foot         = 0.3048
	NauticalMile = 1852.0
	Knot         = NauticalMile / 3600
)

const (
	// ErrorPerHDOP is the error of a plain GPS fix at an HDOP of 1, in metres on each axis.
	ErrorPerHDOP = 3
	// NoHDOP and more is what receivers write for an HDOP that they do not know.
	NoHDOP = 99
)
