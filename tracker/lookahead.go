package tracker

// A lookahead fetches tracks from memory while earlier measurements are worked
// on. With many tracks each look-up misses the cache twice, in the index and in
// the row, and a miss takes longer than all the arithmetic. So as each measurement
// is finished, the row of the one a batch later is asked for, and the index entry
// of the one a little after that.
type lookahead struct {
	ms     []Measurement
	next   int // the measurement whose row is asked for next
	hashes [2 * batchSize]uint32
}

// indexLead is how many measurements the index is fetched ahead of the rows.
const indexLead = 16

// begin starts on some input, and asks for all of its first batch.
func (a *lookahead) begin(t *Tracker, ms []Measurement) {
	a.ms, a.next = ms, 0
	for i := range min(indexLead, len(ms)) {
		a.fetchIndex(t, i)
	}
	for range min(batchSize, len(ms)) {
		a.step(t)
	}
}

func (a *lookahead) fetchIndex(t *Tracker, i int) {
	hash := t.rows.Hash(a.ms[i].targetName())
	a.hashes[uint(i)%uint(len(a.hashes))] = hash
	t.rows.PrefetchIndex(hash)
}

// hash returns that of measurement i, which is in the batch that begins now.
func (a *lookahead) hash(i int) uint32 { return a.hashes[uint(i)%uint(len(a.hashes))] }

func (a *lookahead) step(t *Tracker) {
	i := a.next
	if i >= len(a.ms) {
		return
	}
	if a.next++; i+indexLead < len(a.ms) {
		a.fetchIndex(t, i+indexLead)
	}
	t.rows.PrefetchRow(a.hash(i), lifeWords+t.model.WordsFor(a.ms[i].Has&HasVertical != 0))
}
