package who

import (
	"math"

	"github.com/topi-auth/topi/internal/limits"
)

// A Budget bounds the work of the questions that share it, in steps of about
// one factor looked at. It is not safe for concurrent use.
type Budget struct {
	left int64
	pool *Pool
}

// NewBudget returns a budget of so many steps; 0 means limits.WhoWork.
func NewBudget(steps int64) *Budget {
	if steps <= 0 {
		steps = limits.WhoWork
	}
	return NewPool(0).Budget(steps)
}

// Spent reports whether the budget has run out. From then on nothing more is
// found, and no answer is "no".
func (b *Budget) Spent() bool { return b.left < 0 }

func (b *Budget) spend(steps int64) bool {
	if b.left < 0 {
		return false
	}
	b.left -= steps
	if b.pool.left -= steps; b.pool.left < 0 {
		b.exhaust()
	}
	return b.left >= 0
}

func (b *Budget) exhaust() { b.left = -1 }

// A Pool bounds the sum of several budgets. It is not safe for concurrent use.
type Pool struct{ left int64 }

// NewPool returns a pool of so many steps; 0 means no bound.
func NewPool(steps int64) *Pool {
	if steps <= 0 {
		steps = math.MaxInt64
	}
	return &Pool{left: steps}
}

// Budget returns a budget of at most so many steps that also draws on the pool.
func (p *Pool) Budget(steps int64) *Budget { return &Budget{left: steps, pool: p} }
