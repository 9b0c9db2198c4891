package ledger

// cache keeps recently used values within a budget of bytes. It has two
// generations: what is used moves to the young one, and when that has taken
// half of the budget the old one is dropped.
type cache[K comparable, V any] struct {
	young, old map[K]sized[V]
	bytes      int // of young
}

type sized[V any] struct {
	value V
	bytes int
}

func (c *cache[K, V]) get(k K) (V, bool) {
	e, ok := c.young[k]
	if !ok {
		if e, ok = c.old[k]; ok {
			c.put(k, e.value, e.bytes)
		}
	}
	return e.value, ok
}

func (c *cache[K, V]) put(k K, v V, bytes int) {
	if c.young == nil {
		c.young = map[K]sized[V]{}
	}
	c.bytes += bytes - c.young[k].bytes
	c.young[k] = sized[V]{v, bytes}
	delete(c.old, k)
}

func (c *cache[K, V]) delete(k K) {
	c.bytes -= c.young[k].bytes
	delete(c.young, k)
	delete(c.old, k)
}

// trim is the only method that drops values unasked.
func (c *cache[K, V]) trim(budget int) {
	if c.bytes > budget/2 {
		clear(c.old)
		c.young, c.old, c.bytes = c.old, c.young, 0
	}
}
