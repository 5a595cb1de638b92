package tracker

import (
	"strconv"
	"unsafe"

	"github.com/trackline/trackline/tracker/internal/filter"
	"github.com/trackline/trackline/tracker/internal/table"
)

// A life is what the tracker keeps of an identified track beside its estimate.
// It begins the track's row, so it holds no pointer; with it, a row under
// "model: cv" is five cache lines.
type life struct {
	time    int64     // of the last fix, used or rejected
	arrival int64     // of that fix, on the track's clock; of a rival, the time of its track's last used fix
	seen    [3]uint32 // fingerprints of the latest fixes at that time

	interval         float32 // the usual seconds between fixes
	nis, information float32 // of the last update
	sensor           uint16  // of the last fix
	clock            uint16

	hits   uint8 // fixes used, up to 255
	misses uint8 // outliers in a row; of a rival, its track's good fixes in a row
	twins  uint8 // bit n is set while the track id~(n+2) lives
	flags  flags
}

type flags uint8

const (
	lastGate flags = 3 // the Gate of the last update

	inWave   flags = 1 << (iota + 1) // a fix of it waits in the batch
	hasRival                         // see recover.go
	isRival
	isTwin
	// A dormant track has ended, and stays only to lead to its twins. A dormant
	// rival is what its track was before a jump in time.
	dormant
)

const lifeWords = int(unsafe.Sizeof(life{}) / 8)

// A track is a view of one row.
type track struct {
	*life
	filter.Track
	slot table.Slot
}

func trackIn(rows *table.Table, s table.Slot) track {
	row := rows.Row(s)
	return track{(*life)(unsafe.Pointer(&row[0])), filter.At(row[lifeWords:]), s}
}

func (t *Tracker) track(s table.Slot) track { return trackIn(t.rows, s) }

func (l *life) is(f flags) bool { return l.flags&f != 0 }

// shown reports whether the row is a track that users see.
func (l *life) shown() bool { return !l.is(isRival | dormant) }

func (l *life) status() Status {
	switch {
	case l.hits < 2:
		return Tentative
	case Gate(l.flags&lastGate) == GateRejected:
		return Coasting
	}
	return Confirmed
}

// A twin's row is named by its id, twinMark and its number; a rival's, by its
// track's row and rivalMark. Neither mark can stand in UTF-8, and so in an id.
const (
	twinMark  = 0xff
	rivalMark = 0xfe
	firstTwin = 2
	maxTwins  = 8
)

// relative returns the name of the row that is k's with a suffix. It lasts until
// the next use of t.key.
func (t *Tracker) relative(k track, suffix ...byte) string {
	t.key = append(t.rows.AppendName(t.key[:0], k.slot), suffix...)
	return unsafe.String(&t.key[0], len(t.key))
}

func (t *Tracker) find(name string) (track, bool) {
	var key table.Key
	t.rows.SetKey(&key, name)
	s := t.rows.Find(name, &key)
	if s == table.None {
		return track{}, false
	}
	return t.track(s), true
}

// head returns the track that holds the id of k, which may be a twin of it.
func (t *Tracker) head(k track) track {
	if k.is(isTwin) {
		name := t.relative(k)
		k, _ = t.find(name[:len(name)-2])
	}
	return k
}

// name returns the name under which k is shown.
func (t *Tracker) name(k track) string {
	t.key = t.rows.AppendName(t.key[:0], k.slot)
	if n := len(t.key); k.is(isTwin) {
		t.key = strconv.AppendInt(append(t.key[:n-2], '~'), int64(t.key[n-1]), 10)
	}
	return string(t.key)
}

// describe sets all of u but its names, from k and its estimate r.
func (k track) describe(r *filter.Result, u *Update) {
	u.Time, u.Status, u.Gate, u.Motion = k.time, k.status(), Gate(k.flags&lastGate), Motion(r.Mode)
	if u.Frame, u.HasVertical = Flat, k.Vertical; k.Geodetic {
		u.Frame = Geodetic
	}
	// One at a time, as they were just stored: a wider load would wait for those stores.
	u.Position[0], u.Position[1], u.Position[2] = r.Position[0], r.Position[1], r.Position[2]
	u.Velocity[0], u.Velocity[1], u.Velocity[2] = r.Velocity[0], r.Velocity[1], r.Velocity[2]
	u.Ellipse[0], u.Ellipse[1], u.Ellipse[2] = r.Ellipse[0], r.Ellipse[1], r.Ellipse[2]
	u.NIS, u.Information, u.Covariance = r.NIS, r.Information, nil
}

// packCovariance fills an [Update.Covariance].
func packCovariance(x *filter.Gaussian, into []float64) []float64 {
	into = into[:0]
	for i := range 6 {
		into = append(into, x.P[i][:i+1]...)
	}
	return into
}

// setModel puts the tracks under a new model.
func (t *Tracker) setModel(model *filter.Model) {
	old, oldRows := t.model, t.rows
	t.model, t.batch.wave = model, model.NewWave(batchSize)
	if old != nil && old.Kind == model.Kind {
		return
	}
	t.rows = table.New(lifeWords + model.Words())
	if old == nil {
		return
	}
	for s := range oldRows.Slots() {
		from := trackIn(oldRows, s)
		to := t.track(t.rows.Add(string(oldRows.AppendName(nil, s))))
		*to.life = *from.life
		t.rows.SetLabel(to.slot, oldRows.Label(s))
		var r filter.Result
		old.View(from.Track, &r)
		model.Adopt(to.Track, *from.Head, &r, new(old.Gaussian(from.Track)))
	}
	t.rewatch()
}
