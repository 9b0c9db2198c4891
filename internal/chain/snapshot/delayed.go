package snapshot

import (
	"bytes"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
)

// delayed is a transaction that was sent with a delay, and is waiting.
type delayed struct {
	trx       antelope.Transaction
	published antelope.TimePoint
}

// readDelayed leaves out those that contracts sent, which the ledger never runs.
func (l *loader) readDelayed() error {
	var (
		id        antelope.Checksum256
		sender    antelope.Name
		published antelope.TimePoint
		packed    []byte
	)
	return l.rows(func(d *antelope.Decoder) {
		id, sender = d.Checksum256(), d.Name()
		d.Raw(16 + 8 + 8 + 8) // the sender's id for it, the payer, and when it is due and expires
		published, packed = antelope.TimePoint(d.Uint64()), d.Bytes()
	}, func([]byte) error {
		if sender != 0 {
			l.facts.deferred++
			return nil
		}
		d := antelope.NewDecoder(bytes.Clone(packed))
		trx := d.Transaction()
		if d.Err() != nil || trx.ID() != id {
			return l.damaged("a delayed transaction does not have its id %s", id)
		}
		l.delayed = append(l.delayed, delayed{trx, published})
		return nil
	})
}

// writeDelayed leaves each as long to wait as it had at the snapshot's head.
func (l *loader) writeDelayed(chain *ledger.Chain) {
	for i, w := range l.delayed {
		if cost, ok := chain.InheritDelayed(l.kept, &w.trx, l.facts.HeadTime.Sub(w.published.Time()), uint32(i)); ok {
			l.parts.bill(cost.Account, cost.Delta)
		} else {
			l.facts.deferred++
		}
	}
	l.delayed = nil
}
