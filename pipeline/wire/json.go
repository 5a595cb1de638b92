package wire

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/jsonscan"
	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/tracker"
)

// Limits of one JSON message.
const (
	maxJSONBytes  = 64 << 20 // the most that a NATS server can be set to carry
	maxJSONErrors = 10_000
)

// DecodeJSON appends to dst the valid measurements in data, which is a JSON
// object, an array of objects, or lines of either. A record with no sensor takes
// sensor, and one with no time takes arrival, in Unix nanoseconds. Unknown keys
// are ignored. The measurements share no memory with data.
//
// Each bad record gives one error, which names its place and wraps a
// [*tracker.FieldError] if one field is at fault; the other records are still
// read, after broken syntax too. A message is at most 64 MiB and nested at most
// 32 deep, and is given up after 10,000 bad records.
func DecodeJSON(dst []tracker.Measurement, data []byte, sensor string, arrival int64) ([]tracker.Measurement, []error) {
	if len(data) > maxJSONBytes {
		return dst, []error{fmt.Errorf("the message has %d bytes; the limit is %d", len(data), maxJSONBytes)}
	}
	d := jsonMessage{out: dst, sensor: sensor, arrival: arrival}
	d.Data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if d.Peek(); d.Pos == len(d.Data) {
		return dst, []error{errors.New("the message is empty")}
	}
	for d.skipSeparators(); d.Pos < len(d.Data); d.skipSeparators() {
		if len(d.errs) >= maxJSONErrors {
			return d.out, append(d.errs, fmt.Errorf("the rest of the message was not read, after %d bad records", maxJSONErrors))
		}
		d.record()
	}
	if d.inArray {
		d.records++
		d.report(d.Pos, jsonscan.ErrShort)
	}
	return d.out, d.errs
}

// jsonMessage is the state of one call of DecodeJSON.
type jsonMessage struct {
	jsonscan.Scanner
	sensor  string
	arrival int64
	out     []tracker.Measurement
	errs    []error

	inArray        bool
	records        int
	lines, counted int // line ends in Data[:counted]
}

// skipSeparators steps over the brackets and commas between records.
func (d *jsonMessage) skipSeparators() {
	for {
		switch c := d.Peek(); {
		case c == '[' && !d.inArray, c == ']' && d.inArray:
			d.inArray = !d.inArray
		case c != ',':
			return
		}
		d.Pos++
	}
}

func (d *jsonMessage) record() {
	start := d.Pos
	d.records++
	d.out = append(d.out, tracker.Measurement{Time: d.arrival, Sensor: d.sensor})
	err := d.object(&d.out[len(d.out)-1])
	if d.Err != nil {
		err = d.Err
		d.resume(start)
	}
	if err != nil {
		d.out = d.out[:len(d.out)-1]
		d.report(start, err)
	}
}

// resume moves to the record after the broken one at start.
func (d *jsonMessage) resume(start int) {
	if i := new(jsonscan.Recovery).Find(d.Data[start:]); i >= 0 {
		d.Reset(d.Data, start+i)
	} else {
		d.Pos, d.inArray = len(d.Data), false
	}
}

func (d *jsonMessage) report(at int, err error) {
	d.lines += bytes.Count(d.Data[d.counted:at], []byte{'\n'})
	d.counted = at
	d.errs = append(d.errs, fmt.Errorf("record %d (line %d): %w", d.records, d.lines+1, err))
}

// object reads one record to its end, and returns its first fault.
func (d *jsonMessage) object(m *tracker.Measurement) (err error) {
	if c := d.Peek(); c != '{' && !d.inArray {
		d.Fail("an object")
	}
	if kind, _ := d.Value(); kind != jsonscan.Object {
		d.Leave(kind, 0)
		return errors.New("not a JSON object")
	}
	var numbers field.Numbers
	for first := true; d.More('}', first); first = false {
		f := field.Named(d.Key())
		kind, text := d.Value()
		d.Leave(kind, 1)
		if f == field.Count || kind == jsonscan.Null || err != nil {
			continue
		}
		if reason := setJSONField(m, &numbers, f, kind, text); reason != "" {
			err = &tracker.FieldError{Field: f.String(), Reason: reason}
		}
	}
	if err != nil {
		return err
	}
	if err := numbers.Store(m); err != nil {
		return err
	}
	return m.Validate()
}

// setJSONField stores one value, or returns why it cannot.
func setJSONField(m *tracker.Measurement, numbers *field.Numbers, f field.Field, kind jsonscan.Kind, text []byte) string {
	switch {
	case kind >= jsonscan.Object:
		return "must be one value, not an object or array"
	case len(text) == 0:
		return ""
	case f == field.Time:
		return setJSONTime(&m.Time, text)
	case f == field.ID:
		return setJSONName(&m.ID, kind, text)
	case f == field.Sensor:
		return setJSONName(&m.Sensor, kind, text)
	case f == field.Label:
		return setJSONName(&m.Label, kind, text)
	}
	v, ok := scalar.ParseFloat(text)
	if !ok {
		return scalar.Quote(text) + " is not a finite number"
	}
	numbers.Set(f, v)
	return ""
}

func setJSONName(name *string, kind jsonscan.Kind, text []byte) string {
	if kind == jsonscan.Word {
		if _, ok := scalar.ParseFloat(text); !ok {
			return scalar.Quote(text) + " is neither a string nor a number"
		}
		text = bytes.TrimSuffix(text, []byte(".0")) // 7.0 and 7 are one number
	}
	if *name != string(text) {
		*name = string(text)
	}
	return ""
}

func setJSONTime(t *int64, text []byte) string {
	var ok bool
	if *t, _, ok = scalar.ParseRFC3339(text); ok {
		return ""
	}
	if *t, ok = scalar.ParseScaled(text, scalar.Seconds); ok {
		return ""
	}
	if _, ok = scalar.ParseFloat(text); ok {
		return scalar.Quote(text) + " is too large for Unix seconds: divide milliseconds by 1000"
	}
	return scalar.Quote(text) + " is neither RFC 3339, such as 2024-05-01T12:00:00Z, nor Unix seconds"
}

// AppendMeasurementJSON appends m as one JSON object, which [DecodeJSON] reads
// back exactly. Numbers that are not finite are left out.
func AppendMeasurementJSON(b []byte, m *tracker.Measurement) []byte {
	start := len(b)
	if m.Time != scalar.NoTime {
		b = append(scalar.AppendTime(append(b, `,"time":"`...), m.Time), '"')
	}
	b = appendJSONName(b, `,"id":`, m.ID)
	b = appendJSONName(b, `,"sensor":`, m.Sensor)
	var numbers field.Numbers
	numbers.Load(m)
	for f := field.Lat; f <= field.SensorZ; f++ {
		if numbers.Has(f) {
			b = append(append(append(b, `,"`...), f.String()...), `":`...)
			b = scalar.AppendExact(b, numbers.Value[f])
		}
	}
	if b = appendJSONName(b, `,"label":`, m.Label); len(b) == start {
		return append(b, "{}"...)
	}
	b[start] = '{' // over the first comma
	return append(b, '}')
}

func appendJSONName(b []byte, key, name string) []byte {
	if name == "" {
		return b
	}
	return scalar.AppendJSONString(append(b, key...), name)
}
