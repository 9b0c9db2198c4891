package impact

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// LockoutKinds lists the kinds of alert that stop an edit.
var LockoutKinds = []Kind{OwnerLocked, LastPermission, Frozen, NoSignature, WalletLosesOwner, Unreadable, Unfinished}

// A Consent lets one kind of thing pass that would stop an edit: for one account
// or, if Account is empty, for any. Its text is "kind" or "kind:account".
type Consent struct {
	Kind    Kind
	Account antelope.Name
}

// ParseConsent reads a consent to one of the kinds.
func ParseConsent(text string, kinds []Kind) (Consent, error) {
	kind, account, narrowed := strings.Cut(text, ":")
	c := Consent{Kind: Kind(kind)}
	if !slices.Contains(kinds, c.Kind) {
		names := words.Each(kinds, func(k Kind) string { return string(k) })
		return Consent{}, fmt.Errorf("%q is not one of the kinds: %s", kind, strings.Join(names, ", "))
	}
	var err error
	if c.Account, err = antelope.ParseName(account); err != nil {
		return Consent{}, fmt.Errorf("after the colon comes an account: %w", err)
	}
	// A variable that is not set must not widen a consent to every account.
	if narrowed && c.Account == 0 {
		return Consent{}, fmt.Errorf("the account after %q is missing", kind+":")
	}
	return c, nil
}

// ConsentTo returns the narrowest consent that covers a lock-out.
func ConsentTo(a Alert) Consent { return Consent{a.Kind, a.Permission.Actor} }

// ConsentsTo is [ConsentTo] for each of the lock-outs.
func ConsentsTo(lockouts []Alert) []Consent {
	consents := make([]Consent, len(lockouts))
	for i, a := range lockouts {
		consents[i] = ConsentTo(a)
	}
	return consents
}

// mostConsents is how many accounts are spelled out for one kind. More would not be read, nor typed.
const mostConsents = 20

// Fewest returns the consents to ask for: each that is needed once, or the whole of a kind where they are too many.
func Fewest(needed []Consent) (asked []Consent) {
	var kinds []Kind
	ofKind := map[Kind][]Consent{}
	seen := map[Consent]bool{}
	for _, c := range needed {
		if ofKind[c.Kind] == nil {
			kinds = append(kinds, c.Kind)
		}
		if !seen[c] {
			seen[c], ofKind[c.Kind] = true, append(ofKind[c.Kind], c)
		}
	}
	for _, kind := range kinds {
		if whole := (Consent{Kind: kind}); seen[whole] || len(ofKind[kind]) > mostConsents {
			asked = append(asked, whole)
		} else {
			asked = append(asked, ofKind[kind]...)
		}
	}
	return asked
}

// Covers reports whether giving c gives the other too.
func (c Consent) Covers(other Consent) bool {
	return c.Kind == other.Kind && (c.Account == 0 || c.Account == other.Account)
}

func (c Consent) String() string {
	if c.Account == 0 {
		return string(c.Kind)
	}
	return string(c.Kind) + ":" + c.Account.String()
}

// MarshalText implements [encoding.TextMarshaler].
func (c Consent) MarshalText() ([]byte, error) { return []byte(c.String()), nil }
