// Package splitmix has the parts of SplitMix64, for draws that depend on an
// index alone and not on the draws before them.
package splitmix

// Gamma is the step between the generator's states.
const Gamma = 0x9e3779b97f4a7c15

// Finalise turns a state into the generator's output.
func Finalise(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
