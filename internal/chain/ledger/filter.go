package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// idFilter is a Bloom filter of the ids accepted for one period of expiry. It
// spares nearly every new transaction the store's search for a duplicate, which
// is the ledger's largest cost. It never forgets an id, and only the store
// can say that one is a duplicate.
type idFilter struct {
	period uint32
	words  []uint64 // nil: any id may be there
}

// idFilters has room for every period within the default lifetime of a transaction.
type idFilters [limits.TransactionLifetimeSec/expiryPeriodSec + 2]idFilter

// of returns a period's filter, which it fills from r on first use.
func (all *idFilters) of(r store.Reader, period uint32) (*idFilter, error) {
	f := &all[period%uint32(len(all))]
	if f.period == period {
		return f, nil
	}
	fresh, left := idFilter{period, make([]uint64, limits.IDFilterBytes/8)}, limits.IDFilterLoad
	err := scanAll(r, newKey(prefixAccepted).number(period), func(k, _ []byte) error {
		fresh.add(antelope.Checksum256(k[5:]))
		left--
		if left < 0 {
			fresh.words = nil
		}
		return store.GoOn(left >= 0)
	})
	if err != nil {
		return nil, err
	}
	*f = fresh
	return f, nil
}

// bits picks three bits of one word. An id is a hash already.
func (f *idFilter) bits(id antelope.Checksum256) (word *uint64, mask uint64) {
	return &f.words[le.Uint32(id[:])%uint32(len(f.words))], 1<<(id[4]%64) | 1<<(id[5]%64) | 1<<(id[6]%64)
}

func (f *idFilter) add(id antelope.Checksum256) {
	if f.words != nil {
		word, mask := f.bits(id)
		*word |= mask
	}
}

func (f *idFilter) mayHold(id antelope.Checksum256) bool {
	if f.words == nil {
		return true
	}
	word, mask := f.bits(id)
	return *word&mask == mask
}
