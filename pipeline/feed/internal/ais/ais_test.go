package ais_test

import (
	"strings"
	"testing"

	"github.com/trackline/trackline/pipeline/feed/internal/ais"
	"github.com/trackline/trackline/pipeline/feed/internal/comma"
	"github.com/trackline/trackline/tracker"
)

// Package nmea tests the values. Here no checksum stands between the fuzzer and the payload.
func Fuzz(f *testing.F) {
	for _, kind := range "1359BCHK" {
		f.Add("AIVDM,1,1,,A," + string(kind) + strings.Repeat("01", 26) + ",0")
	}
	f.Add("AIVDM,2,1,7,B,1111111111111,0\nAIVDM,2,2,7,B,111111111111111,0")
	f.Fuzz(func(t *testing.T, text string) {
		r := ais.NewReceiver(func(string) {})
		var fields comma.List
		for line := range strings.Lines(text) {
			var m tracker.Measurement
			fields.Split([]byte("AI" + line))
			if found, _ := r.Sentence(&fields, 0, 0, &m); found && m.Validate() != nil {
				t.Fatalf("%+v: %v", m, m.Validate())
			}
		}
	})
}
