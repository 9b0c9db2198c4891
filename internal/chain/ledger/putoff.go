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
	inherited bool   // the base's part of the queue
	delayed   key    // the place in the queue of the last transaction that was passed over
	until     uint32 // the block from which to try again; 0 if nothing is put off
}

// firstQueued returns the first entry of the queue, from some place on, that is not put off.
func (w *writer) firstQueued(from key) (place, id []byte, err error) {
	if bytes.Compare(from, w.putOff.delayed) <= 0 {
		from = store.After(w.putOff.delayed)
	}
	end := newKey(prefixDue).end()
	if !w.putOff.inherited {
		if place, id, err = store.First(w.overlay, from, end); !store.FromBase(err) {
			return place, id, err
		}
		w.putOff.inherited = true
		w.retryLater("upstream did not tell its delayed transactions, so only the fork's own run", err)
	}
	return w.overlay.FirstOwn(from, end)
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
	w.putOff.delayed = place
	w.retryLater("delayed transaction "+id.String()+" needs what upstream did not tell, and goes on waiting", err)
	return nil
}

// putOffProposals is putOffDelayed for a proposed schedule, and what was proposed with it.
func (w *writer) putOffProposals(err error) error {
	if !store.FromBase(err) {
		return err
	}
	w.putOff.proposals = true
	w.retryLater("a proposed schedule needs what upstream did not tell, and goes on waiting", err)
	return nil
}

// retryLater counts from the clock, so that neither a leap of it nor a slow failure brings many tries.
func (w *writer) retryLater(warning string, cause error) {
	w.log.Warn(warning, "cause", cause)
	w.putOff.until = max(w.chain.blockAt(w.Now())+1, w.pending) + uint32(limits.ForkUpkeepRetry/BlockInterval)
}
