package recent

import (
	"testing"
)

func TestKeepsWhatIsUsedAndStaysBounded(t *testing.T) {
	var m Map[int, int]
	m.Put(-1, 7)
	m.Put(-2, 8)
	for i := range 3 * Keys {
		if m.Put(i, i); i%1000 == 0 && m.Get(-1) != 7 {
			t.Fatalf("a key in use was lost after %d others", i)
		}
	}
	if n := len(m.young) + len(m.old); n > 2*Keys || m.Get(-2) != 0 {
		t.Errorf("holds %d keys, and an unused one is %d", n, m.Get(-2))
	}
}
