package plan

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/ram"
)

// attach settles who authorizes each purchase, and adds it to the transaction.
func (r *reckoning) attach(t *Transaction, purchases []Purchase) {
	for _, purchase := range purchases {
		data := purchase.Receiver.Append(purchase.As.Actor.Append(nil))
		action := antelope.Action{Account: r.world.Dialect.System(), Name: ram.BuyBytes, Data: binary.LittleEndian.AppendUint32(data, purchase.Bytes)}
		s := Step{As: purchase.As, Text: "buy RAM for " + purchase.Receiver.String(), Action: action}
		level, ok := r.declarePayer(t, s)
		if !ok {
			continue
		}
		s.As, s.Action.Authorization = level, []antelope.Level{level}
		r.sign(t, s)
		purchase.As, purchase.Action = level, s.Action
		t.Purchases = append(t.Purchases, purchase)
	}
}

// declarePayer prefers a permission that signs the transaction anyway.
func (r *reckoning) declarePayer(t *Transaction, s Step) (antelope.Level, bool) {
	if account, err := t.draft.before.Account(s.As.Actor); account == nil && err == nil {
		r.problem(NoRAM, s.As.Actor, "cannot buy RAM: there is no account %s to pay for it", s.As.Actor)
		return antelope.Level{}, false
	}
	levels, err := r.declarable(t.draft, s)
	if err != nil {
		r.failed(s, err)
		return antelope.Level{}, false
	}
	if s.As.Permission != 0 {
		return r.choose(t.draft, s, levels, []antelope.Level{s.As})
	}
	for level := range levels {
		if t.draft.signing[level] {
			return level, true
		}
	}
	return r.choose(t.draft, s, levels, r.options.Declare)
}

// checkPurchases finds what would stop a plan that buys its RAM.
func (r *reckoning) checkPurchases() {
	for _, need := range r.RAM {
		if need.Obstacle != "" {
			r.problem(NoRAM, need.Account, "cannot buy the RAM that %s lacks: %s", need.Account, need.Obstacle)
		}
	}
	for _, payer := range slices.Sorted(maps.Keys(r.spent)) {
		account, _ := r.world.Account(payer)
		if funds := r.funds[payer]; funds != nil && account != nil && funds.Amount < r.spent[payer] {
			symbol := r.market.Tokens.Symbol
			r.problem(NoRAM, payer, "%s has %s, and the RAM that it is to pay for costs %s; send it more, or name another payer",
				payer, antelope.Asset{Amount: funds.Amount, Symbol: symbol}, antelope.Asset{Amount: r.spent[payer], Symbol: symbol})
		}
	}
}
