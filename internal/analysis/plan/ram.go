package plan

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/ram"
)

// A RAMSource knows the accounts' quotas, and how the chain sells more.
type RAMSource interface {
	// RAMQuota reports false for an account that has no quota, or none that is known.
	RAMQuota(antelope.Name) (quota, used int64, limited bool)
	// RAMMarket returns nil for a chain that does not sell RAM as the standard system contract does.
	RAMMarket() (*ram.Market, error)
	RAMHolding(antelope.Name) (ram.Holding, error)
	Funds(antelope.Name, antelope.Symbol) (ram.Funds, error)
}

// A RAMNeed is what a plan asks of one account's quota, in bytes.
type RAMNeed struct {
	Account antelope.Name `json:"account"`
	// Needs is the most that any of the transactions leaves it using, beyond what it uses now.
	Needs int64 `json:"needs"`
	Free  int64 `json:"free"`
	Lacks int64 `json:"lacks"`
	// ForBalance is how much of what it needs is for its token balance, which it takes over by paying for RAM.
	ForBalance int64 `json:"for_balance,omitzero"`
	// Gift is how much of what it lacks comes free with its first purchase.
	Gift int64 `json:"gift,omitzero"`
	// Buy is what to order, with a margin for the market's rounding, and Price
	// what that costs with the fee. Both are unset if it cannot be bought.
	Buy   int64           `json:"buy,omitzero"`
	Price *antelope.Asset `json:"price,omitempty"`
	// Obstacle says why what it lacks cannot be bought.
	Obstacle string `json:"obstacle,omitempty"`
}

// A Purchase is an action that buys RAM.
type Purchase struct {
	Receiver antelope.Name  `json:"receiver"`
	Bytes    uint32         `json:"bytes"`
	Price    antelope.Asset `json:"price"`
	As       antelope.Level `json:"as"` // the payer
	// Last is set if it follows the steps, one of which creates the receiver.
	// Others precede them, so that the payer is also billed for NET and CPU.
	Last   bool            `json:"last,omitempty"`
	Why    string          `json:"why,omitempty"`
	Action antelope.Action `json:"-"`
}

// Short returns the accounts that would run out of RAM, were the plan sent as it is.
func Short(p *Plan) []RAMNeed {
	if slices.ContainsFunc(p.Transactions, func(t *Transaction) bool { return len(t.Purchases) > 0 }) {
		return nil // a plan buys all that is lacking, or has problems
	}
	return slices.DeleteFunc(slices.Clone(p.RAM), func(n RAMNeed) bool { return n.Lacks == 0 })
}
