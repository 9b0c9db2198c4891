package ledger

import (
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// Accepted ids are filed by the period in which they expire. A duplicate has
// the same expiry, so it takes one lookup to find; an id alone takes one for
// each period that has any; and expired ids lie together for pruning.
const (
	expiryPeriodSec = 128
	// statusAfterExpirySec is how long an id is remembered after its expiry,
	// at least, for clients that ask what became of it.
	statusAfterExpirySec = 180
)

func expiryPeriod(sec uint32) uint32 { return sec / expiryPeriodSec }

// Accepted says where a transaction was accepted. The block may be the pending one.
type Accepted struct {
	BlockNum   uint32
	Expiration antelope.TimePointSec
}

func (a *Accepted) append(b []byte) []byte {
	return le.AppendUint32(le.AppendUint32(b, a.BlockNum), uint32(a.Expiration))
}

func (a *Accepted) decode(d *decoder) {
	a.BlockNum, a.Expiration = d.Uint32(), antelope.TimePointSec(d.Uint32())
}

// acceptedKey builds the key in buf.
func acceptedKey(buf key, expiration antelope.TimePointSec, id antelope.Checksum256) key {
	return append(buf[:0], prefixAccepted).number(expiryPeriod(uint32(expiration))).id(id)
}

// filterFor returns the filter of an expiry. One beyond the default lifetime has
// none until it has come within it, lest it take the place of a nearer one.
func (w *writer) filterFor(expiration antelope.TimePointSec) (*idFilter, error) {
	period := expiryPeriod(uint32(expiration))
	if period > expiryPeriod(uint32(w.chain.BlockTime(w.pending)/secondMicros)+limits.TransactionLifetimeSec) {
		return &idFilter{}, nil
	}
	return w.ids.of(w.overlay, period)
}

// findAccepted returns nil unless the transaction was accepted before.
func (w *writer) findAccepted(expiration antelope.TimePointSec, id antelope.Checksum256) (*Accepted, error) {
	filter, err := w.filterFor(expiration)
	if err != nil || !filter.mayHold(id) {
		return nil, err
	}
	return find[Accepted](w.overlay, acceptedKey(w.scratch, expiration, id))
}

func (w *writer) markAccepted(expiration antelope.TimePointSec, id antelope.Checksum256) error {
	filter, err := w.filterFor(expiration)
	if err != nil {
		return err
	}
	filter.add(id)
	w.overlay.Set(acceptedKey(w.scratch, expiration, id), (&Accepted{w.pending, expiration}).append(make([]byte, 0, 8)))
	return nil
}

// Accepted finds a transaction from when it is acknowledged until three
// minutes after it expires. It returns nil for any other id.
func (v *View) Accepted(id antelope.Checksum256) (*Accepted, error) {
	for period := expiryPeriod(uint32(v.HeadTime()/secondMicros) - statusAfterExpirySec); ; period++ {
		k, _, err := store.First(v.snapshot, newKey(prefixAccepted).number(period), newKey(prefixAccepted).end())
		if k == nil {
			return nil, err
		} else if len(k) != keySizes[prefixAccepted] || numberAt(k, 1) > expiryPeriod(math.MaxUint32) {
			return nil, corrupt("key %x is not that of a transaction", k)
		}
		period = numberAt(k, 1)
		if a, err := find[Accepted](v.snapshot, newKey(prefixAccepted).number(period).id(id)); a != nil || err != nil {
			return a, err
		}
	}
}
