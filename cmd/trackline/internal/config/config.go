// Package config reads and prints trackline's configuration file.
//
// The keys are declared once, by the yaml and help tags of [File] and of the
// types in it. A number that is written as 0 is refused, since a zero field
// would mean its default; see zero.go for the keys that may be 0.
package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/trackline/trackline/tracker"
)

// maxFileSize, in bytes, keeps a recording given as --config out of memory.
const maxFileSize = 4 << 20

// File is the whole configuration. Its zero value works.
type File struct {
	tracker.Config `yaml:",inline"`

	Prefix string `yaml:"prefix" help:"first token of every NATS subject"`
	Feeds  []Feed `yaml:"feeds" help:"live sources that serve reads, as ingest would"`
}

// validate returns the faults of f, joined, each as "key: reason".
func (f *File) validate() error {
	errs := []error{f.Validate()}
	for i, feed := range f.Feeds {
		if err := feed.validate(); err != nil {
			errs = append(errs, fmt.Errorf("feeds.%d.%w", i, err))
		}
	}
	return errors.Join(errs...)
}

// Load reads and checks a file.
func Load(path string) (File, error) {
	f, err := os.Open(path)
	if err != nil {
		return File{}, fmt.Errorf("configuration: %w", err)
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if err != nil {
		return File{}, fmt.Errorf("configuration: %w", err)
	}
	if len(text) > maxFileSize {
		return File{}, fmt.Errorf("%s: a configuration file may have at most %d MiB", path, maxFileSize>>20)
	}
	return Parse(path, text)
}

// Parse reads and checks the text of a file. The error has a line for each
// fault, as "name:line: key: reason".
func Parse(name string, text []byte) (File, error) {
	var doc, second yaml.Node
	stream := yaml.NewDecoder(bytes.NewReader(text))
	err := stream.Decode(&doc)
	if err == nil {
		err = stream.Decode(&second)
	}
	switch {
	case err == nil && !isNull(second.Content[0]):
		return File{}, fmt.Errorf("%s:%d: a second YAML document begins; keep to one", name, second.Line)
	case err != nil && !errors.Is(err, io.EOF):
		return File{}, syntaxError(name, err)
	case len(doc.Content) == 0:
		return File{}, nil
	}

	var f File
	d := decoder{name: name, lines: map[string]int{}}
	d.decode("", doc.Content[0], reflect.ValueOf(&f).Elem())
	if len(d.errs) == 0 {
		d.place(f.validate())
	}
	if len(d.errs) > 0 {
		return File{}, errors.Join(d.errs...)
	}
	return f, nil
}

func syntaxError(name string, err error) error {
	text := strings.TrimPrefix(err.Error(), "yaml: ")
	if rest, ok := strings.CutPrefix(text, "line "); ok {
		return fmt.Errorf("%s:%s", name, rest)
	}
	return fmt.Errorf("%s: %s", name, text)
}
