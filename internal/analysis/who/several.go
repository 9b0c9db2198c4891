package who

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// BeyondOneKey returns the ways to sign a transaction if it is known that no one key,
// beside those that have signed, is enough. Otherwise it returns nil.
func BeyondOneKey(w analysis.World, trx *antelope.Transaction, signed []antelope.PublicKey) *Report {
	r, err := Find(w, Query{Transaction: trx, Have: signed, Limit: limits.PageQuorumWays})
	if err != nil || r.Uncertain() || !r.Complete && !r.FewestProven {
		return nil
	}
	alone := func(w Way) bool {
		return len(w.Keys) <= 1 && len(w.Contracts)+len(w.Approvals) == 0 && w.DelaySec <= trx.DelaySec
	}
	if slices.ContainsFunc(slices.Concat(r.Sets, r.Fewest), alone) {
		return nil
	}
	return r
}
