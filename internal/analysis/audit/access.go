package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/devkeys"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// The rules in this file are about what anybody, or a program, can do.

func (p *permission) noSignature() {
	if w, ok := p.witness(p.graph.Now()); ok {
		p.find(NoSignature, Error, w, fmt.Sprintf("Anyone can sign for it with no key%s: waits alone reach the threshold.", p.through(*w.Way)),
			"Raise the threshold above the sum of the waits' weights, so that a wait helps a key and never replaces it.")
		return
	}
	if !p.firstIn(p.graph.Attack()) {
		return
	}
	w, ok := p.witness(p.graph.Attack())
	// A name that it lists itself, and that suffices alone, is an error of the rule dangling.
	if !ok || slices.ContainsFunc(p.Authority.Accounts, func(m antelope.LevelWeight) bool {
		if m.Level.Actor != w.Steps[0].Register {
			return false
		}
		_, alone := p.heirCan(m.Level)
		return alone
	}) {
		return
	}
	p.find(NoSignature, Error, w, fmt.Sprintf("Anyone could come to sign for it, with no key%s.", p.through(*w.Way)), breakTheRoute)
}

const breakTheRoute = "Protect the permission that the first step uses as well as you protect this one, or make this one independent of it."

func (p *permission) knownKey() {
	const remedy = "Replace the key with one from `topi create key`, unless this is a development chain."
	restsOn, rests := p.onKnownKey[p.ref.Level]
	w, signs := p.witness(p.knownNow, p.knownKeys...)
	verb := "can"
	if !signs && p.firstIn(p.knownAttack()) {
		w, signs = p.witness(p.knownAttack(), p.knownKeys...)
		verb = "could come to"
	}
	if !signs || len(w.Way.Keys) == 0 {
		if rests {
			message := fmt.Sprintf("It depends on %s, whose private key is published, so anyone can supply that part.", knownKeyName(restsOn.Key))
			p.find(KnownKey, Warning, Witness{Authority: &p.Authority}, message, remedy)
		}
		return
	}
	published := words.Plural(len(w.Way.Keys), "its private key is", "their private keys are")
	holders := words.Capital(words.And(words.Each(w.Way.Keys, knownKeyName)))
	message := fmt.Sprintf("%s %s sign for it%s, and %s published.", holders, verb, p.through(*w.Way), published)
	if !p.general() && len(p.world.CoveredLinks(p.account, p.ref.Level)) == 0 {
		p.find(KnownKey, Warning, w, message+" No action is known to be linked to it.", remedy)
		return
	}
	p.find(KnownKey, Error, w, message, remedy)
}

func knownKeyName(key antelope.PublicKey) string {
	for _, a := range devkeys.Accounts() {
		if a.Key == key {
			return "the throw-away key " + a.KeyName()
		}
	}
	return "the development key"
}

func (p *permission) contractControl() {
	if !p.delegates() && !p.world.ParentsSatisfy {
		return
	}
	var contracts []antelope.Name
	for contract := range p.survey.Contracts(p.ref.Level) {
		if len(contracts) == limits.AuditContracts {
			p.sampled = true
			break
		}
		contracts = append(contracts, contract)
	}
	for _, contract := range contracts {
		code := control.Signer{Level: antelope.Level{Actor: contract, Permission: p.world.Dialect.Code()}}
		if w, ok := p.witness(p.graph.Now(code), code); ok {
			p.controlledBy(code.Level, w)
		}
	}
}

func (p *permission) controlledBy(code antelope.Level, w Witness) {
	contract, through := code.Actor, p.through(*w.Way)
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

// privilege finds the lowest permissions, other than the governors', that can come to act as every account.
func (p *permission) privilege() {
	if p.Name == antelope.Owner || !p.survey.ReachesPrivilege(p.ref.Level) {
		return
	}
	if p.Name == antelope.Active && p.graph.AttackByAll().Signs(p.ref.Level) == who.No {
		return
	}
	route := p.graph.Attack(control.Signer{Level: p.ref.Level}).PrivilegeRoute(p.account.Name)
	if route == nil || p.Name != antelope.Active && route.Steps[0].As != p.ref.Level {
		return
	}
	remedy := fmt.Sprintf("Guard %s as closely as the chain's governors, or link that action higher.", p.ref)
	if p.Name == antelope.Active {
		remedy = "Hand the account to the chain's governors, or withdraw its privilege."
	}
	p.find(Privilege, Warning, Witness{Holder: p.ref, Steps: route.Steps, Shortened: route.Shortened},
		fmt.Sprintf("%s is privileged, so whoever holds this permission could come to act as every account on the chain.", p.account.Name), remedy)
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

// pendingEdits finds the transactions whose approvals would outlast a change of keys.
func (a *auditor) pendingEdits() {
	for _, edit := range a.graph.PendingEdits(a.account.Name) {
		f := Finding{
			Rule: PendingEdit, Severity: Info, Witness: Witness{Pending: &edit.Pending},
			Permission: analysis.Ref{Level: antelope.Level{Actor: a.account.Name, Permission: edit.Permission}},
			Message:    fmt.Sprintf("%s would change the account, and has some of the approvals that it needs.", words.Capital(edit.String())),
			Remedy:     "If it is not wanted, " + edit.Withdrawal() + ".",
		}
		if edit.Ready {
			f.Severity, f.Message = Warning, fmt.Sprintf("%s would change the account, and needs nobody's consent any more.", words.Capital(edit.String()))
		}
		f.Message += " The consent that it has stays valid when keys are replaced."
		a.report.Findings = append(a.report.Findings, f)
	}
}
