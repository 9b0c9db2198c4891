package backup

import (
	"context"
	"crypto/sha256"
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
)

// State sums up what a chain holds.
type State struct {
	Records int64
	// Hash is the SHA-256 of each key and value in order, each after its
	// length as a uvarint. It leaves out ledger.SealKey, so that it does not
	// move while a chain is idle.
	Hash antelope.Checksum256
}

// measure passes chunks through, and has filled in s when they end. A state
// without records ends in an error, so that it never passes for a chain.
func (s *State) measure(ctx context.Context, chunks Chunks, step string, progress Progress) Chunks {
	return func(yield func([]store.Write, error) bool) {
		digest := sha256.New()
		var head []byte
		for writes, err := range chunks {
			if err == nil {
				err = ctx.Err()
			}
			for _, w := range writes {
				if w.Key != ledger.SealKey {
					head = append(binary.AppendUvarint(head[:0], uint64(len(w.Key))), w.Key...)
					head = binary.AppendUvarint(head, uint64(len(w.Value)))
					digest.Write(head)
					digest.Write(w.Value)
				}
			}
			s.Records += int64(len(writes))
			progress(step, s.Records, 0)
			if !yield(writes, err) || err != nil {
				return
			}
		}
		digest.Sum(s.Hash[:0])
		if s.Records == 0 {
			yield(nil, ledger.ErrNoChain)
		}
	}
}
