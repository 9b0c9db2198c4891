package ledger

import (
	"bytes"
	"cmp"
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/ram"
)

// waiting is a stored delayed transaction.
type waiting struct {
	// The block that accepted it and its place there, which settles the order
	// of those that fall due together.
	published, index uint32
	trx              antelope.Transaction
}

func (w *waiting) append(b []byte) []byte {
	return w.trx.Append(le.AppendUint32(le.AppendUint32(b, w.published), w.index))
}

func (w *waiting) decode(d *decoder) {
	w.published, w.index = d.Uint32(), d.Uint32()
	own := newDecoder(bytes.Clone(d.Raw(d.Len())))
	w.trx = own.Transaction()
	d.require(own.finish() == nil)
}

// due is the block in which it runs. The sum is in 64 bits since delay_sec may
// be longer than the chain can last.
func (w *waiting) due() uint64 {
	return uint64(w.published) + uint64(w.trx.DelaySec)*uint64(blocksPerSecond)
}

func dueKey(due uint64) key { return newKey(prefixDue).number(uint32(min(due, math.MaxUint32))) }

func (w *waiting) queueKey() key { return dueKey(w.due()).number(w.published).number(w.index) }

func (w *waiting) ram() RAMDelta {
	return RAMDelta{payerOf(&w.trx), int64(ram.PerDelayed + len(w.trx.Append(nil)))}
}

// readWaiting returns nil if nothing waits under id.
func readWaiting(r store.Reader, id antelope.Checksum256) (*waiting, error) {
	return find[waiting](r, newKey(prefixDelayed).id(id))
}

// queued resolves an entry of the queue.
func queued(r store.Reader, k, value []byte) (id antelope.Checksum256, w *waiting, err error) {
	copy(id[:], value)
	w, err = readWaiting(r, id)
	if err == nil && (w == nil || len(value) != len(id) || !bytes.Equal(k, w.queueKey())) {
		err = corrupt("queue entry %x matches no delayed transaction", k)
	}
	return id, w, err
}

// delay stores the running transaction for later.
func (x *execution) delay() error {
	w := waiting{published: x.pending, trx: x.trx.Transaction}
	if x.tip.num == x.pending {
		w.index = x.tip.receipts
	}
	x.overlay.Set(newKey(prefixDelayed).id(x.trace.ID), w.append(nil))
	x.overlay.Set(w.queueKey(), bytes.Clone(x.trace.ID[:]))
	x.nextDue = uint32(min(uint64(x.nextDue), w.due()))
	x.trace.RAMDelta = new(w.ram())
	return x.addRAM(x.trace.RAMDelta.Account, x.trace.RAMDelta.Delta)
}

// dequeue removes a delayed transaction, and returns the refund for its RAM.
func (x *execution) dequeue(id antelope.Checksum256, w *waiting) (payer antelope.Name, delta int64) {
	x.overlay.Delete(newKey(prefixDelayed).id(id))
	x.overlay.Delete(w.queueKey())
	cost := w.ram()
	return cost.Account, -cost.Delta
}

// cancelDelay does nothing if the transaction has gone since the action was authorized.
func (t *turn) cancelDelay(data *antelope.CancelDelay) error {
	w, err := readWaiting(t.x.overlay, data.ID)
	if w == nil {
		return err
	}
	return t.ChargeRAM(t.x.dequeue(data.ID, w))
}

// runNextDue runs the first delayed transaction if it is due by block target,
// and else notes when it will be. Once delays are disabled, it expires instead.
func (w *writer) runNextDue(target uint32) error {
	k, value, err := w.firstQueued(dueKey(uint64(w.nextDue)))
	if k == nil {
		w.nextDue = math.MaxUint32
		return err
	}
	id, next, err := queued(w.overlay, k, value)
	if err != nil {
		return err
	}
	if w.protocol.active.Has(features.DisableDeferred1) {
		return w.putOffDelayed(k, id, w.inBlockAlways(func() error { return w.expireDelayed(id, next) }))
	}
	w.nextDue = numberAt(k, 1)
	if w.nextDue > target {
		return nil
	}
	w.pending = max(w.pending, w.nextDue)
	return w.putOffDelayed(k, id, w.inBlockAlways(func() error { return w.runDelayed(id, next) }))
}

// inBlockAlways is inBlock for what always leaves a receipt.
func (w *writer) inBlockAlways(run func() error) (err error) {
	opening := w.inBlock(func() bool {
		err = run()
		return true
	})
	return cmp.Or(opening, err)
}

// retire takes a delayed transaction off the queue, with the receipt that finish gives it.
func (x *execution) retire(w *waiting, finish func() error) error {
	return x.atomically(func() error {
		if err := x.addRAM(x.dequeue(x.trace.ID, w)); err != nil {
			return err
		}
		if err := finish(); err != nil {
			return err
		}
		x.record(x.trace.ID, *x.trace.Receipt, nil)
		return nil
	})
}

// expireDelayed drops a transaction without running it, and bills nothing.
func (w *writer) expireDelayed(id antelope.Checksum256, dropped *waiting) error {
	x := w.begin(id, &antelope.SignedTransaction{Transaction: dropped.trx}, Commit)
	return x.retire(dropped, func() error { return x.charge(Receipt{Status: Expired}) })
}

// runDelayed runs a transaction with no second check of its authorization. If
// it fails it is dropped, and its payer is billed for the attempt.
func (w *writer) runDelayed(id antelope.Checksum256, due *waiting) error {
	x := w.begin(id, &antelope.SignedTransaction{Transaction: due.trx}, Commit)
	x.published = due.published
	failure := x.retire(due, func() error {
		if err := x.runActions(nil, x.trx.Actions); err != nil {
			return err
		}
		return x.bill(Executed)
	})
	if failure == nil || store.FromBase(failure) {
		return failure
	}
	// Besides, only a store that has stopped earns it another try. Any other failure
	// could recur, and would hold up the whole chain.
	if err := w.store.Err(); err != nil {
		return err
	}
	w.log.Info("a delayed transaction failed", "id", id, "block", w.pending, "cause", failure)
	return x.retire(due, func() error {
		_, cpu, err := x.allowance()
		if err != nil {
			return err
		}
		return x.charge(Receipt{Status: HardFail, CPUUsage: uint32(min(x.cpuUsed(), cpu))})
	})
}

// Scheduled is a transaction that waits for its delay to pass.
type Scheduled struct {
	ID          antelope.Checksum256
	Transaction *antelope.Transaction
	Payer       antelope.Name
	Published   antelope.TimePoint
	DelayUntil  antelope.TimePoint
	// Expiration is when nodeos would give up on it. This ledger is never late.
	Expiration antelope.TimePoint
}

func (v *View) scheduled(id antelope.Checksum256, w *waiting) *Scheduled {
	published := v.Chain().BlockTime(w.published)
	until := published + antelope.TimePoint(w.trx.DelaySec)*secondMicros
	expiration := until + antelope.TimePoint(v.Parameters().DeferredLifetime)*secondMicros
	return &Scheduled{id, &w.trx, payerOf(&w.trx), published, until, expiration}
}

// Scheduled visits the waiting transactions in the order in which they will
// run, until visit returns false. It starts at the first that is due at or
// after from.
func (v *View) Scheduled(from antelope.TimePoint, visit func(*Scheduled) bool) error {
	first := (max(from, v.Chain().origin) - v.Chain().origin + blockMicros - 1) / blockMicros
	return v.scheduledFrom(dueKey(uint64(first)), visit)
}

// ScheduledFrom is like Scheduled, but starts at the transaction id. It is a
// fault.Transaction if that is not waiting.
func (v *View) ScheduledFrom(id antelope.Checksum256, visit func(*Scheduled) bool) error {
	w, err := readWaiting(v.snapshot, id)
	if err != nil {
		return err
	} else if w == nil {
		return fault.Transaction.Errorf("no delayed transaction has the id %s", id)
	}
	return v.scheduledFrom(w.queueKey(), visit)
}

func (v *View) scheduledFrom(first key, visit func(*Scheduled) bool) error {
	return scan(v.snapshot, first, newKey(prefixDue).end(), store.Ascending, func(k, value []byte) error {
		id, w, err := queued(v.snapshot, k, value)
		if err != nil {
			return err
		}
		return store.GoOn(visit(v.scheduled(id, w)))
	})
}
