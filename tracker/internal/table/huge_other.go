//go:build !linux

package table

func preferHugePages[T uint64 | float64]([]T) {}
