package send

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/signing"
)

const webAuthnAdvice = "A WebAuthn key (a passkey) must sign this. Its private key never leaves its device, so it cannot be imported or sign here.\n" +
	"Use the wallet app that holds it, either for this transaction or to give the account a permission with an ordinary key"

// needsWebAuthn reports whether the declared levels can be met, but only with a WebAuthn key that has not signed.
func needsWebAuthn(w analysis.World, c signing.Chooser, signed keys) bool {
	var all keys
	for layer := range analysis.Outwards(authz.Levels(c.Actions), w.Rules().AuthorityDepth-1, w.Delegates) {
		for _, level := range layer {
			if p, _ := w.Permission(level); p != nil {
				for _, k := range p.Authority.Keys {
					all = append(all, k.Key)
				}
			}
		}
	}
	others := slices.DeleteFunc(slices.Clone(all), func(k antelope.PublicKey) bool {
		return k.Type() == antelope.WA && !slices.Contains(signed, k)
	})
	return len(others) < len(all) && c.Suffice(others) != nil && c.Suffice(all) == nil
}
