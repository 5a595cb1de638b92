package disksort

import (
	"bufio"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// A run reads one sorted stretch of the file.
type run struct {
	r    *bufio.Reader
	head Record
}

// advance reads the next record into head, or returns io.EOF.
func (r *run) advance() error {
	header, err := r.r.Peek(headerSize)
	if err != nil {
		return err
	}
	r.head.Key = int64(binary.LittleEndian.Uint64(header))
	n := int(binary.LittleEndian.Uint16(header[8:]))
	if _, err := r.r.Discard(headerSize); err != nil {
		return err
	}
	r.head.Data = slices.Grow(r.head.Data[:0], n)[:n]
	_, err = io.ReadFull(r.r, r.head.Data)
	return err
}

// runs is a heap, with the least head first.
type runs []*run

func (h runs) Len() int           { return len(h) }
func (h runs) Less(i, j int) bool { return compare(h[i].head, h[j].head) < 0 }
func (h runs) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *runs) Push(r any)        { *h = append(*h, r.(*run)) }

func (h *runs) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}

func (s *Sorter) merge(yield func(Record, error) bool) {
	// The runs share one budget, until there are thousands of them.
	buffer := min(max(s.memory/len(s.ends), 4<<10), 128<<10)
	var h runs
	var start int64
	for _, end := range s.ends {
		r := &run{r: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), buffer)}
		if err := r.advance(); err != nil {
			yield(Record{}, diskError(err))
			return
		}
		heap.Push(&h, r)
		start = end
	}
	for len(h) > 0 && yield(h[0].head, nil) {
		switch err := h[0].advance(); {
		case err == nil:
			heap.Fix(&h, 0)
		case errors.Is(err, io.EOF):
			heap.Pop(&h)
		default:
			yield(Record{}, diskError(err))
			return
		}
	}
}
