package config

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/trackline/trackline/tracker"
)

const sample = `
sensors:
  default: {sigma: 5}
  r1: &radar
    position: {x: 0, y: 0}
    sigma_range: 20
    sigma_azimuth: 0.15
    detection_probability: 0.9
    clutter_density: 1.5e-8
    scan_period: 2s
    correct_bias: true
  "2: <odd>":
    <<: *radar
    position: {lat: 0, lon: -1.25, alt: 30}
    area: "007"
targets: {model: cv, process_noise: 0.5, timeout: 90m}
lateness: 0s
gate: {probability: 1}
limits: {tracks: 1_000}
prefix: harbour
feeds:
  - source: udp://127.0.0.1:10110
    sensor: ais
`

func parse(t *testing.T, text string) File {
	t.Helper()
	f, err := Parse("t.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	return f
}

func TestAgreesWithThePackagesDecoder(t *testing.T) {
	var want File
	if err := yaml.Unmarshal([]byte(sample), &want); err != nil {
		t.Fatal(err)
	}
	got := parse(t, sample)
	if !reflect.DeepEqual(got, want) || got.Targets.Timeout != tracker.Duration(90*time.Minute) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestEmptyFilesWork(t *testing.T) {
	for _, text := range []string{"", "# nothing\n", "---\n", "targets:\ngate: {}\n---\n"} {
		if f := parse(t, text); !reflect.DeepEqual(f, File{}) {
			t.Errorf("%q gave %+v", text, f)
		}
	}
}

func TestFaultsNameTheirPlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"targets:\n  moodl: cv":                     "t.yaml:2: targets.moodl: unknown key; did you mean model?",
		"sensors:\n  a: {sigma_azimut: 1}":          "did you mean sigma_azimuth?",
		"sigma: 5":                                  "did you mean sensors.NAME.sigma?",
		"gate: {zzzzzzzz: 1}":                       "probability, robust",
		"sensors:\n  a:\n    sigma: 0":              "t.yaml:3: sensors.a.sigma: must be more than 0",
		"sensors:\n  a:\n    sigma: -0.0":           "must be more than 0",
		"sensors:\n  a.b:\n    sigma: -1":           "t.yaml:3: sensors.a.b.sigma: -1 is outside",
		"sensors: {a: {sigma: .nan}}":               "not a finite number",
		"sensors: {a: {sigma: 5m}}":                 `"5m" is not a number`,
		"gate: {probability: 0}":                    "gate.probability: must be more than 0",
		"\ngate: {probability: 99}":                 "t.yaml:2: gate.probability: 99 is outside 0 to 1",
		"gate: {robust: maybe}":                     "not true or false",
		"targets: {timeout: 15}":                    "with a unit",
		"targets: {timeout: 0s}":                    "must be more than 0",
		"targets: {model: kalman}":                  "auto cv ca",
		"targets: cv":                               "targets: expected keys",
		"limits: {tracks: 1.5}":                     "not a whole number",
		"lateness: [1s]":                            "a single value",
		"lateness: 1s\nlateness: 2s":                "t.yaml:2: lateness: already set on line 1",
		"sensors:\n  r:\n    position: {x: 1}":      "t.yaml:3: sensors.r.position: give x and y",
		"feeds:\n  - {sensor: a}":                   "t.yaml:2: feeds.0.source",
		"feeds: udp://127.0.0.1:1":                  "expected a list",
		"gate:\n\tprobability: 1":                   "t.yaml:2:",
		"lateness: 1s\n---\nlateness: 2s":           "second YAML document",
		"gate: &g {<<: *g}":                         "alias",
		"time,id,lat,lon\n2026-01-01,a,50.1,-1.2\n": "expected keys",
	} {
		if _, err := Parse("t.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestNoProcessNoiseIsNotTheDefault(t *testing.T) {
	f := parse(t, "targets: {process_noise: 0}")
	if q := f.WithDefaults().Targets.ProcessNoise; q > 1e-30 {
		t.Errorf("q is %v", q)
	}
}

func TestWhatIsShownMeansTheSame(t *testing.T) {
	for _, text := range []string{"", sample, "targets: {process_noise: 0}\nsensors: {bare: {}}"} {
		f := parse(t, text)
		if brief := parse(t, Brief(f)); !reflect.DeepEqual(brief, f) {
			t.Errorf("got %+v from\n%s", brief, Brief(f))
		}
		shown := parse(t, Show(f))
		if _, named := f.Sensors[tracker.DefaultSensor]; !named && shown.Sensor("any") == (tracker.SensorConfig{}) {
			delete(shown.Sensors, tracker.DefaultSensor)
		}
		if len(shown.Sensors) == 0 {
			shown.Sensors = nil
		}
		if !reflect.DeepEqual(shown.Config, f.WithDefaults()) || !reflect.DeepEqual(shown.Feeds, f.Feeds) {
			t.Errorf("got %+v from\n%s", shown, Show(f))
		}
	}
}

func TestShowHasEveryKey(t *testing.T) {
	shown := Show(File{})
	for _, typ := range []reflect.Type{
		reflect.TypeFor[File](), reflect.TypeFor[Feed](), reflect.TypeFor[tracker.SensorConfig](), reflect.TypeFor[tracker.TargetConfig](),
	} {
		for _, f := range fieldsOf(typ) {
			if !strings.Contains(shown, f.key+":") || !strings.Contains(shown, f.help) {
				t.Errorf("%s or its description is missing", f.key)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Parse("t.yaml", []byte(text)); err == nil {
			parse(t, Show(file))
		}
	})
}
