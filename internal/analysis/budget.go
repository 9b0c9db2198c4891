package analysis

import (
	"context"
	"math"
)

const (
	// Unlimited is the budget of a command, which only its user stops. Each
	// search within it still takes a share of limited size.
	Unlimited = math.MaxInt64

	// CheckSteps is what authz's look at one factor or one signer costs.
	CheckSteps = 15

	// pollSteps is how much work, well under a millisecond, passes between two looks at the context.
	pollSteps = 50_000
)

// A Budget bounds the work of one request, in steps of about one weight added.
// Once it is spent nothing more is found, and no answer is "no" or "safe".
type Budget struct {
	left   int64
	parent *Budget

	ctx       context.Context // nil in a share
	untilPoll int64
}

// NewBudget returns a budget of so many steps, which also ends when ctx does.
func NewBudget(ctx context.Context, steps int64) *Budget { return &Budget{left: steps, ctx: ctx} }

// Share returns a budget of at most so many steps, which are spent from b too.
func (b *Budget) Share(steps int64) *Budget { return &Budget{left: min(steps, b.left), parent: b} }

// Spend counts work, and reports whether more may be done.
func (b *Budget) Spend(steps int64) bool {
	if b.Spent() {
		return false
	}
	b.left -= steps
	b.untilPoll -= steps
	switch {
	case b.parent != nil && !b.parent.Spend(steps):
		b.Exhaust()
	case b.parent == nil && b.untilPoll < 0:
		b.untilPoll = pollSteps
		if b.Err() != nil {
			b.Exhaust()
		}
	}
	return !b.Spent()
}

// Spent reports whether the budget has run out.
func (b *Budget) Spent() bool { return b.left < 0 }

// Left returns the steps that remain.
func (b *Budget) Left() int64 { return max(b.left, 0) }

// Exhaust ends this budget, and not the one that it is a share of.
func (b *Budget) Exhaust() { b.left = -1 }

// Reserve sets steps aside until release is called, so that the work in between cannot use them up.
func (b *Budget) Reserve(steps int64) (release func()) {
	b.left -= steps
	return func() {
		if steps > 0 {
			b.left = b.Left() + steps
		}
	}
}

// Err returns the error of the request's context, if that has ended.
func (b *Budget) Err() error { return b.Context().Err() }

// Context returns the request's context.
func (b *Budget) Context() context.Context {
	if b.parent != nil {
		return b.parent.Context()
	}
	return b.ctx
}
