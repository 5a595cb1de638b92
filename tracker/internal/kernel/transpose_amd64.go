package kernel

import "github.com/trackline/trackline/kfcore/tile"

// The assembly moves blocks of four columns; the last block overlaps the one before.
const leastColumns = 4

func gatherVector(columns []tile.Vec, rows *Rows) bool {
	if len(columns) < leastColumns || tile.Backend() == tile.Go {
		return false
	}
	gatherAVX2(&columns[0], len(columns), rows)
	return true
}

func scatterVector(columns []tile.Vec, rows *Rows) bool {
	if len(columns) < leastColumns || tile.Backend() == tile.Go {
		return false
	}
	scatterAVX2(&columns[0], len(columns), rows)
	return true
}

//go:noescape
func gatherAVX2(columns *tile.Vec, n int, rows *Rows)

//go:noescape
func scatterAVX2(columns *tile.Vec, n int, rows *Rows)
