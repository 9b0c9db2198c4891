package plan

import (
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/ram"
	"github.com/topi-auth/topi/internal/words"
)

// An allowance is one account's RAM, as the transactions so far leave it.
type allowance struct {
	RAMNeed
	quota, used, start int64
	isNew              bool
	holding            *ram.Holding // nil until it is needed
}

// A reckoning follows a plan's transactions as a node bills them: only what an
// account uses at the end of each must be within its quota. It buys on paper
// what is lacking, whether or not the plan is to buy it.
type reckoning struct {
	*planner
	source     RAMSource
	allowances map[antelope.Name]*allowance // nil for an account with no quota
	creators   map[antelope.Name]antelope.Name
	funds      map[antelope.Name]*ram.Funds // nil where they cannot be read
	spent      map[antelope.Name]int64

	market    *ram.Market // with the purchases so far
	marketErr error
	asked     bool
}

// reckonRAM works out what RAM the transactions need, and adds the purchases if the options say so.
func (p *planner) reckonRAM() {
	if p.options.RAM == nil {
		return
	}
	r := &reckoning{
		planner: p, source: p.options.RAM, allowances: map[antelope.Name]*allowance{},
		creators: map[antelope.Name]antelope.Name{}, funds: map[antelope.Name]*ram.Funds{}, spent: map[antelope.Name]int64{},
	}
	for _, t := range p.Transactions {
		r.bill(t)
		purchases := r.cover(t)
		if p.options.BuyRAM {
			r.attach(t, purchases)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.allowances)) {
		if a := r.allowances[name]; a != nil && a.Needs > 0 {
			a.Lacks = max(a.Needs-a.Free, 0)
			p.RAM = append(p.RAM, a.RAMNeed)
		}
	}
	if p.options.BuyRAM {
		r.checkPurchases()
	}
}

func (r *reckoning) openMarket() *ram.Market {
	if !r.asked {
		r.market, r.marketErr = r.source.RAMMarket()
		r.asked = true
	}
	return r.market
}

func (r *reckoning) allowance(name antelope.Name) *allowance {
	a, seen := r.allowances[name]
	if seen {
		return a
	}
	if quota, used, limited := r.source.RAMQuota(name); limited {
		a = &allowance{RAMNeed: RAMNeed{Account: name, Free: quota - used}, quota: quota, used: used, start: used}
	}
	r.allowances[name] = a
	return a
}

func (a *allowance) charge(bytes int64) {
	a.used += bytes
	a.Needs = max(a.Needs, a.used-a.start)
}

// bill charges each account for what a transaction makes of it.
func (r *reckoning) bill(t *Transaction) {
	for _, s := range t.Steps {
		if data, ok := s.Arguments.(*antelope.NewAccount); ok {
			r.open(data.Name, data.Creator)
		}
	}
	for name, after := range t.draft.edited {
		before, _ := t.draft.before.Account(name) // it was read, or it could not have been edited
		if a := r.allowance(name); a != nil {
			a.charge(ram.Account(after) - ram.Account(before))
		}
	}
}

// open starts a new account as the system contract does: with no quota to use, and a row to pay for.
func (r *reckoning) open(name, creator antelope.Name) {
	r.creators[name], r.allowances[name] = creator, nil
	if r.openMarket() != nil {
		r.allowances[name] = &allowance{RAMNeed: RAMNeed{Account: name}, used: ram.ResourcesRow, isNew: true, holding: &ram.Holding{HasRow: true}}
	} else if r.marketErr != nil {
		r.noteOnce("Whether new accounts need RAM bought for them is unknown: %s", words.Sentence(r.marketErr.Error()))
	} else if _, _, limited := r.source.RAMQuota(creator); limited {
		r.noteOnce("This chain has RAM quotas and no standard market, so whether a new account gets enough is unknown.")
	}
}

// cover returns the purchases that keep every account within its quota at the end of a transaction.
func (r *reckoning) cover(t *Transaction) (purchases []Purchase) {
	queue := slices.Sorted(maps.Keys(t.draft.edited))
	buy := func(a *allowance, why string) {
		purchase, ok := r.buy(a)
		if !ok {
			return
		}
		existed, _ := t.draft.before.Account(a.Account)
		purchase.Last, purchase.Why = existed == nil, why
		purchases = append(purchases, purchase)
		queue = append(queue, purchase.As.Actor) // paying may have cost it RAM
	}
	settle := func() {
		for ; len(queue) > 0; queue = queue[1:] {
			if a := r.allowances[queue[0]]; a != nil && a.used > a.quota && a.used > a.start {
				buy(a, "")
			}
		}
	}
	settle()
	// A transaction's NET and CPU are billed to whoever authorizes its first action, and a new account has none.
	first := r.allowances[t.Steps[0].As.Actor]
	if first != nil && first.isNew && !slices.ContainsFunc(purchases, func(p Purchase) bool { return !p.Last }) {
		buy(first, "so that the new account is not billed for NET and CPU")
		settle()
	}
	return purchases
}

// buy orders what an account lacks, and at least a byte. It notes any obstacle.
func (r *reckoning) buy(a *allowance) (Purchase, bool) {
	if a.Obstacle == "" {
		a.Obstacle = r.obstacle(a)
	}
	if a.Obstacle != "" {
		return Purchase{}, false
	}
	if !a.holding.HasRow {
		a.holding.HasRow = true
		a.charge(ram.ResourcesRow)
	}
	payer := r.payer(a.Account)
	r.startPaying(payer.Actor)
	base := a.holding.Bought + ram.Gift
	bytes := max(a.used-base, 1)
	order, ok := r.market.Order(bytes)
	if !ok {
		a.Obstacle, a.Buy, a.Price = "the market does not have so much", 0, nil
		return Purchase{}, false
	}
	price, _ := r.market.Buy(order)
	// The margin is not counted on, as the price may have moved by then.
	a.Gift += min(max(base-a.quota, 0), ram.Gift)
	a.holding.Bought, a.quota = a.holding.Bought+bytes, base+bytes
	if a.Price == nil {
		a.Price = &antelope.Asset{Symbol: price.Symbol}
	}
	a.Buy += int64(order)
	a.Price.Amount += price.Amount
	r.spent[payer.Actor] += price.Amount
	return Purchase{Receiver: a.Account, Bytes: order, Price: price, As: payer}, true
}

// obstacle says why no RAM can be bought for an account, or else reads its holding.
func (r *reckoning) obstacle(a *allowance) string {
	switch market := r.openMarket(); {
	case r.marketErr != nil:
		return r.marketErr.Error()
	case market == nil:
		return "the source shows no standard RAM market"
	}
	if a.holding == nil {
		holding, err := r.source.RAMHolding(a.Account)
		if err != nil {
			return err.Error()
		}
		a.holding = &holding
	}
	if a.holding.Managed {
		return "the chain's governors set its quota, and no purchase moves it"
	}
	return ""
}

// payer returns who pays for an account's RAM. The permission is empty unless the options name one.
func (r *reckoning) payer(name antelope.Name) antelope.Level {
	if r.options.RAMPayer.Actor != 0 {
		return r.options.RAMPayer
	}
	for r.creators[name] != 0 { // a new account has no tokens
		name = r.creators[name]
	}
	return antelope.Level{Actor: name}
}

// startPaying reads a payer's funds, and charges it for their row if its first payment will.
func (r *reckoning) startPaying(payer antelope.Name) {
	if _, seen := r.funds[payer]; seen {
		return
	}
	funds, err := r.source.Funds(payer, r.market.Tokens.Symbol)
	if err != nil {
		r.funds[payer] = nil
		r.note("Whether %s can pay for RAM is unknown: %s", payer, words.Sentence(err.Error()))
		return
	}
	r.funds[payer] = &funds
	if a := r.allowance(payer); a != nil && funds.OthersRow {
		a.ForBalance = ram.BalanceRow
		a.charge(ram.BalanceRow)
	}
}
