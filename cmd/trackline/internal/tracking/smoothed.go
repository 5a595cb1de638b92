package tracking

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"

	"github.com/trackline/trackline/cmd/trackline/internal/disksort"
	"github.com/trackline/trackline/cmd/trackline/internal/recording"
	"github.com/trackline/trackline/tracker"
)

// smoothGroup is about how many measurements are smoothed at once.
const smoothGroup = 50_000

// Smoothed is like [Recorded], but each state is estimated from all of its
// track's measurements. Targets are smoothed a group at a time and their
// updates merged on disk, so memory follows the longest track or radar area,
// not the recording.
func Smoothed(ctx context.Context, o Options, rec *recording.Recording, sink Sink) (tracker.Stats, error) {
	var stats tracker.Stats
	merged := disksort.New(disksort.DefaultMemory)
	defer merged.Close()

	groups := max(o.Partitions, int(rec.Len()/smoothGroup)+1)
	_, end := rec.Span()
	var data []byte
	var sequence uint64
	for ms, err := range rec.Groups(func(m *tracker.Measurement) int { return o.Config.Partition(m, groups) }) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return stats, err
		}
		out, part, err := tracker.Smooth(o.Config, ms, end)
		if err != nil {
			return stats, err
		}
		stats.Add(part)
		sink.Tracked(ms, out.Refusals)
		for i := range out.Updates {
			sequence++
			data = appendUpdate(data[:0], &out.Updates[i], sequence)
			if err := merged.Add(out.Updates[i].Time, data); err != nil {
				return stats, err
			}
		}
	}
	return stats, writeMerged(ctx, merged, sink)
}

func writeMerged(ctx context.Context, merged *disksort.Sorter, sink Sink) error {
	if err := merged.Finish(); err != nil {
		return err
	}
	var updates []tracker.Update
	for record, err := range merged.All() {
		if err != nil {
			return err
		}
		if updates = append(updates, decodeUpdate(record)); len(updates) == defaultBatch {
			if err := cmp.Or(sink.Write(updates), ctx.Err()); err != nil {
				return err
			}
			updates = updates[:0]
		}
	}
	return sink.Write(updates)
}

func numbersOf(u *tracker.Update) [11]*float64 {
	p, v, e := &u.Position, &u.Velocity, &u.Ellipse
	return [...]*float64{&p[0], &p[1], &p[2], &v[0], &v[1], &v[2], &e[0], &e[1], &e[2], &u.NIS, &u.Information}
}

// appendUpdate appends all of u but its time, as bytes that sort by track and
// then by sequence. They never outlive the process, so they have no version.
func appendUpdate(b []byte, u *tracker.Update, sequence uint64) []byte {
	// No byte of UTF-8 is 0xff, so adding one frees 0 to end the name.
	for _, c := range []byte(u.Track) {
		b = append(b, c+1)
	}
	b = binary.BigEndian.AppendUint64(append(b, 0), sequence)
	for _, name := range [...]string{u.Label, u.Sensor} {
		b = append(append(b, byte(len(name))), name...)
	}
	b = append(b, byte(u.Status), byte(u.Gate), byte(u.Motion), byte(u.Frame), 0)
	if u.HasVertical {
		b[len(b)-1] = 1
	}
	for _, v := range numbersOf(u) {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(*v))
	}
	for _, v := range u.Covariance {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}

func decodeUpdate(r disksort.Record) tracker.Update {
	b, track := r.Data, make([]byte, 0, 2*tracker.MaxNameLength)
	for ; b[0] != 0; b = b[1:] {
		track = append(track, b[0]-1)
	}
	b = b[1+8:]
	u := tracker.Update{Time: r.Key, Track: string(track)}
	for _, name := range [...]*string{&u.Label, &u.Sensor} {
		end := 1 + int(b[0])
		*name, b = string(b[1:end]), b[end:]
	}
	u.Status, u.Gate, u.Motion = tracker.Status(b[0]), tracker.Gate(b[1]), tracker.Motion(b[2])
	u.Frame, u.HasVertical, b = tracker.Frame(b[3]), b[4] == 1, b[5:]
	for _, v := range numbersOf(&u) {
		*v, b = math.Float64frombits(binary.LittleEndian.Uint64(b)), b[8:]
	}
	for ; len(b) > 0; b = b[8:] {
		u.Covariance = append(u.Covariance, math.Float64frombits(binary.LittleEndian.Uint64(b)))
	}
	return u
}
