package main

import (
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // Windows and the scratch image have no zone database

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/pipeline/feed"
)

// inputFlags say how to read files and feeds.
type inputFlags struct {
	format, encoding, sensor string
	columns                  []string
	date, dateOrder, zone    string
	decimal                  string
}

func (f *inputFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	choiceFlag(cmd, flags, &f.format, "input-format", "format of the input (default: found from its content)", feed.Formats()...)
	flags.StringSliceVar(&f.columns, "columns", nil, "where a table has its fields, as `FIELD=COLUMN[:UNIT]`, such as time=Zeit,id=3,speed=v:kn")
	flags.StringVar(&f.date, "date", "", "first day of a recording that has only times of day, as `YYYY-MM-DD`")
	choiceFlag(cmd, flags, &f.dateOrder, "date-order", "order of day, month and year in dates such as 01/02/2024", "dmy", "mdy", "ymd")
	flags.StringVar(&f.zone, "timezone", "", "`ZONE` of times that name none, such as Europe/Oslo or +01:00 (default UTC)")
	choiceFlag(cmd, flags, &f.decimal, "decimal", "decimal mark in numbers such as 1,234", "point", "comma")
	flags.StringVar(&f.encoding, "encoding", "", "character set of the text, by `NAME`, such as windows-1251 (default UTF-8)")
	flags.StringVar(&f.sensor, "sensor", "", "`NAME` of the sensor, for measurements that give none")
}

// options returns what the flags ask for, or a usage error.
func (f *inputFlags) options() (feed.Options, error) {
	o := feed.Options{Format: f.format, Encoding: f.encoding, Sensor: f.sensor, DateOrder: f.dateOrder, Decimal: f.decimal}
	o.Columns = columnsByField(f.columns)
	var err error
	if f.date != "" {
		if o.Date, err = time.Parse(time.DateOnly, f.date); err != nil || o.Date.Year() < 1700 || o.Date.Year() >= 2250 {
			return o, usageErrorf("--date %q is not a day such as 2024-05-31", f.date)
		}
	}
	if f.zone != "" {
		if o.Zone, err = zoneNamed(f.zone); err != nil {
			return o, usageErrorf("--timezone %q is not a zone such as Europe/Oslo or +01:00", f.zone)
		}
	}
	if err := o.Validate(); err != nil {
		return o, usageError{err}
	}
	return o, nil
}

// columnsByField reads the items of --columns. A field with no = stands for the
// column at its own place in the list, and _ passes over one.
func columnsByField(items []string) map[string]string {
	columns := map[string]string{}
	for i, item := range items {
		name, column, named := strings.Cut(item, "=")
		if !named {
			var unit string
			name, unit, _ = strings.Cut(item, ":")
			column = strings.TrimSuffix(strconv.Itoa(i+1)+":"+unit, ":")
		}
		if name = strings.ToLower(strings.TrimSpace(name)); name != "" && name != "_" {
			columns[name] = strings.TrimSpace(column)
		}
	}
	return columns
}

func zoneNamed(name string) (*time.Location, error) {
	for _, layout := range []string{"Z07:00", "Z0700", "Z07"} {
		if t, err := time.Parse(layout, name); err == nil {
			_, offset := t.Zone()
			return time.FixedZone(name, offset), nil
		}
	}
	return time.LoadLocation(name)
}
