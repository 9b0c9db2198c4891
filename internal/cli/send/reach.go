package send

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/signing"
)

const webAuthnAdvice = "A WebAuthn key (a passkey) must sign this. Its private key never leaves its device, so it cannot be imported or sign here.\n" +
	"Add --request and open that in the wallet app that holds it, either for this transaction or to give the account a permission with an ordinary key"

// needsWebAuthn reports whether the declared levels can be met, but only with a WebAuthn key that has not signed.
func needsWebAuthn(w analysis.World, c signing.Chooser, signed keys) bool {
	all := keysInReach(w, c.Actions)
	others := slices.DeleteFunc(slices.Clone(all), func(k antelope.PublicKey) bool {
		return k.Type() == antelope.WA && !slices.Contains(signed, k)
	})
	return len(others) < len(all) && c.Suffice(others) != nil && c.Suffice(all) == nil
}

// needsSeveralKeys reports whether keys can sign a transaction, but no one key can.
func needsSeveralKeys(w analysis.World, trx *antelope.Transaction) bool {
	r := who.BeyondOneKey(w, trx, nil)
	return r != nil && slices.ContainsFunc(r.Sets, func(way who.Way) bool { return len(way.Keys) > 1 })
}

// keysInReach returns every key whose signature could count for the actions.
func keysInReach(w analysis.World, actions []antelope.Action) (all keys) {
	levels := authz.Levels(actions)
	for layer := range analysis.Outwards(levels, w.Rules().AuthorityDepth-1, w.Delegates) {
		for _, level := range layer {
			for p, _ := w.Permission(level); p != nil; p = parentThatSatisfies(w, level.Actor, p) {
				for _, k := range p.Authority.Keys {
					all = append(all, k.Key)
				}
			}
		}
	}
	return all
}

func parentThatSatisfies(w analysis.World, account antelope.Name, p *authz.Permission) *authz.Permission {
	if !w.Rules().ParentsSatisfy || p.Parent == 0 {
		return nil
	}
	parent, _ := w.Permission(antelope.Level{Actor: account, Permission: p.Parent})
	return parent
}
