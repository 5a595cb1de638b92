// Package kernel holds the vector kernels of identified tracks, and moves tracks
// between rows, where they rest, and the tiles that kernels work on.
package kernel

import (
	"unsafe"

	"github.com/trackline/trackline/kfcore/tile"
)

// Rows points to the first number of each lane's row.
type Rows [tile.Lanes]*float64

// Skip moves each pointer on by n numbers, which must stay within its row.
func (r *Rows) Skip(n int) {
	for lane, p := range r {
		r[lane] = (*float64)(unsafe.Add(unsafe.Pointer(p), 8*n))
	}
}

// Gather sets columns[i][lane] to number i of that lane's row. Every row must
// hold at least len(columns) numbers.
func Gather(columns []tile.Vec, rows *Rows) {
	if !gatherVector(columns, rows) {
		gatherPlain(columns, rows)
	}
}

// Scatter is the inverse of [Gather]. Lanes may share a row whose contents do not matter.
func Scatter(columns []tile.Vec, rows *Rows) {
	if !scatterVector(columns, rows) {
		scatterPlain(columns, rows)
	}
}

func gatherPlain(columns []tile.Vec, rows *Rows) {
	for lane, row := range rows {
		for i, v := range unsafe.Slice(row, len(columns)) {
			columns[i][lane] = v
		}
	}
}

func scatterPlain(columns []tile.Vec, rows *Rows) {
	for lane, first := range rows {
		row := unsafe.Slice(first, len(columns))
		for i := range row {
			row[i] = columns[i][lane]
		}
	}
}
