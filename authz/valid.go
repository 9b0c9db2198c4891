package authz

import (
	"cmp"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/words"
)

// Validate returns a [*Refusal] unless the account has the shape that every
// chain's accounts have: one tree with owner at its root and active below it,
// thresholds above 0, no factor or link twice, and links to what it has.
// The rules would give any other account a meaningless answer.
func (a *Account) Validate() error {
	level := func(permission antelope.Name) antelope.Level {
		return antelope.Level{Actor: a.Name, Permission: permission}
	}
	if a.Name == 0 {
		return validName(a.Name)
	}
	has := make(map[antelope.Name]bool, len(a.Permissions))
	for _, p := range a.Permissions {
		if has[p.Name] {
			return invalid(level(p.Name), "%s is listed twice", level(p.Name))
		}
		has[p.Name] = true
		if err := cmp.Or(validPlace(level(p.Name), p.Parent), validFactors(level(p.Name), p.Authority)); err != nil {
			return err
		}
	}
	for _, name := range [...]antelope.Name{antelope.Owner, antelope.Active} {
		if !has[name] {
			return refuse(fault.ActionValidate, MissingPermission, level(name), "%s has no %s, and every account has owner and active", a.Name, name)
		}
	}
	rooted := make(map[antelope.Name]bool, len(a.Permissions))
	for _, p := range a.TopDown() {
		rooted[p.Name] = true
	}
	for _, p := range a.Permissions {
		if p.Parent != 0 && !has[p.Parent] {
			r := refuse(fault.PermissionQuery, MissingPermission, level(p.Parent), "the parent of %s is %s, which %s does not have", level(p.Name), p.Parent, a.Name)
			r.Children = []antelope.Name{p.Name}
			return r
		}
	}
	if i := slices.IndexFunc(a.Permissions, func(p Permission) bool { return !rooted[p.Name] }); i >= 0 {
		stray := level(a.Permissions[i].Name)
		return invalid(stray, "the parents of %s go round in a loop and never reach owner", stray)
	}
	linked := make(map[Link]bool, len(a.Links))
	for _, l := range a.Links {
		target := Link{Contract: l.Contract, Action: l.Action}
		switch {
		case linked[target]:
			return invalid(level(l.Permission), "%s links %s twice", a.Name, l.Target())
		case !has[l.Permission] && l.Permission != antelope.EOSIO.Any() && l.Permission != antelope.Wire.Any():
			return invalid(level(l.Permission), "%s is linked to %s, which %s does not have", l.Target(), l.Permission, a.Name)
		}
		linked[target] = true
	}
	return nil
}

// Validate is [Account.Validate], and also refuses an account that edits on this
// chain could not have made: one with an invalid authority, a reserved name, too
// long a name or wait, a key of a foreign type, or a link for an action that
// takes none. An empty authority passes, since every chain starts with some.
func (r Rules) Validate(a *Account) error {
	if err := a.Validate(); err != nil {
		return err
	}
	if err := validName(a.Name); err != nil {
		return err
	}
	c := r.Checker(nil)
	for _, l := range a.Links {
		if err := c.validLink(a.Name, l.Contract, l.Action); err != nil {
			return err
		}
	}
	for _, p := range a.Permissions {
		level, authority := antelope.Level{Actor: a.Name, Permission: p.Name}, p.Authority
		if len(authority.Keys)+len(authority.Accounts)+len(authority.Waits) == 0 {
			authority = antelope.LevelAuthority(level) // so that only the name is judged
		}
		if err := cmp.Or(c.validUpdate(level, p.Parent, authority), c.keysSupported(level, authority)); err != nil {
			return err
		}
	}
	return nil
}

func validName(account antelope.Name) error {
	who := antelope.Level{Actor: account}
	switch {
	case account == 0:
		return invalid(who, "an account name cannot be empty")
	case len(account.String()) > 12:
		return invalid(who, "'%s' has 13 characters, and an account name at most 12", account)
	}
	return nil
}

func (c *Checker) validLink(account, contract, action antelope.Name) error {
	if !c.Linkable(contract, action) {
		return invalid(antelope.Level{Actor: account}, "%s::%s has a minimum of its own and cannot be linked", contract, action)
	}
	return nil
}

// validUpdate holds the rules for updateauth that need no state.
func (c *Checker) validUpdate(level antelope.Level, parent antelope.Name, a antelope.Authority) error {
	rules := c.Rules()
	if rules.Reserved(level.Permission) {
		return invalid(level, "permission names that start with '%s.' are reserved, so there can be no %s", c.Dialect.System(), level)
	}
	if err := validPlace(level, parent); err != nil {
		return err
	}
	if n := len(a.Waits); n > 0 && c.Dialect.HasWaits() && time.Duration(a.Waits[n-1].Seconds)*time.Second > rules.LongestDelay {
		return refuse(fault.ActionValidate, InvalidAuthority, level, "a wait of %d s in %s is longer than the limit of %d s (%s)",
			a.Waits[n-1].Seconds, level, rules.LongestDelay/time.Second, words.Duration(rules.LongestDelay))
	}
	return validAuthority(c.Dialect, level, a)
}

// validPlace holds a permission's name against its parent's.
func validPlace(level antelope.Level, parent antelope.Name) error {
	switch name := level.Permission; {
	case name == 0:
		return invalid(level, "a permission's name cannot be empty")
	case name == antelope.Owner && parent != 0:
		return invalid(level, "owner has no parent, and '%s' was given", parent)
	case name == parent:
		return invalid(level, "%s cannot be its own parent", level)
	case name == antelope.Active && parent != antelope.Owner:
		return invalid(level, "the parent of active is always owner, and '%s' was given", parent)
	case name != antelope.Owner && parent == 0:
		return invalid(level, "%s needs a parent: only owner has none", level)
	}
	return nil
}

// validFactors is the part of [validAuthority] without which weights have no meaning.
func validFactors(level antelope.Level, a antelope.Authority) error {
	if a.Threshold == 0 {
		return validAuthority(antelope.EOSIO, level, a)
	}
	listed := map[words.Member]bool{}
	for _, f := range words.Factors(a) {
		if listed[f.Member] {
			return refuse(fault.ActionValidate, InvalidAuthority, level, "%s lists %s twice", level, f.Text(antelope.PublicKey.String))
		}
		listed[f.Member] = true
	}
	return nil
}

func validAuthority(d antelope.Dialect, level antelope.Level, a antelope.Authority) error {
	if err := d.ValidateAuthority(a); err != nil {
		return refuse(fault.ActionValidate, InvalidAuthority, level, "invalid authority for %s: %v", level, err)
	}
	return nil
}

func (c *Checker) keysSupported(level antelope.Level, a antelope.Authority) error {
	for _, f := range a.Keys {
		if !c.Dialect.Supports(f.Key.Type()) {
			return refuse(fault.UnactivatedKeyType, InvalidAuthority, level, "%s chains do not take keys of type %s, such as %s", c.Dialect, f.Key.Type(), f.Key)
		}
	}
	return nil
}
