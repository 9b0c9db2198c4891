package ledger

import (
	"bytes"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// referableBlocks is how many blocks ref_block_num can tell apart. Their
// headers are kept whatever KeepBlocks says.
const referableBlocks = 1 << 16

// pruneMarks hold, for each kind of key, where pruning has got to. They save
// stepping over earlier deletions.
type pruneMarks struct{ accepted, receipts, headers key }

// prunedBlocks is stored once blocks have been pruned: the first block whose
// receipts are whole, and the first whose id can still be derived.
type prunedBlocks struct{ receipts, headers uint32 }

func (p *prunedBlocks) append(b []byte) []byte {
	return le.AppendUint32(le.AppendUint32(b, p.receipts), p.headers)
}

func (p *prunedBlocks) decode(d *decoder) { p.receipts, p.headers = d.Uint32(), d.Uint32() }

func readPruned(r store.Reader) (p prunedBlocks, err error) {
	_, err = read(r, newKey(prefixPruned), &p)
	return p, err
}

// prune deletes some of what is no longer needed, and reports whether more is left.
func (w *writer) prune() (more bool, err error) {
	head, budget := w.pending-1, limits.PrunedPerUpdate
	if err := w.pruneBelow(&w.pruned.accepted, firstIDKept(w.chain.BlockTime(head)), &budget); err != nil {
		return false, err
	}
	if w.keep > 0 {
		if err := w.pruneBlocks(head, &budget); err != nil {
			return false, err
		}
	}
	if budget < limits.PrunedPerUpdate {
		w.seal() // or a clock set back could make a forgotten transaction valid again
	}
	return budget == 0, nil
}

// firstIDKept is the key below which accepted ids can go. A period's ids all
// fall due at once, and deleting them at once would hold up transactions. So the
// bound sweeps across them during the next period. Ids are hashes, and so each
// block deletes about as many as one block once added.
func firstIDKept(now antelope.TimePoint) key {
	const periodMicros = expiryPeriodSec * secondMicros
	swept := max(0, now-statusAfterExpirySec*secondMicros-periodMicros)
	period, part := swept/periodMicros, swept%periodMicros
	return newKey(prefixAccepted).number(uint32(period)).number(uint32(part << 32 / periodMicros))
}

func (w *writer) pruneBlocks(head uint32, budget *int) error {
	pruned, err := readPruned(w.overlay)
	if err != nil {
		return err
	}
	receipts, headers := firstKept(head, w.keep), firstKept(head, max(w.keep, referableBlocks))
	// The ids of the kept blocks, and of the one before them, rest on this header.
	anchor, err := headerAt(w.overlay, max(headers, pruned.headers)-1)
	if err != nil {
		return err
	}
	start := *budget
	if err := w.pruneBelow(&w.pruned.receipts, newKey(prefixReceipt).number(receipts), budget); err != nil {
		return err
	}
	if *budget < start {
		pruned.receipts = max(pruned.receipts, receipts)
	}
	between := *budget
	if err := w.pruneBelow(&w.pruned.headers, newKey(prefixHeader).number(anchor.num), budget); err != nil {
		return err
	}
	if *budget < between {
		pruned.headers = max(pruned.headers, headers)
	}
	if *budget < start {
		w.overlay.Set(newKey(prefixPruned), pruned.append(nil))
	}
	return nil
}

// firstKept is the oldest of the keep blocks that end at head.
func firstKept(head, keep uint32) uint32 {
	if keep == 0 || keep >= head {
		return 1
	}
	return head - keep + 1
}

// pruneBelow deletes keys of hi's kind below hi, as far as the budget goes.
func (w *writer) pruneBelow(mark *key, hi key, budget *int) error {
	if *mark == nil {
		*mark = newKey(hi[0])
	}
	if *budget == 0 || bytes.Compare(*mark, hi) >= 0 {
		return nil
	}
	var doomed []key
	err := w.overlay.Scan(*mark, hi, store.Ascending, func(k, _ []byte) error {
		doomed = append(doomed, bytes.Clone(k))
		return store.GoOn(len(doomed) < *budget)
	})
	if err != nil {
		return err
	}
	for _, k := range doomed {
		w.overlay.Delete(k)
	}
	*budget -= len(doomed)
	if *budget == 0 {
		*mark = doomed[len(doomed)-1]
	} else {
		*mark = hi
	}
	return nil
}
