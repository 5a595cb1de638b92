package config

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxNodes bounds the work that aliases of aliases can ask for.
const maxNodes = 1 << 20

// A decoder fills a value from YAML nodes. Unlike the YAML package's own, it
// names the key of each fault, and tells a zero from an absence.
type decoder struct {
	name  string
	lines map[string]int // where each key stands
	nodes int
	errs  []error
}

func (d *decoder) fail(line int, key, reason string) {
	if key != "" {
		key += ": "
	}
	d.errs = append(d.errs, fmt.Errorf("%s:%d: %s%s", d.name, line, key, reason))
}

// place records faults that begin with their key, each under that key's line.
func (d *decoder) place(faults error) {
	if faults == nil {
		return
	}
	for text := range strings.SplitSeq(faults.Error(), "\n") {
		key, _, _ := strings.Cut(text, ": ")
		for d.lines[key] == 0 && key != "" {
			key = key[:max(strings.LastIndexByte(key, '.'), 0)]
		}
		d.fail(d.lines[key], "", text)
	}
}

func (d *decoder) decode(key string, n *yaml.Node, v reflect.Value) {
	d.lines[key] = n.Line
	if n = d.resolve(n); n == nil || isNull(n) {
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.decode(key, n, v.Elem())
	case reflect.Struct:
		d.section(key, n, v)
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for _, e := range d.entries(key, n) {
			item := reflect.New(v.Type().Elem()).Elem()
			d.decode(join(key, e.key.Value), e.value, item)
			v.SetMapIndex(reflect.ValueOf(e.key.Value), item)
		}
	case reflect.Slice:
		if n.Kind != yaml.SequenceNode {
			d.fail(n.Line, key, `expected a list, with "- " before each item`)
			return
		}
		v.Set(reflect.MakeSlice(v.Type(), len(n.Content), len(n.Content)))
		for i, item := range n.Content {
			d.decode(join(key, strconv.Itoa(i)), item, v.Index(i))
		}
	default:
		if err := setScalar(key, n, v); err != nil {
			d.fail(n.Line, key, err.Error())
		}
	}
}

// resolve follows an alias. It returns nil once the file has asked for too much.
func (d *decoder) resolve(n *yaml.Node) *yaml.Node {
	if d.nodes++; d.nodes >= maxNodes {
		if d.nodes == maxNodes {
			d.fail(n.Line, "", "too many values; does an alias include itself?")
		}
		return nil
	}
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func (d *decoder) section(key string, n *yaml.Node, v reflect.Value) {
	fields := fieldsOf(v.Type())
	for _, e := range d.entries(key, n) {
		name := e.key.Value
		i := slices.IndexFunc(fields, func(f field) bool { return f.key == name })
		if i < 0 {
			d.fail(e.key.Line, join(key, name), "unknown key; "+suggest(name, fields))
			continue
		}
		d.decode(join(key, name), e.value, v.FieldByIndex(fields[i].index))
	}
}

type entry struct{ key, value *yaml.Node }

// entries returns the pairs of a mapping, then those that it takes from others
// with "<<" and does not set itself.
func (d *decoder) entries(key string, n *yaml.Node) []entry {
	if n.Kind != yaml.MappingNode {
		d.fail(n.Line, key, `expected keys with values, as in "key: value"`)
		return nil
	}
	var all []entry
	seen := map[string]*yaml.Node{}
	for queue := []*yaml.Node{n}; len(queue) > 0; queue = queue[1:] {
		switch m := d.resolve(queue[0]); {
		case m == nil:
			return nil
		case m.Kind == yaml.SequenceNode:
			queue = append(queue, m.Content...)
		case m.Kind != yaml.MappingNode:
			d.fail(m.Line, key, `"<<" needs keys with values to merge`)
		default:
			for pair := range slices.Chunk(m.Content, 2) {
				switch k, first := pair[0], seen[pair[0].Value]; {
				case k.Tag == "!!merge":
					queue = append(queue, pair[1])
				case first == nil:
					seen[k.Value] = k
					all = append(all, entry{k, pair[1]})
				case m == n && first != k:
					d.fail(k.Line, join(key, k.Value), fmt.Sprintf("already set on line %d", first.Line))
				}
			}
		}
	}
	return all
}

func setScalar(key string, n *yaml.Node, v reflect.Value) error {
	if n.Kind != yaml.ScalarNode {
		return errors.New("expected a single value")
	}
	var number float64
	switch text, isText := v.Addr().Interface().(encoding.TextUnmarshaler); {
	case isText:
		if err := text.UnmarshalText([]byte(n.Value)); err != nil {
			return err
		}
	case v.Kind() == reflect.String:
		v.SetString(n.Value)
		return nil
	case v.Kind() == reflect.Bool:
		if n.Decode(v.Addr().Interface()) != nil {
			return fmt.Errorf("%q is not true or false", n.Value)
		}
		return nil
	case n.Decode(&number) != nil:
		return fmt.Errorf("%q is not a number: write it with no unit or quotes", n.Value)
	case v.CanFloat():
		v.SetFloat(number)
	case number != math.Trunc(number) || math.Abs(number) > math.MaxInt32:
		return fmt.Errorf("%s is not a whole number up to %d", n.Value, math.MaxInt32)
	default:
		v.SetInt(int64(number))
	}
	if zero := v.IsZero() || v.CanFloat() && number == 0; zero && !acceptZero(key, v) {
		return errors.New("must be more than 0; leave the key out for its default")
	}
	return nil
}

func isNull(n *yaml.Node) bool { return n.Tag == "!!null" }

func join(section, key string) string {
	if section == "" {
		return key
	}
	return section + "." + key
}
