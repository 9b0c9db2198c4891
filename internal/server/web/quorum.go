package web

import (
	"math/big"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
)

// A quorum stands for all the ways to choose so many of some signers.
type quorum struct {
	Needed  int
	Signers []signer
}

// leastQuorum is the fewest ways that a quorum says more briefly than their list does.
const leastQuorum = 3

// quorum looks at the ways that take keys alone. If they are every choice of so
// many among those keys, it returns them as one, and the other ways apart.
func (v *visit) quorum(all []who.Way, home antelope.Level) (q *quorum, others []who.Way) {
	var plain []who.Way
	var union who.Way
	for _, w := range all {
		if len(w.Keys) == 0 || w.DelaySec > 0 || len(w.Contracts)+len(w.Approvals) > 0 || len(w.ListedBy) != len(w.Keys) {
			others = append(others, w)
			continue
		}
		plain = append(plain, w)
		for i, k := range w.Keys {
			if !slices.Contains(union.Keys, k) {
				union.Keys, union.ListedBy = append(union.Keys, k), append(union.ListedBy, w.ListedBy[i])
			}
		}
	}
	if len(plain) < leastQuorum {
		return nil, all
	}
	needed := len(plain[0].Keys)
	choices := new(big.Int).Binomial(int64(len(union.Keys)), int64(needed))
	if choices.Cmp(big.NewInt(int64(len(plain)))) != 0 {
		return nil, all
	}
	for i, w := range plain {
		if len(w.Keys) != needed || slices.ContainsFunc(plain[:i], w.Within) {
			return nil, all
		}
	}
	return &quorum{needed, v.way(union, home).Signers}, others
}
