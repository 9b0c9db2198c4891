package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/topi-auth/topi/internal/chain/store"
)

// A block is sealed once no transaction can join it. Only sealed blocks are
// shown, and the stored seal makes that hold across restarts, failovers and
// clock steps: a writer that starts puts nothing at or below it.
//
// On a replicated store the leader stores each block's seal, and every node
// shows what its snapshot says. A lone node stores a seal only when someone
// looks, and sets it sealAhead blocks early so that few readers wait for a
// sync. After a crash its time may therefore leap by that much, and stand
// still until the clock has caught up. A fork or a chain for development has no
// sync to wait for, so it too shows what its snapshot says, and a revert takes
// the head back together with the state.
const sealAhead = 3

// sealsExactly reports whether the stored seal is the head.
func (l *Ledger) sealsExactly() bool { return l.store.Replicated() || l.fork != nil || l.saves != nil }

// seal is the stored record: a block number.
type seal uint32

func (s *seal) append(b []byte) []byte { return le.AppendUint32(b, uint32(*s)) }
func (s *seal) decode(d *decoder)      { *s = seal(d.Uint32()) }

func readSeal(r store.Reader) (uint32, error) {
	var s seal
	ok, err := read(r, newKey(prefixSeal), &s)
	if err == nil && !ok {
		err = corrupt("the seal is missing")
	}
	return uint32(s), err
}

// seal makes sure that the stored seal covers every block before the pending one.
func (w *writer) seal() {
	if head := w.pending - 1; w.sealed < head {
		if !w.sealsExactly() {
			head = max(head, w.chain.blockAt(w.Now())+sealAhead)
		}
		w.setSeal(head)
	}
}

func (w *writer) setSeal(num uint32) {
	w.sealed = num
	w.overlay.Set(newKey(prefixSeal), (*seal)(&num).append(nil))
}

// catchUp lets readers see every block up to the clock.
func (l *Ledger) catchUp(ctx context.Context) error {
	if !l.sealsExactly() && l.chain.blockAt(l.Now()) <= l.sealed.Load() {
		return nil
	}
	var head uint32
	err := l.update(ctx, func(w *writer) error {
		w.seal()
		head = w.pending - 1
		return nil
	})
	for err == nil {
		if seen := l.sealed.Load(); seen >= head || l.sealed.CompareAndSwap(seen, head) {
			break
		}
	}
	return err
}

// release takes back the part of the seal that was set early and never shown,
// so that time does not leap after a clean stop.
func (l *Ledger) release() error {
	commit, err := l.store.Update(func(o *store.Overlay) error {
		if w := l.writer; w.epoch == o.Epoch() && w.sealed >= w.pending {
			w.overlay = o
			w.setSeal(w.pending - 1)
		}
		return nil
	})
	if err == nil {
		err = commit.Wait(context.Background())
	}
	if store.Unavailable(err) {
		return nil // the early seal stays, which is safe
	}
	return err
}

// tickLoop does the upkeep at the start of each block.
func (l *Ledger) tickLoop(ctx context.Context) {
	for {
		err := l.tick(ctx)
		if err != nil && !store.Unavailable(err) && !errors.Is(err, context.Canceled) {
			l.log.Error("block upkeep failed", "cause", err)
		}
		now := l.Now()
		select {
		case <-ctx.Done():
			return
		case <-time.After(now.Truncate(BlockInterval).Add(BlockInterval).Sub(now)):
		}
	}
}

// tick runs the delayed transactions that are due and prunes. On a lone idle
// chain it writes nothing.
func (l *Ledger) tick(ctx context.Context) error {
	for more := true; more; {
		err := l.update(ctx, func(w *writer) (err error) {
			if l.store.Replicated() {
				w.seal()
			}
			more, err = w.prune()
			return err
		})
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return nil
}
