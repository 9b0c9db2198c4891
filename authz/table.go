package authz

// A table numbers distinct values in the order they are added. It scans while
// it is short, so that an ordinary check allocates nothing.
type table[T comparable] struct {
	items []T
	index map[T]int // nil while items is short
}

// find returns the number of v, or -1.
func (t *table[T]) find(v T) int {
	if t.index != nil {
		if i, found := t.index[v]; found {
			return i
		}
		return -1
	}
	for i := range t.items {
		if t.items[i] == v {
			return i
		}
	}
	return -1
}

// add numbers v, which must be new.
func (t *table[T]) add(v T) {
	t.items = append(t.items, v)
	if t.index != nil {
		t.index[v] = len(t.items) - 1
	} else if len(t.items) > 2*shortList {
		t.index = make(map[T]int, 2*len(t.items))
		for i, item := range t.items {
			t.index[item] = i
		}
	}
}

// fill replaces the contents with the distinct values given.
func (t *table[T]) fill(values []T) {
	t.items, t.index = t.items[:0], nil
	for _, v := range values {
		if t.find(v) < 0 {
			t.add(v)
		}
	}
}
