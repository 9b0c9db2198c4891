package signing

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit"
)

// The chooser is compared with trying every subset of the wallet.
func TestChoiceLeavesNoSignatureUnused(t *testing.T) {
	var all keys
	for i := range 6 {
		all = append(all, testkit.Key(fmt.Sprint(i)).Public())
	}
	level, possible := antelope.MustLevel("team@active"), 0
	actions := []antelope.Action{{Account: level.Actor, Authorization: []antelope.Level{level}}}
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 2))
		auth := antelope.Authority{Threshold: 1 + r.Uint32N(6)}
		var signed, held keys
		for _, k := range all {
			auth.Keys = append(auth.Keys, antelope.KeyWeight{Key: k, Weight: uint16(1 + r.IntN(3))})
			if r.IntN(4) == 0 {
				signed = append(signed, k)
			}
			if r.IntN(3) > 0 {
				held = append(held, k)
			}
		}
		checker := authz.Checker{State: authz.Accounts{level.Actor: authz.NewAccount(level.Actor, auth.Sorted(), auth.Sorted())}}
		accepts := func(added keys) bool {
			return checker.Check(actions, authz.Evidence{Keys: slices.Concat(signed, added)}) == nil
		}
		exists := false
		for mask := range 1 << len(held) {
			var subset keys
			for i, k := range held {
				if mask>>i&1 == 1 {
					subset = append(subset, k)
				}
			}
			exists = exists || accepts(subset)
		}
		added, err := Chooser{checker, actions, 0}.Complete(signed, held)
		if (err == nil && accepts(added)) != exists {
			t.Fatalf("seed %d: chose %v, %v, but a way exists: %v", seed, added, err, exists)
		}
		if exists {
			possible++
		}
	}
	if possible < 100 || possible == 500 {
		t.Errorf("%d of 500 cases could be signed: the cases are one-sided", possible)
	}
}
