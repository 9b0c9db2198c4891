package remote

import (
	"context"
	"sync"
)

// A Memo reads the value of each key once. Its zero value is ready, and it is
// safe for concurrent use.
type Memo[K comparable, V any] struct {
	readings sync.Map // K to *reading[V]
}

type reading[V any] struct {
	done      chan struct{}
	value     V
	err       error
	abandoned bool // its reader's context ended, which says nothing to the others
}

// Get returns the value of key, from read if nobody has read it or is reading it.
// A failure is shared with those who waited for it, and then forgotten.
func (m *Memo[K, V]) Get(ctx context.Context, key K, read func() (V, error)) (none V, _ error) {
	for {
		known, begun := m.readings.Load(key)
		if !begun {
			known, begun = m.readings.LoadOrStore(key, &reading[V]{done: make(chan struct{})})
		}
		r := known.(*reading[V])
		if !begun {
			m.fill(ctx, key, r, read)
			return r.value, r.err
		}
		if err := r.wait(ctx); err != nil {
			return none, err
		}
		if !r.abandoned {
			return r.value, r.err
		}
	}
}

func (m *Memo[K, V]) fill(ctx context.Context, key K, r *reading[V], read func() (V, error)) {
	r.abandoned = true // if read panics
	defer func() {
		if r.abandoned || r.err != nil {
			m.readings.Delete(key)
		}
		close(r.done)
	}()
	r.value, r.err = read()
	r.abandoned = r.err != nil && ctx.Err() != nil
}

// wait does not fail for a reading that is done, even after ctx has ended.
func (r *reading[V]) wait(ctx context.Context) error {
	select {
	case <-r.done:
		return nil
	default:
	}
	select {
	case <-r.done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
