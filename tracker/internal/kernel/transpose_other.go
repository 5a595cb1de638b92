//go:build !amd64

package kernel

import "github.com/trackline/trackline/kfcore/tile"

func gatherVector([]tile.Vec, *Rows) bool { return false }

func scatterVector([]tile.Vec, *Rows) bool { return false }
