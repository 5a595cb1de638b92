// Package recent remembers, in bounded memory, what one message gives and later
// ones need, such as a ship's name.
package recent

// Keys is how many keys a [Map] is sure to remember. It holds at most
// twice as many.
const Keys = 100_000

// A Map keeps the values of the keys last used. Its zero value is empty.
type Map[K comparable, V any] struct {
	young, old map[K]V
}

// Get returns the value of key, or the zero value.
func (r *Map[K, V]) Get(key K) V {
	v, ok := r.young[key]
	if !ok {
		if v, ok = r.old[key]; ok {
			r.Put(key, v)
		}
	}
	return v
}

// Put sets the value of key.
func (r *Map[K, V]) Put(key K, v V) {
	if r.young == nil || len(r.young) >= Keys {
		r.young, r.old = map[K]V{}, r.young
	}
	r.young[key] = v
}
