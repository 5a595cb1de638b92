package config

import (
	"fmt"
	"reflect"
	"strings"
)

// A field is one key of a section.
type field struct {
	key, help string
	index     []int
	typ       reflect.Type
}

// fieldsOf returns the keys of a struct in their order, with those of the
// structs that it embeds.
func fieldsOf(t reflect.Type) []field {
	var fields []field
	for _, f := range reflect.VisibleFields(t) {
		if key, _, _ := strings.Cut(f.Tag.Get("yaml"), ","); key != "" {
			fields = append(fields, field{key, f.Tag.Get("help"), f.Index, f.Type})
		}
	}
	return fields
}

// suggest says what may have been meant by a key that is not among fields.
func suggest(key string, fields []field) string {
	if home := findKey("", reflect.TypeFor[File](), key); home != "" {
		return "did you mean " + home + "?"
	}
	key = strings.ToLower(key)
	var names []string
	nearest := fields[0].key
	for _, f := range fields {
		names = append(names, f.key)
		if distance(key, f.key) < distance(key, nearest) {
			nearest = f.key
		}
	}
	if distance(key, nearest) <= max(len(key), len(nearest))/2 {
		return fmt.Sprintf("did you mean %s?", nearest)
	}
	return fmt.Sprintf("the nearest is %s, of: %s", nearest, strings.Join(names, ", "))
}

// findKey returns the whole path of the first key with this name under t.
func findKey(path string, t reflect.Type, key string) string {
	switch t.Kind() {
	case reflect.Pointer:
		return findKey(path, t.Elem(), key)
	case reflect.Map:
		return findKey(path+".NAME", t.Elem(), key)
	case reflect.Struct:
		for _, f := range fieldsOf(t) {
			if f.key == key {
				return join(path, key)
			}
			if found := findKey(join(path, f.key), f.typ, key); found != "" {
				return found
			}
		}
	}
	return ""
}

// distance is the number of bytes to insert, delete or change to make a into b.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
