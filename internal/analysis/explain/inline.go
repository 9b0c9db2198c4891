package explain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

// missingGrant explains an inline action that the contract's code may not send, and offers the grants that would let it.
func (in *inquiry) missingGrant() {
	in.report.Reason = MissingGrant
	code, failing := in.codeLevel(), in.failing()
	levels := words.And(words.Each(failing, func(s *authz.Step) string { return s.Level.String() }))
	if slices.Contains(in.surveyed().code, code) {
		in.because("Signatures do not reach inline actions: only %s counts, and with it %s.", code, in.shortfall())
	} else {
		in.because("Signatures do not reach inline actions: only %s counts, and it is missing from %s.", code, levels)
	}

	if len(failing) == 1 {
		in.offerOtherPermissions(failing[0].Level)
	}
	if len(in.report.Remedies) > 0 {
		return // a grant exists already
	}
	// A contract that acts as itself is no wider a risk with the plain grant.
	grants := []func(*change, antelope.Level) bool{in.narrowGrant, in.wideGrant}
	if failing[0].Level.Actor == code.Actor {
		slices.Reverse(grants)
	}
	for _, grant := range grants {
		c := change{attempt: in.asked}
		if !slices.ContainsFunc(failing, func(s *authz.Step) bool { return !grant(&c, s.Level) }) {
			in.offerAsIs(c)
		}
	}
}

// narrowGrant makes a permission for the contract alone, linked to just the actions that it sends.
func (in *inquiry) narrowGrant(c *change, declared antelope.Level) bool {
	account := in.account(declared.Actor)
	if account == nil || in.bare {
		return false
	}
	var sent []antelope.Action
	for _, a := range in.asked.actions {
		if slices.Contains(a.Authorization, declared) {
			if sent = append(sent, a); !in.rules.Linkable(a.Account, a.Name) {
				return false
			}
		}
	}
	// Under the present minimum, everyone who could send the action still can.
	parent := antelope.Level{Actor: declared.Actor, Permission: antelope.Active}
	if m, err := in.checker(c.attempt).Minimum(declared.Actor, sent[0]); err == nil && m.Level.Permission != 0 {
		parent = m.Level
	}
	code, level := in.codeLevel(), antelope.Level{Actor: declared.Actor, Permission: in.freeName(account)}
	if !in.setPermission(c, level, parent.Permission, antelope.LevelAuthority(code), parent) {
		return false
	}
	c.remedy.Commands = append(c.remedy.Commands,
		fmt.Sprintf("topi set account permission %s %s %s %s -p %s", level.Actor, level.Permission, code, parent.Permission, parent))
	clauses := slices.Clone(c.clauses)
	for _, a := range sent {
		if !in.link(c, level, a) {
			return false
		}
	}
	c.clauses = append(clauses, fmt.Sprintf("give %s a permission of its own that is linked to just %s", code.Actor, words.List(sent)))
	in.declare(c, -1, Replacement{declared, level})
	c.remedy.Caution = fmt.Sprintf("This is the narrowest grant. The contract, and whoever can change its code, can then send %s as %s at any time, with any arguments.",
		words.List(sent), declared.Actor)
	return true
}

// freeName picks a name for a new permission: the contract's, if it will do.
func (in *inquiry) freeName(account *authz.Account) antelope.Name {
	name := in.q.Code
	if strings.HasPrefix(name.String(), in.rules.Dialect.System().String()+".") {
		name = antelope.MustName("inline")
	}
	for i := 0; account.Permission(name) != nil; i++ {
		name = antelope.MustName("inline") + antelope.Name(i)<<29 // inline, inline1, inline2 and so on
	}
	return name
}

// wideGrant adds the contract's code to the declared permission itself, as cleos's --add-code does.
func (in *inquiry) wideGrant(c *change, declared antelope.Level) bool {
	p := in.account(declared.Actor).Permission(declared.Permission)
	if p == nil || p.Authority.Threshold > math.MaxUint16 {
		return false
	}
	code, authority := in.codeLevel(), p.Authority
	authority.Accounts = slices.DeleteFunc(slices.Clone(authority.Accounts), func(f antelope.LevelWeight) bool { return f.Level == code })
	authority.Accounts = append(authority.Accounts, antelope.LevelWeight{Level: code, Weight: uint16(authority.Threshold)})
	if !in.setPermission(c, declared, p.Parent, authority.Sorted(), declared) {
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

func (in *inquiry) setPermission(c *change, level antelope.Level, parent antelope.Name, authority antelope.Authority, by antelope.Level) bool {
	edit := in.rules.Dialect.Action(&antelope.UpdateAuth{Account: level.Actor, Permission: level.Permission, Parent: parent, Authority: authority}, by)
	after, err := in.edit(c.attempt, edit, in.q.Code)
	if err != nil {
		return false
	}
	c.attempt, c.remedy.Edits = after, append(c.remedy.Edits, edit)
	return true
}
