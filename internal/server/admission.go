package server

import (
	"bytes"
	"context"
	"net/http"
	"sync/atomic"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// lane bounds how many requests of one kind run, and how many wait to.
// A nil lane admits everything.
type lane struct {
	name    string
	running chan struct{}
	waiting atomic.Int64
	queue   int64
}

func newLane(name string, slots, queue int) *lane {
	return &lane{name: name, running: make(chan struct{}, slots), queue: int64(queue)}
}

// enter waits for a slot, or refuses at once if the queue is full.
func (l *lane) enter(ctx context.Context) error {
	if l == nil {
		return nil
	}
	select {
	case l.running <- struct{}{}:
		return nil
	default:
	}
	defer l.waiting.Add(-1)
	if l.waiting.Add(1) > l.queue {
		return refuse(http.StatusTooManyRequests, "too many %s are under way; try again shortly", l.name)
	}
	select {
	case l.running <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *lane) leave() {
	if l != nil {
		<-l.running
	}
}

// hold counts n more bytes against the server's budget until the call ends,
// and refuses if that is spent. A call's first bytes are free, unless replies
// that could not be refused have taken the budget twice over.
func (c *call) hold(n int) error {
	more, total := c.charge(n)
	if more > 0 && total > limits.BytesInFlight || total > 2*limits.BytesInFlight {
		c.charge(-n)
		return refuse(http.StatusServiceUnavailable, "too many large requests and replies are under way; try again shortly")
	}
	return nil
}

// charge returns what n bytes add to the server's total, and that total.
func (c *call) charge(n int) (more, total int64) {
	before := max(0, c.held-limits.SmallCall)
	c.held += n
	more = int64(max(0, c.held-limits.SmallCall) - before)
	if more == 0 {
		return 0, c.server.bytesInFlight.Load()
	}
	return more, c.server.bytesInFlight.Add(more)
}

// unheldReply returns what has been added to the reply since the last time.
func (c *call) unheldReply() int {
	more := max(0, len(c.out)-c.heldReply)
	c.heldReply += more
	return more
}

// holdValues holds what the body may take once decoded, which depends on how
// many values it has and not on its length. Commas count them from above.
func (c *call) holdValues() error {
	const perValue = 128
	values := bytes.Count(c.body, []byte{','})
	if values > limits.RequestValues {
		return refuse(http.StatusRequestEntityTooLarge, "the request's body is over the limit of %d values", limits.RequestValues)
	}
	return c.hold(perValue * values)
}

// footprint is about the memory that a transaction and its trace will take.
func footprint(t *antelope.SignedTransaction) int {
	const perAction, perLevel, perItem, perDataByte = 1024, 128, 32, 5
	size := perItem * (len(t.ContextFreeData) + len(t.Extensions))
	for _, actions := range [...][]antelope.Action{t.ContextFreeActions, t.Actions} {
		for _, a := range actions {
			size += perAction + perLevel*len(a.Authorization) + perDataByte*len(a.Data)
		}
	}
	for _, data := range t.ContextFreeData {
		size += len(data)
	}
	for _, e := range t.Extensions {
		size += len(e.Data)
	}
	return size
}

// unpack holds a transaction's footprint. That is known only afterwards, and a
// kilobyte of zlib can unpack to tens of megabytes, so such a transaction
// waits for one of a few turns.
func (c *call) unpack(p *antelope.PackedTransaction, mode ledger.Mode) (*ledger.Request, error) {
	if p.Compression != antelope.Uncompressed || len(p.PackedTransaction)+len(p.PackedContextFreeData) > limits.SmallCall {
		if err := c.server.unpacking.enter(c.ctx); err != nil {
			return nil, err
		}
		defer c.server.unpacking.leave()
	}
	request, err := ledger.NewRequest(p, mode)
	if err != nil {
		return nil, err
	}
	size := footprint(request.Signed)
	if size > limits.TransactionMemory {
		return nil, fault.TxTooBig.Errorf("the transaction has so many parts that it would take %d bytes to run, over the limit of %d", size, limits.TransactionMemory)
	}
	return request, c.hold(size)
}
