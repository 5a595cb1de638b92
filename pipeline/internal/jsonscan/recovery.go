package jsonscan

// A Recovery finds the record after one whose syntax is broken: the next brace
// that begins a line, or that follows the closing of the broken record's own. It
// does not look at quotes, which may be what is broken.
type Recovery struct {
	depth             int
	closed, lineStart bool
}

// Find is given the text from the start of the broken record on, in any pieces.
// It returns the index of the next record in this piece, or -1.
func (r *Recovery) Find(text []byte) int {
	for i, c := range text {
		switch c {
		case ' ', '\t', '\r', ',':
			continue
		case '\n':
			r.lineStart = true
			continue
		case '{':
			if r.closed || r.lineStart {
				return i
			}
			r.depth++
		case '}':
			r.depth--
		}
		r.closed, r.lineStart = c == '}' && r.depth <= 0, false
	}
	return -1
}
