package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// missingGrant explains an inline action that the contract's code may not send, and offers the grants that would let it.
func (d *diagnosis) missingGrant() {
	d.report.Reason = MissingGrant
	code, failing := d.codeLevel(), d.failing()
	levels := words.And(words.Each(failing, func(s *authz.Step) string { return s.Level.String() }))
	if slices.Contains(d.surveyed().code, code) {
		d.because("Signatures do not reach inline actions: only %s counts, and with it %s.", code, d.shortfall())
	} else {
		d.because("Signatures do not reach inline actions: only %s counts, and it is missing from %s.", code, levels)
	}

	if code.Actor == d.eval.Dialect.Msig() {
		d.because("%s is not privileged, as it must be to execute proposals: only %s::setpriv can make it so.", code.Actor, d.eval.Dialect.System())
		return // a grant would hand the account to whoever can change that contract
	}
	if len(failing) == 1 {
		d.remedies.offerOtherPermissions(failing[0].Level)
	}
	if len(d.report.Remedies) > 0 {
		return // a grant exists already
	}
	// A contract that acts as itself is no wider a risk with the plain grant.
	grants := []func(*change, antelope.Level) bool{(*change).narrowGrant, (*change).wideGrant}
	if failing[0].Level.Actor == code.Actor {
		slices.Reverse(grants)
	}
	for _, grant := range grants {
		c := d.unchanged()
		if !slices.ContainsFunc(failing, func(s *authz.Step) bool { return !grant(&c, s.Level) }) {
			d.remedies.offerAsIs(c)
		}
	}
}

// narrowGrant makes a permission for the contract alone, linked to just the actions that it sends.
func (c *change) narrowGrant(declared antelope.Level) bool {
	account := c.facts.eval.account(declared.Actor)
	if account == nil || c.facts.eval.bare {
		return false
	}
	var sent []antelope.Action
	for _, a := range c.facts.asked.actions {
		if slices.Contains(a.Authorization, declared) {
			sent = append(sent, a)
			if !c.facts.eval.Linkable(a.Account, a.Name) {
				return false
			}
		}
	}
	// Under the present minimum, everyone who could send the action still can.
	parent := antelope.Level{Actor: declared.Actor, Permission: antelope.Active}
	if m, err := c.facts.eval.checker(c.attempt).Minimum(declared.Actor, sent[0]); err == nil && m.Level.Permission != 0 {
		parent = m.Level
	}
	code, level := c.facts.codeLevel(), antelope.Level{Actor: declared.Actor, Permission: freeName(c.facts.eval.Rules(), account, c.facts.q.Code)}
	if !c.setPermission(level, parent.Permission, antelope.LevelAuthority(code), parent) {
		return false
	}
	c.remedy.Commands = append(c.remedy.Commands,
		fmt.Sprintf("topi set account permission %s %s %s %s -p %s", level.Actor, level.Permission, code, parent.Permission, parent))
	clauses := slices.Clone(c.clauses)
	for _, a := range sent {
		if !c.link(level, a) {
			return false
		}
	}
	c.clauses = append(clauses, fmt.Sprintf("give %s a permission of its own that is linked to just %s", code.Actor, words.List(sent)))
	c.declare(-1, Replacement{declared, level})
	c.remedy.Caution = fmt.Sprintf("This is the narrowest grant. The contract, and whoever can change its code, can then send %s as %s at any time, with any arguments.",
		words.List(sent), declared.Actor)
	return true
}

// wideGrant adds the contract's code to the declared permission itself, as cleos's --add-code does.
func (c *change) wideGrant(declared antelope.Level) bool {
	p := c.facts.eval.account(declared.Actor).Permission(declared.Permission)
	if p == nil {
		return false
	}
	code := c.facts.codeLevel()
	authority, ok := analysis.WithCode(p.Authority, code)
	if !ok || !c.setPermission(declared, p.Parent, authority, declared) {
		return false
	}
	c.clauses = append(c.clauses, fmt.Sprintf("add %s to %s", code, declared))
	contract := ""
	if code.Actor != declared.Actor {
		contract = " " + code.Actor.String()
		c.remedy.Caution = fmt.Sprintf("The contract, and whoever can change its code, can then do everything that %s can, at any time, and can lock its other signers out.", declared)
	}
	c.remedy.Commands = append(c.remedy.Commands,
		fmt.Sprintf("topi set account permission %s %s%s --add-code -p %s", declared.Actor, declared.Permission, contract, declared))
	return true
}

// freeName picks a name for a new permission: the contract's if it will do, else inline, inline1 and so on.
func freeName(rules authz.Rules, account *authz.Account, contract antelope.Name) antelope.Name {
	candidates := []antelope.Name{contract, antelope.MustName("inline")}
	for _, suffix := range "12345abcdefghijklmnopqrstuvwxyz" {
		candidates = append(candidates, antelope.MustName("inline"+string(suffix)))
	}
	// The zero name, if all are taken, is one that authz refuses, so that no such grant is offered.
	return cmp.Or(slices.DeleteFunc(candidates, func(n antelope.Name) bool { return rules.Reserved(n) || account.Permission(n) != nil })...)
}
