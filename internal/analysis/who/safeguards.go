package who

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// This file says what change limits do against a thief. It claims protection
// only after the thief has been played and has failed.

// Stranger returns a key that stands for an outsider in what-ifs. Should an
// authority list it, that would only make findings graver.
var Stranger = sync.OnceValue(func() antelope.PublicKey {
	key, err := antelope.NewPrivateKey(antelope.K1, sha256.Sum256([]byte("topi audit")))
	if err != nil {
		panic(err)
	}
	return key.Public()
})

// Confined reports whether it is certain that whoever holds a permission cannot
// rewrite it: not at once, nor by lifting a change limit, deploying code or
// taking other permissions.
func Confined(w analysis.World, level antelope.Level) bool {
	t, certain := attack(Seized(w, Stranger(), level), Stranger(), level.Actor)
	_, rewritten := t.rewriter[level]
	return certain && !rewritten
}

// attack plays the thief on an account and on all that it rests on. The outcome
// is not certain if something was left out, or if privileged code fell to the thief.
func attack(w analysis.World, key antelope.PublicKey, target antelope.Name) (t *theft, certain bool) {
	t = newTheft(w, key)
	var accounts []*authz.Account
	for layer := range analysis.Outwards(analysis.Whole(target), math.MaxInt, w.MemberAccounts) {
		for _, level := range layer {
			account, err := w.Account(level.Actor)
			if err != nil || !w.Budget.Spend(readSteps) || len(accounts) == limits.Dependants {
				return t, false
			}
			if account != nil {
				accounts = append(accounts, account)
			}
		}
	}
	t.play(accounts)
	return t, len(t.unknown) == 0 && !w.Budget.Spent() && !slices.ContainsFunc(accounts, t.runsPrivileged)
}

// Safeguards says, for each of a key's takeovers, what change limits do or could do against it.
func Safeguards(w analysis.World, r *Reach) map[analysis.Ref][]string {
	w = w.Limit(limits.WhoWork)
	remarks := map[analysis.Ref][]string{}
	for _, t := range r.Takeovers {
		remarks[t.Permission] = slices.Concat(presentLimits(w, r.Key, t), limitsWanted(w, r.Key, t))
	}
	return remarks
}

// presentLimits says which limits the thief gets round, and whether one holds.
func presentLimits(w analysis.World, key antelope.PublicKey, t Takeover) (remarks []string) {
	bars := func(level antelope.Level) bool {
		if level.Permission == antelope.Owner {
			return false
		}
		limit, err := w.ChangeLimit(level.Actor)
		return err == nil && !limit.Allows(level.Permission)
	}
	var lifted []antelope.Name
	for _, step := range t.Steps {
		if step.Deploy == 0 && bars(step.As) {
			lifted = append(lifted, step.As.Actor)
		}
	}
	if level := t.Permission.Level; bars(level) {
		theft, certain := attack(w, key, level.Actor)
		if _, lifts := theft.lifter[level.Actor]; lifts {
			lifted = append(lifted, level.Actor)
		} else if _, rewritten := theft.rewriter[level]; certain && !rewritten {
			remarks = append(remarks, fmt.Sprintf("The thief can act as %s, but its change limit keeps it from editing the account.", level))
		}
	}
	for _, account := range analysis.Distinct(lifted) {
		remarks = append(remarks, fmt.Sprintf("The change limit of %s is no obstacle: the thief can send %s and lift it.", account, w.LiftAction()))
	}
	return remarks
}

// limitsWanted names the limits that would prevent a takeover, if any would.
func limitsWanted(w analysis.World, key antelope.PublicKey, t Takeover) []string {
	ownerOnly, guarded := map[antelope.Name]analysis.ChangeLimit{}, []*authz.Account{}
	for _, step := range t.Steps {
		name := step.As.Actor
		if step.Deploy != 0 || step.As.Permission == antelope.Owner || ownerOnly[name].InForce() {
			continue
		}
		account, _ := w.Account(name)
		limit, _ := w.ChangeLimit(name)
		// With no owner to sign, such a limit would freeze the account.
		if account == nil || !limit.Offered || Open(w, antelope.Level{Actor: name, Permission: antelope.Owner}).Can(Holder{Everyone: true}).Verdict != Yes {
			continue
		}
		lift := authz.Link{Contract: w.Dialect.System(), Action: analysis.LimitAuthChg, Permission: antelope.Owner}
		linked := *account
		linked.Links = slices.DeleteFunc(slices.Clone(account.Links), func(l authz.Link) bool { return l.Contract == lift.Contract && l.Action == lift.Action })
		linked.Links = append(linked.Links, lift)
		ownerOnly[name], guarded = analysis.ChangeLimit{Offered: true, Allow: []antelope.Name{antelope.Owner}}, append(guarded, &linked)
	}
	if len(guarded) == 0 {
		return nil
	}
	theft, certain := attack(w.With(guarded...).WithChangeLimits(ownerOnly), key, t.Permission.Actor)
	_, gained := theft.gained[t.Permission.Level]
	_, rewritten := theft.rewriter[t.Permission.Level]
	if !certain || gained || rewritten {
		return nil
	}
	return []string{fmt.Sprintf("To prevent this, give %s a change limit that allows only owner, and link %s to owner there.",
		words.And(words.Each(guarded, func(a *authz.Account) string { return a.Name.String() })), w.LiftAction())}
}
