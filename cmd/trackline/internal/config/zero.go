package config

import (
	"reflect"
	"strings"
)

// noProcessNoise stands for a process_noise of 0, which as a field would mean
// the default. It is lost in rounding beside any variance that a track can have.
const noProcessNoise = 1e-40

// acceptZero reports whether the key may be written as 0, and gives v the value
// that means so.
func acceptZero(key string, v reflect.Value) bool {
	name := key[strings.LastIndexByte(key, '.')+1:]
	switch name {
	case "x", "y", "z", "lat", "lon", "alt":
		return true
	case "clutter_per_scan", "clutter_density": // the estimate then finds that there is none
		return true
	case "process_noise":
		v.SetFloat(noProcessNoise)
		return true
	}
	return zeroIsDefault(name)
}

func zeroIsDefault(name string) bool { return name == "lateness" || name == "min_information" }
