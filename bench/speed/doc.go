// Package speed measures trackline beside its baselines: the kernel, the tracker
// and the whole pipeline. Each function runs all of its contenders on the same
// input, one after another, so that the ratios mean something even where the
// times do not carry over to another machine.
package speed
