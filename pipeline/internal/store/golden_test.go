package store

import (
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/tracker"
)

// These texts are never changed: what is stored must open in every release.
const (
	goldenCommit   = "1 OWNER 42 7 NEWEST,40,9,1000,123456789 -"
	goldenSettings = `{"version":1,"id":"LOGS","partitions":16,"input_bytes":4,"output_bytes":12,"config":{"targets":{"model":"cv"}},"seed":"ab"}`
)

func TestGoldenCommit(t *testing.T) {
	want := Commit{"OWNER", Position{42, 7}, [2]Checkpoint{{"NEWEST", 40, 9, 1000, 123456789}}}
	m := Message{Header: nats.Header{"Trackline-Commit": {goldenCommit}}}
	if got, err := m.Commit(); got != want || want.String() != goldenCommit {
		t.Errorf("read %v, %v; wrote %v", got, err, want)
	}
	m.Header.Set(commitHeader, "2"+goldenCommit[1:])
	if _, err := m.Commit(); err == nil {
		t.Error("a later version was read")
	}
}

func TestGoldenSettings(t *testing.T) {
	s, err := parseSettings(Message{Sequence: 3, Data: []byte(goldenSettings)})
	if err != nil || s.Layout != (Layout{"LOGS", 16, 4, 12}) || s.Seed != "ab" {
		t.Fatalf("read %+v, %v", s, err)
	}
	f := s.Frame()
	revision, cfg, err := ParseSettingsFrame(&f)
	if string(f.Body) != "\x03\x00\x00\x00\x00\x00\x00\x00"+`{"targets":{"model":"cv"}}` || revision != 3 || cfg.Targets.Model != tracker.ModelCV {
		t.Errorf("the record %q gave %d, %+v, %v", f.Body, revision, cfg, err)
	}
}

func TestStreamAndSubjectNames(t *testing.T) {
	in := Store{Prefix: "site.one"}.Input(3)
	if in.Stream != "site~one_in_3" || in.Subject != "site.one.log.in.3" {
		t.Errorf("%+v", in)
	}
	if name := "Ærø >.*%\n`{"; Unescape(Escape(name)) != name || Escape(name) != "%C3%86r%C3%B8%20%3E%2E%2A%25%0A%60%7B" {
		t.Errorf("escaped as %s", Escape(name))
	}
}
