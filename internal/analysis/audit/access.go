package audit

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
)

// The rules in this file are about a permission that nobody, anybody or a
// program can satisfy.

func (p *permission) locked() {
	everyone := who.Holder{Everyone: true}
	if p.subject.Can(everyone).Verdict != who.No {
		return
	}
	w := Witness{Authority: &p.Authority}
	repair := who.No
	for _, above := range p.ancestors() {
		if v := above.subject.Can(everyone).Verdict; v == who.Yes {
			repair, w.RepairedBy = v, above.ref
			break
		} else if v == who.Unknown {
			repair = v
		}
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
		if p.subject.RestsOnOthers() {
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

func (p *permission) noSignature() {
	a := p.subject.Can(who.Holder{})
	if a.Verdict != who.Yes {
		return
	}
	p.find(NoSignature, Error, Witness{Way: &a.Way},
		fmt.Sprintf("Anyone can sign for it with no key%s: waits alone reach the threshold.", p.through(a.Way)),
		"Raise the threshold above the sum of the waits' weights, so that a wait helps a key and never replaces it.")
}

var developmentKey = sync.OnceValue(func() antelope.PublicKey { return antelope.DevelopmentKey().Public() })

func (p *permission) knownKey() {
	key := developmentKey()
	if !slices.Contains(p.subject.Keys(), key) {
		return
	}
	const remedy = "Replace the key with one from `topi create key`, unless this is a development chain."
	a := p.subject.Can(who.Holder{Keys: []antelope.PublicKey{key}})
	if a.Verdict != who.Yes || len(a.Way.Keys) == 0 {
		p.find(KnownKey, Warning, Witness{Authority: &p.Authority},
			"It depends on the development key, whose private key is published, so anyone can supply that part.", remedy)
		return
	}
	severity, message := Error, fmt.Sprintf("The development key can sign for it%s, and its private key is published.", p.through(a.Way))
	if !p.general() && len(p.world.CoveredLinks(p.account, p.ref.Level)) == 0 {
		severity, message = Warning, message+" No action is known to be linked to it."
	}
	p.find(KnownKey, severity, Witness{Way: &a.Way}, message, remedy)
}

func (p *permission) contractControl() {
	for _, contract := range p.subject.Contracts() {
		a := p.subject.Can(who.Holder{Contracts: []antelope.Name{contract}})
		if a.Verdict != who.Yes || len(a.Way.Contracts) == 0 {
			continue
		}
		w, through := Witness{Way: &a.Way}, p.through(a.Way)
		code := antelope.Level{Actor: contract, Permission: p.world.Dialect.Code()}
		switch own := contract == p.account.Name; {
		case own && p.Name != antelope.Owner:
			p.find(ContractControl, Info, w, fmt.Sprintf("The account's own contract can act as it%s, as is usual for sending inline actions.", through), "")
		case own:
			p.find(ContractControl, Warning, w,
				fmt.Sprintf("The account's own contract can act as it%s, so a fault in the code, or whoever may replace the code, can take the account for good.", through),
				fmt.Sprintf("Keep %s on active or below.", code))
		case p.general():
			p.find(ContractControl, Warning, w,
				fmt.Sprintf("The contract on %s can act as it%s at any time, for any action, and so can whoever may replace that code.", contract, through),
				fmt.Sprintf("Move %s to a permission of its own, linked to just the actions that the contract sends.", code))
		default:
			p.find(ContractControl, Info, w, fmt.Sprintf("The contract on %s can act as it%s, for the actions linked to it.", contract, through), "")
		}
	}
}

func (a *auditor) anyLinks() {
	anyPermission := a.world.Dialect.Any()
	for i, link := range a.account.Links {
		if link.Permission != anyPermission {
			continue
		}
		severity, message := Warning, fmt.Sprintf("Every permission of %s, however minor, may send %s.", a.account.Name, link.Target())
		if !slices.ContainsFunc(a.account.Permissions, func(p authz.Permission) bool { return !a.account.Covers(p.Name, antelope.Active) }) {
			severity, message = Info, message+" For now it has only owner and active."
		}
		a.report.Findings = append(a.report.Findings, Finding{
			Rule: AnyLink, Severity: severity, Message: message, Witness: Witness{Link: &a.account.Links[i]},
			Permission: analysis.Ref{Level: antelope.Level{Actor: a.account.Name, Permission: anyPermission}},
			Remedy:     fmt.Sprintf("topi set action permission %s %s %s PERMISSION", a.account.Name, link.Contract, cmp.Or(link.Action.String(), `""`)),
			remedyKind: Command,
		})
	}
}
