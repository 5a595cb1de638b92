package feed

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/recording"
	"github.com/trackline/trackline/pipeline/feed/internal/table"
	"github.com/trackline/trackline/tracker"
)

// Options are what the input may not say for itself. The zero Options finds out
// all that it can, and stops where a time or a position is ambiguous.
type Options struct {
	// Format is one of [Formats]. Empty finds it from the content.
	Format string
	// Encoding names the character set of text with no byte-order mark, such as
	// "windows-1251". Empty is UTF-8, in which stray bytes are read as Windows-1252.
	Encoding string
	// Sensor names the sensor of measurements that name none.
	Sensor string
	// Sensors, if not nil, holds the sites of radars whose streams give none.
	Sensors *tracker.Config

	// Columns maps a field to the column of a table or the key of JSON that holds
	// it: by name or by number from 1, then perhaps a colon and its unit, as in
	// {"speed": "v:kn"}. An empty value leaves the field out. Fields that are not
	// in the map are found by their usual names.
	Columns map[string]string
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 01/02/03.
	DateOrder string
	// Decimal is "point" or "comma", for numbers such as 1,234.
	Decimal string

	// Date is the UTC midnight of the first day of a recording that has only
	// times of day.
	Date time.Time
	// Zone is that of times which name none. Nil is UTC.
	Zone *time.Location
	// Now is the clock of a live feed: it gives a time to measurements that have
	// none. It is nil for a recording.
	Now func() time.Time

	// Note, if not nil, is told how the input is being read, and what was assumed.
	Note func(text string)
}

// Formats returns the names that [Options.Format] may have.
func Formats() []string {
	var names []string
	for _, f := range new(Options).formats() {
		names = append(names, f.Name)
	}
	return names
}

// Validate returns an error for an option that no input could make right.
func (o *Options) Validate() error {
	if o.Format != "" && !slices.Contains(Formats(), o.Format) {
		return fmt.Errorf("unknown input format %q: use one of %s", o.Format, strings.Join(Formats(), ", "))
	}
	if o.Encoding != "" && encodingNamed(o.Encoding) == nil {
		return fmt.Errorf("unknown encoding %q: use a name such as utf-8, utf-16le, windows-1251 or shift_jis", o.Encoding)
	}
	if err := (&tracker.Measurement{Sensor: o.Sensor, Frame: tracker.Flat}).Validate(); err != nil {
		return err
	}
	return o.tableSettings().Validate()
}

func (o *Options) tableSettings() table.Settings {
	return table.Settings{Columns: o.Columns, DateOrder: o.DateOrder, Decimal: o.Decimal}
}

func (o *Options) formats() []format.Format {
	return slices.Concat(table.Formats(o.tableSettings()), receiverFormats, []format.Format{recording.Format})
}
