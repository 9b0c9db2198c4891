package ledger

import (
	"sync/atomic"
	"time"
)

// clock runs as its source does, from wherever it was last set.
type clock struct {
	source func() time.Time
	ahead  atomic.Int64 // a time.Duration
}

func (c *clock) set(t time.Time) { c.ahead.Store(int64(t.Sub(c.source()))) }

// Now reads the chain's clock.
func (l *Ledger) Now() time.Time { return l.clock.source().Add(time.Duration(l.clock.ahead.Load())) }
