package gating

type candidate struct {
	distance float64
	plot     int32
}

// queue is a binary heap with the least distance first. container/heap would
// allocate for each element.
type queue []candidate

func (q *queue) push(c candidate) {
	h := append(*q, c)
	*q = h
	for i := len(h) - 1; i > 0 && h[i].distance < h[(i-1)/2].distance; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (q *queue) pop() candidate {
	h := *q
	top := h[0]
	h[0], h = h[len(h)-1], h[:len(h)-1]
	*q = h
	for i := 0; ; {
		child := 2*i + 1
		if child+1 < len(h) && h[child+1].distance < h[child].distance {
			child++
		}
		if child >= len(h) || h[i].distance <= h[child].distance {
			return top
		}
		h[i], h[child] = h[child], h[i]
		i = child
	}
}
