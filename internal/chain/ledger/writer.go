package ledger

import (
	"cmp"
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// writer is what the single writer remembers from one update to the next. All
// of it can be read again from the store.
type writer struct {
	*Ledger
	overlay *store.Overlay
	epoch   uint64 // of the overlay that the rest was read from; 0 if none

	pending uint32 // the block that transactions join
	sealed  uint32 // the stored seal
	tip     header // of the newest block that holds anything
	nextDue uint32 // no delayed transaction is due before this block
	tried   uint32 // the last block in which onblock was tried without a transaction

	rehearsing bool // it is a Copy's
	putOff     putOff

	protocol       *protocol
	onBlockFailure string // as last logged

	accounts accountSet
	refs     [256]blockRef // recently used reference blocks, by number
	ids      idFilters
	pruned   pruneMarks
	run      execution // reused, to spare allocations
	scratch  key
}

type blockRef struct{ num, prefix uint32 }

// key starts a key that is valid until the next call.
func (w *writer) key(prefix byte) key { return append(w.scratch[:0], prefix) }

// update moves to the clock's block and runs fn. It reports false, and leaves
// fn for another call, while a backlog of upkeep remains.
func (w *writer) update(o *store.Overlay, fn func(*writer) error) (current bool, err error) {
	known := w.epoch == o.Epoch()
	// If this call fails or panics the store undoes its writes, and then
	// nothing that is remembered can be trusted.
	w.overlay, w.epoch = o, 0
	if !known {
		if err := w.load(); err != nil {
			return false, err
		}
	}
	current, err = w.advance(w.chain.blockAt(w.Now()) + 1)
	if current {
		err = fn(w)
	}
	if err == nil {
		w.epoch = o.Epoch()
	}
	return current, err
}

func (w *writer) load() (err error) {
	*w = writer{Ledger: w.Ledger, overlay: w.overlay, scratch: newKey(0)}
	p, err := w.chain.readProtocol(w.overlay)
	if err != nil {
		return err
	}
	w.follow(p)
	if w.sealed, err = readSeal(w.overlay); err != nil {
		return err
	}
	if w.tip, err = headerAt(w.overlay, math.MaxUint32); err != nil {
		return err
	}
	w.pending = max(w.sealed+1, w.tip.num, p.opened, p.enacted)
	return nil
}

// advance makes target the pending block, unless a later one already is. On
// the way each piece of upkeep is done in the block in which it falls due, so
// that the outcome does not depend on when the node was running.
func (w *writer) advance(target uint32) (done bool, err error) {
	target = max(target, w.pending)
	w.resume(target)
	for range limits.DelayedPerUpdate + 1 {
		if done, err = w.step(target); done || err != nil {
			return done, err
		}
	}
	return false, nil
}

// step does the earliest upkeep up to block target, or reports that none is
// left. In one block, proposals come first, then onblock, then delayed transactions.
func (w *writer) step(target uint32) (done bool, err error) {
	election, err := w.nextElection(target)
	if err != nil {
		return false, err
	}
	proposals := max(cmp.Or(w.protocol.next.due, math.MaxUint32), w.pending)
	if w.putOff.proposals {
		proposals = math.MaxUint32
	}
	switch first := min(proposals, election, max(w.nextDue, w.pending)); {
	case first > target:
		w.pending = target
		return true, nil
	case first == proposals:
		w.pending = first
		return false, w.putOffProposals(w.enact())
	case first == election:
		w.pending = first
		return false, w.tryElection()
	default:
		return false, w.runNextDue(first)
	}
}

// record adds a receipt to the pending block.
func (w *writer) record(id antelope.Checksum256, r Receipt, packed []byte) {
	index := w.tip.add(w.pending, id, r)
	stored := storedReceipt{r, id, packed}
	w.overlay.Set(w.key(prefixReceipt).number(w.pending).number(index), stored.append(make([]byte, 0, 44+len(packed))))
	w.overlay.Set(w.key(prefixHeader).number(w.pending), w.tip.append(make([]byte, 0, 44)))
}

// refPrefix returns the prefix of the newest sealed block whose number ends in
// the given 16 bits. ok is false if the chain is too young to have one.
func (w *writer) refPrefix(low uint16) (prefix uint32, ok bool, err error) {
	head := w.pending - 1
	behind := uint32(uint16(head) - low)
	if behind >= head {
		return 0, false, nil
	}
	num := head - behind
	ref := &w.refs[num%uint32(len(w.refs))]
	if ref.num != num {
		h, err := headerAt(w.overlay, num)
		if err != nil {
			return 0, false, err
		}
		*ref = blockRef{num, w.chain.identify(num, &h).RefPrefix()}
	}
	return ref.prefix, true, nil
}
