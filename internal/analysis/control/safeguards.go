package control

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// This file says what change limits do against a thief. It claims protection
// only after the thief has been played and has failed.

// Confined reports whether it is certain that whoever holds a permission cannot
// rewrite it: not at once, nor by lifting a change limit, deploying code or
// taking other permissions.
func Confined(w analysis.World, level antelope.Level) bool {
	return withstands(w, Signer{Level: level}, level, (*Graph).owns)
}

// withstands reports whether it is certain that a signer can come neither to a gate of a level nor to privilege.
func withstands(w analysis.World, thief Signer, level antelope.Level, gateOf func(*Graph, antelope.Level) gate) bool {
	g := newGraph(w, 1)
	goal := g.orPrivilege(gateOf(g, level))
	g.finish()
	return g.closureOf(hostile|governing, []Signer{thief}).verdict(goal) == who.No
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
	var lifted []antelope.Name
	for _, step := range t.Steps {
		if step.Lift != 0 {
			lifted = append(lifted, step.Lift)
		}
	}
	level := t.Permission.Level
	if w.Bars(level) {
		if withstands(w, Signer{Key: key}, level, (*Graph).owns) {
			remarks = append(remarks, fmt.Sprintf("The thief can act as %s, but its change limit keeps it from editing the account.", level))
		} else if account, _ := w.Account(level.Actor); w.MayLift(account, level.Permission) {
			lifted = append(lifted, level.Actor)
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
		if step.Rewrite.Actor == 0 && step.Create.Actor == 0 || step.As.Permission == antelope.Owner || ownerOnly[name].InForce() {
			continue
		}
		account, _ := w.Account(name)
		limit, _ := w.ChangeLimit(name)
		// With no owner to sign, such a limit would freeze the account.
		if account == nil || !limit.Offered || Read(w, []antelope.Name{name}).Everyone().Signs(antelope.Level{Actor: name, Permission: antelope.Owner}) != who.Yes {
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
	if !withstands(w.With(guarded...).WithChangeLimits(ownerOnly), Signer{Key: key}, t.Permission.Level, (*Graph).signs) {
		return nil
	}
	return []string{fmt.Sprintf("To prevent this, give %s a change limit that allows only owner, and link %s to owner there.",
		words.And(words.Each(guarded, func(a *authz.Account) string { return a.Name.String() })), w.LiftAction())}
}
