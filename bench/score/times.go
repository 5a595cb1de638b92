package score

import (
	"fmt"
	"slices"
	"time"
)

// maxScans stops a stray time, years from the rest, from becoming billions of scans.
const maxScans = 20_000_000

// scanTimes returns the times of the scans, and whether tracks are held from
// their latest updates to those times. A zero period is found from the data.
func scanTimes(truth, tracks []*history, period int64) (scans []int64, held bool, err error) {
	truthTimes, trackTimes := countedTimes(truth), countedTimes(tracks)
	if period == 0 && mostlyAmong(trackTimes, truthTimes) {
		scans = slices.Concat(slices.Compact(truthTimes), slices.Compact(trackTimes))
		slices.Sort(scans)
		return slices.Compact(scans), false, nil
	}
	from, to := truthTimes[0], truthTimes[len(truthTimes)-1]
	for _, hs := range [][]*history{tracks, truth} {
		if period == 0 {
			period = usualInterval(hs)
		}
	}
	if period == 0 {
		period = max(1, to-from)
	}
	if (to-from)/period > maxScans {
		return nil, false, fmt.Errorf("the truth spans %v, which is over %d scans of %v: look for a stray time, or give a longer period",
			time.Duration(to-from)*time.Microsecond, maxScans, time.Duration(period)*time.Microsecond)
	}
	return pace(slices.Compact(trackTimes), from, to, period), true, nil
}

func countedTimes(hs []*history) (times []int64) {
	for _, h := range hs {
		for i := range h.samples {
			if s := &h.samples[i]; s.counts {
				times = append(times, s.time)
			}
		}
	}
	slices.Sort(times)
	return times
}

// mostlyAmong reports whether nine in ten of the times within the span of grid are in it.
func mostlyAmong(times, grid []int64) bool {
	var on, within int
	for _, t := range times {
		if t >= grid[0] && t <= grid[len(grid)-1] {
			within++
			if _, found := slices.BinarySearch(grid, t); found {
				on++
			}
		}
	}
	return 10*on >= 9*within
}

// usualInterval returns the median time between samples, or zero.
func usualInterval(hs []*history) int64 {
	var intervals []int64
	for _, h := range hs {
		for range len(h.samples) - 1 {
			intervals = append(intervals, h.interval)
		}
	}
	return median(intervals)
}

// pace returns times about one period apart that cover a span. Each is drawn
// to the nearest time of an update within half a period, so that the scans
// follow a radar whose rhythm drifts.
func pace(updates []int64, from, to, period int64) (scans []int64) {
	start := from
	if i, _ := slices.BinarySearch(updates, from); i < len(updates) {
		start += (updates[i] - from) % period
	}
	if start > to {
		start = from
	}
	for next := start; next <= to+period/2; {
		now, off := next, (period+1)/2
		i, _ := slices.BinarySearch(updates, next)
		for _, t := range updates[max(0, i-1):min(i+1, len(updates))] {
			if d := max(t-next, next-t); d < off && t >= from && t <= to {
				now, off = t, d
			}
		}
		if now <= to {
			scans = append(scans, now)
		}
		next = now + period
	}
	return scans
}
