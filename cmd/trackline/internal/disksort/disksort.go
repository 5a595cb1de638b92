// Package disksort sorts more records than fit in memory.
//
// Records are sorted in runs of a fixed size. If there is more than one, the
// runs go to a temporary file and are merged as they are read back.
package disksort

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"slices"
)

// DefaultMemory is a budget, in bytes, at which sorting is no slower than with more.
const DefaultMemory = 16 << 20

// A Record is ordered by its Key, then by the bytes of its Data.
type Record struct {
	Key  int64
	Data []byte
}

func compare(a, b Record) int {
	if a.Key != b.Key {
		return cmp.Compare(a.Key, b.Key)
	}
	return bytes.Compare(a.Data, b.Data)
}

// An entry is a record in the arena. It has no pointer for the collector to scan.
type entry struct {
	key        int64
	start, end uint32
}

const (
	entrySize  = 16
	headerSize = 10 // on disk: the key, and the length of the data
)

// A Sorter takes records, then gives them back in order any number of times.
type Sorter struct {
	memory  int
	arena   []byte
	entries []entry

	file *os.File
	ends []int64 // of each run in file
}

// New returns a sorter that holds about this many bytes in memory.
func New(memory int) *Sorter { return &Sorter{memory: memory} }

// Add copies one record, of at most 65,535 bytes.
func (s *Sorter) Add(key int64, data []byte) error {
	if len(data) > math.MaxUint16 {
		return fmt.Errorf("a record of %d bytes is too long to sort", len(data))
	}
	if len(s.arena)+len(s.entries)*entrySize >= s.memory {
		if err := s.spill(); err != nil {
			return err
		}
	}
	start := len(s.arena)
	s.arena = append(s.arena, data...)
	s.entries = append(s.entries, entry{key, uint32(start), uint32(len(s.arena))})
	return nil
}

// Finish ends the adding.
func (s *Sorter) Finish() error {
	if s.file == nil {
		s.sortRun()
		return nil
	}
	err := s.spill()
	s.arena, s.entries = nil, nil
	return err
}

// All yields the records in order, after Finish. The Data of each is good until
// the next. An error is the last thing yielded.
func (s *Sorter) All() iter.Seq2[Record, error] {
	if s.file != nil {
		return s.merge
	}
	return func(yield func(Record, error) bool) {
		for _, e := range s.entries {
			if !yield(s.record(e), nil) {
				return
			}
		}
	}
}

// Close frees the temporary file.
func (s *Sorter) Close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
	*s = Sorter{}
}

func (s *Sorter) record(e entry) Record { return Record{e.key, s.arena[e.start:e.end]} }

func (s *Sorter) sortRun() {
	slices.SortFunc(s.entries, func(a, b entry) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return compare(s.record(a), s.record(b))
	})
}

// spill moves the records in memory to the file, as one run.
func (s *Sorter) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "trackline-sort-"); err != nil {
			return diskError(err)
		}
		// Where an open file can lose its name, even a kill leaves nothing behind.
		os.Remove(s.file.Name())
	}
	s.sortRun()
	w := bufio.NewWriterSize(s.file, 256<<10)
	for _, e := range s.entries {
		b := binary.LittleEndian.AppendUint64(w.AvailableBuffer(), uint64(e.key))
		b = binary.LittleEndian.AppendUint16(b, uint16(e.end-e.start))
		if _, err := w.Write(append(b, s.record(e).Data...)); err != nil {
			return diskError(err)
		}
	}
	if err := w.Flush(); err != nil {
		return diskError(err)
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return diskError(err)
	}
	s.ends = append(s.ends, end)
	s.arena, s.entries = s.arena[:0], s.entries[:0]
	return nil
}

func diskError(err error) error {
	return fmt.Errorf("sorting on disk (set TMPDIR to use another folder): %w", err)
}
