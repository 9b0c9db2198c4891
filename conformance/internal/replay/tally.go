package replay

import (
	"fmt"
	"sync"
)

// Tally counts outcomes. It is safe for concurrent use.
type Tally struct {
	mu                   sync.Mutex
	passed, held, failed int
}

// Count takes what [HeldBack.Judge] returns.
func (t *Tally) Count(held bool, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case err != nil:
		t.failed++
	case held:
		t.held++
	default:
		t.passed++
	}
}

func (t *Tally) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return fmt.Sprintf("%d passed, %d held back, %d failed", t.passed, t.held, t.failed)
}
