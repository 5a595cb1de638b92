package table

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestTableBehavesLikeAMap(t *testing.T) {
	type entry struct {
		number float64
		label  string
		handed string // the label as the table gave it, which must never change
	}
	random := rand.New(rand.NewPCG(1, 1))
	table, want := New(3), map[string]entry{}
	for step := range 200_000 {
		n := random.IntN(3000)
		name := strconv.Itoa(n) + strings.Repeat("-", n%40)
		var key [1]Key
		table.SetKey(&key[0], name)
		table.Prefetch(key[:], 3)
		s := table.Find(name, &key[0])
		e, known := want[name]
		switch {
		case known != (s != None):
			t.Fatalf("step %d: %q is found: %v, want %v", step, name, !known, known)
		case !known:
			s = table.Add(name)
			if slices.Max(table.Row(s)) != 0 || table.Label(s) != "" {
				t.Fatalf("step %d: a new row is not empty", step)
			}
		case table.Row(s)[2] != e.number || table.Label(s) != e.label || e.handed != e.label || string(table.AppendName(nil, s)) != name:
			t.Fatalf("step %d: %q holds %v and %q, want %v", step, name, table.Row(s), table.Label(s), e)
		case random.IntN(3) == 0:
			generation := table.Generation(s)
			if table.Remove(s); table.Generation(s) == generation {
				t.Fatal("a removed row keeps its generation")
			}
			delete(want, name)
			continue
		}
		label := strings.Repeat(string(rune('a'+step%26)), random.IntN(MaxText+1))
		table.Row(s)[2] = float64(step)
		table.SetLabel(s, label)
		want[name] = entry{float64(step), label, table.Label(s)}
	}
	if got := len(slices.Collect(table.Slots())); got != len(want) || table.Len() != len(want) {
		t.Errorf("%d slots and a length of %d, want %d", got, table.Len(), len(want))
	}
	if bytes := len(table.texts.chunks) * chunkBytes; bytes > 3*table.texts.kept {
		t.Errorf("the arena holds %d bytes for %d in use", bytes, table.texts.kept)
	}
}
