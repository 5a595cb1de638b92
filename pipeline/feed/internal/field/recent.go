package field

// MaxRecent is how many keys a [Recent] is sure to remember. It holds at most
// twice as many.
const MaxRecent = 100_000

// Recent remembers a field that one message gives and later ones need, such as
// a ship's name, for the keys last used. Its zero value is empty.
type Recent[K comparable, V any] struct {
	young, old map[K]V
}

// Get returns the value of key, or the zero value.
func (r *Recent[K, V]) Get(key K) V {
	v, ok := r.young[key]
	if !ok {
		if v, ok = r.old[key]; ok {
			r.Put(key, v)
		}
	}
	return v
}

// Put sets the value of key.
func (r *Recent[K, V]) Put(key K, v V) {
	if r.young == nil || len(r.young) >= MaxRecent {
		r.young, r.old = map[K]V{}, r.young
	}
	r.young[key] = v
}
