package calendar_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

// Whatever the start, steps of up to an hour and reports up to ten minutes late keep their dates.
func TestClockFollowsTimeAcrossMidnights(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := format.Options{Date: time.Date(2024, 2, 28, 0, 0, 0, 0, time.UTC)}
		var c calendar.Clock
		now := o.Date.UnixNano() + rapid.Int64Range(0, calendar.Day-1).Draw(t, "start")
		for _, step := range rapid.SliceOfN(rapid.Int64Range(-600e9, 3600e9), 100, 100).Draw(t, "steps") {
			if got := c.At(now%calendar.Day, &o); got != now {
				t.Fatalf("got %d, want %d", got, now)
			}
			now += step
		}
	})
}

func TestClockTakesPausesButNotWildTimes(t *testing.T) {
	var c calendar.Clock
	// Hours of the day, and from the first midnight: two wild ones, then a pause of 14 hours.
	for _, hours := range [][2]int64{{10, 10}, {18, 18}, {2, 26}, {10, 10}, {0, 24}, {0, 24}, {9, 33}} {
		if got := c.At(hours[0]*3600e9, &format.Options{}) / 3600e9; got != hours[1] {
			t.Errorf("%d o'clock is hour %d, want %d", hours[0], got, hours[1])
		}
	}
}

func TestLiveClockStartsNearNow(t *testing.T) {
	var c calendar.Clock
	now := time.Date(2025, 1, 1, 0, 0, 1, 0, time.UTC)
	o := format.Options{Now: func() time.Time { return now }}
	for range 2 {
		if got, want := c.At(calendar.Day-1e9, &o), now.UnixNano()-2e9; got != want {
			t.Errorf("got %d, want %d", got, want)
		}
		now = now.AddDate(0, 0, 3) // the sender is off for a weekend
	}
}

func TestFindStamp(t *testing.T) {
	for text, want := range map[string]string{
		"2025-01-01T01:00:00.5+01:00,": "2025-01-01T00:00:00.5Z",
		"[2025/01/01 00:00:00] ":       "2025-01-01T00:00:00Z",
		"2025-01-01 00:00:00.25: ":     "2025-01-01T00:00:00.25Z",
		",station7,1735689600":         "2025-01-01T00:00:00Z",
		"1735689600123;N;":             "2025-01-01T00:00:00.123Z",
		"1735689600.5: ":               "2025-01-01T00:00:00.5Z",
		",257000001,-71":               "",
		"2025-13-01 00:00:00 ":         "",
	} {
		if s, ok := calendar.FindStamp([]byte(text)); ok != (want != "") || ok && s.Time != decodetest.Time(want) {
			t.Errorf("%q gives %v, %v; want %q", text, s, ok, want)
		}
	}
}
