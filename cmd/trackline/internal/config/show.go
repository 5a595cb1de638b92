package config

import (
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/trackline/trackline/tracker"
)

// defaultPrefix is the prefix of the subjects when the file names none.
const defaultPrefix = "trackline"

// commentColumn is where comments start, in characters from the left.
const commentColumn = 32

// Show returns f as a file that means the same, with every key, its default and
// its description. A key whose absence has a meaning of its own is commented out.
func Show(f File) string {
	f.Config = f.WithDefaults()
	if f.Prefix == "" {
		f.Prefix = defaultPrefix
	}
	if _, ok := f.Sensors[tracker.DefaultSensor]; !ok {
		sensors := map[string]tracker.SensorConfig{tracker.DefaultSensor: {}}
		maps.Copy(sensors, f.Sensors)
		f.Sensors = sensors
	}
	p := printer{explain: true}
	p.section("", reflect.ValueOf(f))
	return p.String()
}

// Brief returns f as a file with only the keys that are set.
func Brief(f File) string {
	var p printer
	p.section("", reflect.ValueOf(f))
	return p.String()
}

type printer struct {
	strings.Builder
	explain bool // with comments, and with the keys that are not set
}

func (p *printer) line(text, help string) {
	if p.explain && help != "" {
		text = fmt.Sprintf("%-*s # %s", commentColumn-1, text, help)
	}
	p.WriteString(text + "\n")
}

func (p *printer) section(indent string, v reflect.Value) {
	for _, f := range fieldsOf(v.Type()) {
		if value := v.FieldByIndex(f.index); p.explain || !value.IsZero() {
			p.key(indent, f, value)
		}
	}
}

func (p *printer) key(indent string, f field, v reflect.Value) {
	switch head := indent + f.key + ":"; {
	case v.Kind() == reflect.Struct:
		p.line(head, f.help)
		p.section(indent+"  ", v)
	case v.Kind() == reflect.Map && v.Type().Elem().Kind() == reflect.Struct:
		p.line(head, f.help)
		p.named(indent+"  ", v)
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
		p.line(head, f.help)
		for _, item := range v.Seq2() {
			p.line(indent+"  -", "")
			p.section(indent+"    ", item)
		}
		if v.Len() == 0 {
			for i, f := range fieldsOf(v.Type().Elem()) {
				p.line(indent+[]string{"  # - ", "  #   "}[min(i, 1)]+f.key+":", f.help)
			}
		}
	case v.IsZero() && v.Kind() != reflect.Bool && !zeroIsDefault(f.key):
		p.line(indent+"# "+f.key+":", f.help)
	default:
		p.line(head+" "+inline(v), f.help)
	}
}

// named prints a map of sections. Only the default one lists the keys that are
// not set, since the list is the same for all.
func (p *printer) named(indent string, v reflect.Value) {
	for _, name := range sortedKeys(v) {
		item := printer{explain: p.explain && name.String() == tracker.DefaultSensor}
		item.key(indent, field{key: inline(name)}, v.MapIndex(name))
		p.WriteString(item.String())
	}
}

func sortedKeys(m reflect.Value) []reflect.Value {
	return slices.SortedFunc(m.Seq(), func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
}

// inline returns v as YAML of one line.
func inline(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Pointer:
		return inline(v.Elem())
	case reflect.Struct:
		for _, f := range fieldsOf(v.Type()) {
			if value := v.FieldByIndex(f.index); !value.IsZero() {
				parts = append(parts, f.key+": "+inline(value))
			}
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case reflect.Float64:
		if v.Float() == noProcessNoise {
			return "0"
		}
		return strconv.FormatFloat(v.Float(), 'f', -1, 64)
	case reflect.String:
		if plain, _ := yaml.Marshal(v.String()); string(plain) == v.String()+"\n" {
			return v.String()
		}
		return strconv.Quote(v.String())
	}
	if m, ok := v.Interface().(encoding.TextMarshaler); ok {
		text, _ := m.MarshalText()
		return string(text)
	}
	return fmt.Sprint(v.Interface())
}
