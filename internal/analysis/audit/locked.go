package audit

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
)

func (p *permission) locked() {
	if p.live.Signs(p.ref.Level) != who.No {
		return
	}
	w, repair := Witness{Authority: &p.Authority}, p.mayRepair
	switch {
	case p.repairer == nil:
	case p.graph.Everyone().Signs(p.ref.Level) != who.No:
		w.RepairedBy = p.repairer.ref
	case p.world.Bars(p.repairer.ref.Level):
		repair = who.No
	default: // only a contract can sign above it
		repair = who.Unknown
	}
	severity, message := Error, "Nobody can sign for it: "+p.whyLocked()+"."
	remedy := "None on this chain, short of a privileged contract."
	switch repair {
	case who.Yes:
		message += fmt.Sprintf(" %s can repair it.", w.RepairedBy)
		remedy = fmt.Sprintf("topi set account permission %s %s AUTHORITY %s -p %s", p.account.Name, p.Name, p.Parent, w.RepairedBy)
		if !p.general() {
			severity = Warning
		}
	case who.Unknown:
		message += " Whether a parent can repair it is unknown."
		remedy = "Replace its authority, signing with a permission above it."
	default:
		message += " No parent can repair it."
		if p.graph.Everyone().Signs(p.ref.Level) != who.No {
			remedy = "Only a change to a permission that it rests on can unlock it."
		}
	}
	if how := p.resignation(); how != "" {
		severity, message, remedy = Info, "Nobody can sign for it, by design: "+how+".", ""
		if repair == who.Yes {
			message += fmt.Sprintf(" %s can undo that.", w.RepairedBy)
		}
	}
	f := p.find(Locked, severity, w, message, remedy)
	if repair == who.Yes && remedy != "" {
		f.remedyKind = Command
	}
}

// resignation says how the permission was given up on purpose, if it was.
func (p *permission) resignation() string {
	a, null := p.Authority, p.world.Dialect.Null()
	switch {
	case len(a.Waits) > 0,
		slices.ContainsFunc(a.Keys, func(k antelope.KeyWeight) bool { return k.Key != analysis.NullKey }),
		slices.ContainsFunc(a.Accounts, func(m antelope.LevelWeight) bool { return m.Level.Actor != null }):
		return ""
	case len(a.Accounts) > 0:
		return fmt.Sprintf("it was handed to %s", null)
	case len(a.Keys) > 0:
		return "it was handed to the key of zeros, which has no private key"
	}
	return "its authority is empty"
}

func (p *permission) whyLocked() string {
	a, code := p.Authority, p.world.Dialect.Code()
	contracts := 0
	for _, m := range a.Accounts {
		if m.Level.Permission == code {
			contracts++
		}
	}
	switch {
	case slices.ContainsFunc(a.Keys, func(k antelope.KeyWeight) bool { return k.Key != analysis.NullKey && !analysis.Signable(k.Key) }):
		return "it needs a key that is not a point on its curve, and so has no private key"
	case contracts == 1 && len(a.Keys)+len(a.Accounts) == 1 && len(a.Waits) == 0:
		return fmt.Sprintf("it needs the code of %s, which has none, and nobody can sign to deploy any", a.Accounts[0].Level.Actor)
	case contracts > 0 && len(a.Keys)+len(a.Accounts) > 1:
		return "it needs a contract's code together with another signer, and an inline action carries neither keys nor other code"
	case len(a.Waits) > 0 && len(a.Keys) > 0 && p.world.Rules().NoDelays:
		return "it needs a wait beside a key, and this chain refuses delayed transactions"
	case len(a.Keys) == 0 && len(a.Accounts) == 1 && a.Accounts[0].Level == p.ref.Level:
		return "it needs itself"
	case len(a.Keys) == 0 && len(a.Accounts) == 1:
		return fmt.Sprintf("it needs %s, which nobody can satisfy", a.Accounts[0].Level)
	}
	return fmt.Sprintf("the factors that can be met together stay below its threshold of %d", a.Threshold)
}
