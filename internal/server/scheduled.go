package server

import (
	"errors"
	"math/big"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

type scheduledParams struct {
	JSON  flag  `json:"json"`
	Lower text  `json:"lower_bound"` // a time or a transaction id
	Limit count `json:"limit"`
}

func (p *scheduledParams) setDefaults() { p.Limit = 50 }

func getScheduledTransactions(c *call, v *ledger.View, p *scheduledParams) error {
	var (
		more   string
		failed error
		room   = min(p.Limit, limits.ScheduledRows)
	)
	c.raw(`{"transactions":[`)
	err := scheduledFrom(v, string(p.Lower), func(s *ledger.Scheduled) bool {
		if room == 0 || len(c.out) > limits.ReplyPage {
			more = s.ID.String()
			return false
		}
		room--
		failed = c.scheduled(v, s, bool(p.JSON))
		return failed == nil
	})
	c.text(`],"more":`, more)
	c.raw("}")
	return errors.Join(err, failed)
}

// scheduledFrom, like nodeos, finds nothing after a bound that names no time
// and no waiting transaction.
func scheduledFrom(v *ledger.View, bound string, visit func(*ledger.Scheduled) bool) error {
	var from antelope.TimePoint
	if bound == "" || from.UnmarshalText([]byte(bound)) == nil {
		return v.Scheduled(from, visit)
	}
	if id, err := antelope.ParseChecksum256(bound); err == nil {
		if err := v.ScheduledFrom(id, visit); !errors.Is(err, fault.Transaction) {
			return err
		}
	}
	return nil
}

type scheduledRow struct {
	ID         antelope.Checksum256 `json:"trx_id"`
	Sender     antelope.Name        `json:"sender"`
	SenderID   string               `json:"sender_id"`
	Payer      antelope.Name        `json:"payer"`
	DelayUntil antelope.TimePoint   `json:"delay_until"`
	Expiration antelope.TimePoint   `json:"expiration"`
	Published  antelope.TimePoint   `json:"published"`
}

func (c *call) scheduled(v *ledger.View, s *ledger.Scheduled, decoded bool) (err error) {
	senderID := slices.Clone(s.ID[16:]) // the id's second half, as a little-endian number
	slices.Reverse(senderID)
	c.comma()
	c.begin(scheduledRow{s.ID, 0, new(big.Int).SetBytes(senderID).String(), s.Payer, s.DelayUntil, s.Expiration, s.Published})
	if decoded {
		err = c.transaction(`,"transaction":`, v, s.Transaction)
	} else {
		c.hex(`,"transaction":`, s.Transaction.Append(nil))
	}
	c.raw("}")
	return err
}
