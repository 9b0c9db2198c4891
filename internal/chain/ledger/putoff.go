package ledger

import (
	"bytes"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// putOff is the upkeep that could not read a fork's base. That is nobody's
// fault, so it is left as it is while the chain goes on, and tried again later.
type putOff struct {
	proposals bool
	delayed   key    // the place in the queue of the last transaction that was passed over
	until     uint32 // the block from which to try again; 0 if nothing is put off
}

// skip moves a place in the queue past the transactions that are put off.
func (p *putOff) skip(from key) key {
	if bytes.Compare(from, p.delayed) > 0 {
		return from
	}
	return store.After(p.delayed)
}

// resume takes up what was put off, if its time has come by block target.
func (w *writer) resume(target uint32) {
	if w.putOff.until != 0 && target >= w.putOff.until {
		w.putOff, w.nextDue = putOff{}, 0
	}
}

// putOffDelayed passes over the transaction at a place in the queue if err is the base's, and else returns err.
func (w *writer) putOffDelayed(place key, id antelope.Checksum256, err error) error {
	if !store.FromBase(err) {
		return err
	}
	w.log.Warn("a delayed transaction needs what upstream did not tell, and goes on waiting", "id", id, "cause", err)
	w.putOff.delayed, w.putOff.until = place, w.retryBlock()
	return nil
}

// putOffProposals is putOffDelayed for a proposed schedule, and what was proposed with it.
func (w *writer) putOffProposals(err error) error {
	if !store.FromBase(err) {
		return err
	}
	w.log.Warn("a proposed schedule needs what upstream did not tell, and goes on waiting", "cause", err)
	w.putOff.proposals, w.putOff.until = true, w.retryBlock()
	return nil
}

// retryBlock counts from the clock, so that neither a leap of it nor a slow failure brings many tries.
func (w *writer) retryBlock() uint32 {
	return max(w.chain.blockAt(w.Now())+1, w.pending) + uint32(limits.ForkUpkeepRetry/BlockInterval)
}
