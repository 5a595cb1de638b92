package filter

import (
	"unsafe"

	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/internal/kernel"
)

const vecBytes = unsafe.Sizeof(tile.Vec{})

// Where the fields of the bank's tiles lie in a row, which lists them in order.
var (
	bankAt = func() (at struct{ still, cruise, manoeuvre, abrupt, agility, pace, unreported, reported, change, scatter, reckoned, doubt, size int }) {
		var b kernel.Bank
		at.still, at.cruise = columns(unsafe.Offsetof(b.StillX)), columns(unsafe.Offsetof(b.CruiseX))
		at.manoeuvre, at.abrupt = columns(unsafe.Offsetof(b.ManoeuvreX)), columns(unsafe.Offsetof(b.AbruptX))
		at.agility, at.pace = columns(unsafe.Offsetof(b.Agility)), columns(unsafe.Offsetof(b.Pace))
		at.reported, at.reckoned = columns(unsafe.Offsetof(b.Reported)), columns(unsafe.Offsetof(b.Reckoned))
		at.unreported = columns(unsafe.Offsetof(b.Unreported))
		at.change, at.scatter = columns(unsafe.Offsetof(b.Change)), columns(unsafe.Offsetof(b.Scatter))
		at.doubt, at.size = columns(unsafe.Offsetof(b.Doubt)), columns(unsafe.Sizeof(b))
		return at
	}()
	heightAt = func() (at struct{ steady, changing, size int }) {
		var h kernel.Height
		at.steady, at.changing = columns(unsafe.Offsetof(h.SteadyX)), columns(unsafe.Offsetof(h.ChangingX))
		at.size = columns(unsafe.Sizeof(h))
		return at
	}()
)

func columns(bytes uintptr) int { return int(bytes / vecBytes) }

// A block is one Gaussian among a track's numbers: its mean, then the lower
// triangle of its covariance. The mean lists each axis's position, then each
// one's velocity, and so on.
type block struct {
	at         int
	axis, axes int // the first of its axes (east, north, up), and how many
	orders     int // 1 for position, 2 with velocity, 3 with acceleration
}

func (b block) states() int { return b.axes * b.orders }

// state returns the place in a [Gaussian] of b's state i.
func (b block) state(i int) int { return i/b.axes*3 + b.axis + i%b.axes }

func (b block) size() int { return b.states() * (b.states() + 3) / 2 }

// A mixture is the modes that describe some of the axes.
type mixture struct {
	at, size int // of all its numbers, which move as one kind of tile; the weights come first
	modes    []block
	// merged describes the tile into which the modes are merged. With one mode
	// that is the mixture's own tile.
	merged block
}

func single(b block) mixture { return mixture{size: b.size(), modes: []block{b}, merged: b} }

// A layout says how a model fills a row. Its first mixture holds the horizontal axes.
type layout []mixture

func (l layout) size() int { return l[len(l)-1].at + l[len(l)-1].size }

// layouts returns those of a track without a height, and with one.
func layouts(kind Kind) (level, tall layout) {
	if kind != Auto {
		orders := map[Kind]int{CV: 2, CA: 3}[kind]
		return layout{single(block{0, 0, 2, orders})}, layout{single(block{0, 0, 3, orders})}
	}
	bank := mixture{size: bankAt.size, merged: block{0, 0, 2, 2}, modes: []block{
		{bankAt.still, 0, 2, 1}, {bankAt.cruise, 0, 2, 2}, {bankAt.manoeuvre, 0, 2, 3}, {bankAt.abrupt, 0, 2, 2}}}
	height := mixture{at: bank.size, size: heightAt.size, merged: block{0, 2, 1, 2}, modes: []block{
		{bank.size + heightAt.steady, 2, 1, 2}, {bank.size + heightAt.changing, 2, 1, 2}}}
	return layout{bank}, layout{bank, height}
}

// each calls f with the place in a [Gaussian] of each of b's numbers: (i, -1) for
// the mean, and (i, j) for the covariance.
func (b block) each(f func(at, i, j int)) {
	var index [States]int
	n := b.states()
	for i := range n {
		index[i] = b.state(i)
		f(b.at+i, index[i], -1)
	}
	at := b.at + n
	for i := range n {
		for j := range i + 1 {
			f(at, index[i], index[j])
			at++
		}
	}
}

// read sets the part of g that b covers, from the numbers that number returns.
func (b block) read(g *Gaussian, number func(at int) float64) {
	b.each(func(at, i, j int) {
		if j < 0 {
			g.X[i] = number(at)
		} else {
			g.set(i, j, number(at))
		}
	})
}

func (b block) load(t Track) (g Gaussian) {
	b.read(&g, func(at int) float64 { return t.numbers()[at] })
	return g
}

func (b block) store(t Track, g *Gaussian) {
	b.each(func(at, i, j int) {
		if j < 0 {
			t.numbers()[at] = g.X[i]
		} else {
			t.numbers()[at] = g.P[i][j]
		}
	})
}
