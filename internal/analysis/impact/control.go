package impact

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// account records how an account differs, and reports whether any permission
// does. old is nil for a new account.
func (k *comparison) account(old, now *authz.Account, differences []analysis.Difference) (rekeyed bool) {
	warned, moved := map[antelope.Name]bool{}, false
	for _, d := range differences {
		if d.NewLink != nil && !warned[d.NewLink.Permission] {
			warned[d.NewLink.Permission] = true
			k.selfEdit(now, *d.NewLink)
		}
		if d.OfLink() {
			k.link(old, now, *cmp.Or(d.NewLink, d.OldLink))
		} else if d.Change != analysis.CreateAccount {
			k.permission(old, now, d)
			rekeyed, moved = true, moved || d.Change == analysis.Move
		}
	}
	if moved {
		k.movedLinks(old, now)
	}
	return rekeyed
}

func (k *comparison) permission(old, now *authz.Account, d analysis.Difference) {
	p := cmp.Or(d.After, d.Before)
	c := Change{Permission: analysis.Ref{Level: antelope.Level{Actor: now.Name, Permission: p.Name}}, Parent: p.Parent}
	switch d.Change {
	case analysis.Delete:
		c.Effect, c.Before = Deleted, &d.Before.Authority
		k.record(c, old)
		return
	case analysis.Create:
		c.Effect = Created
	case analysis.Move:
		c.Effect, c.Before, c.OldParent = Edited, &d.Before.Authority, d.Before.Parent
	default:
		c.Effect, c.Before = Edited, &d.Before.Authority
	}
	c.After = &d.After.Authority
	k.record(c, now)
}

// dependants records the permissions that rest on the changed ones, and returns their accounts.
func (k *comparison) dependants(names []antelope.Name) (touched []antelope.Name) {
	changed := map[antelope.Level]bool{}
	for _, c := range k.Changes {
		changed[c.Permission.Level] = true
	}
	for _, name := range names {
		account, err := k.after.Account(name)
		if err != nil {
			k.unreadable(analysis.Ref{}, []antelope.Name{name})
		}
		for _, level := range analysis.TopDown(account) {
			if changed[level] {
				continue
			}
			// The first changed level on any path is the same before and after.
			c := Change{Permission: analysis.Ref{Level: level}, Effect: Indirect}
			for _, l := range k.after.subject(level).Levels() {
				if changed[l] {
					c.Through = append(c.Through, analysis.Ref{Level: l})
				}
			}
			if len(c.Through) > 0 || k.after.subject(level).Spent() {
				k.record(c, account)
				touched = append(touched, name)
			}
		}
	}
	return touched
}

func (k *comparison) record(c Change, account *authz.Account) {
	level := []antelope.Level{c.Permission.Level}
	if c.Effect != Deleted {
		k.lockouts(c)
		k.warnings(c, account)
	}
	c.Control, c.Governs = k.control(level, level), k.after.CoveredLinks(account, c.Permission.Level)
	if c.Effect != Indirect || len(c.Gained)+len(c.Lost) > 0 || c.Partial {
		k.Changes = append(k.Changes, c)
	}
}

// link records how the minimum moves for what l applies to.
func (k *comparison) link(old, now *authz.Account, l authz.Link) {
	c := LinkChange{Account: now.Name, Contract: l.Contract, Action: l.Action}
	var before, after []antelope.Level
	c.Before, before = k.before.declarable(old, l)
	c.After, after = k.after.declarable(now, l)
	c.Control = k.control(before, after)
	k.opened(now, l, before, after)
	k.Links = append(k.Links, c)
}

// movedLinks examines the links that stay while a permission moves, since the
// permissions above it, which may send its actions, are then other ones.
func (k *comparison) movedLinks(old, now *authz.Account) {
	for _, l := range now.Links {
		if was := old.Link(l.Contract, l.Action); was != nil && *was == l {
			_, before := k.before.declarable(old, l)
			_, after := k.after.declarable(now, l)
			k.opened(now, l, before, after)
		}
	}
}

// declarable returns the minimum for what the link is about, and the permissions that cover it.
func (s *side) declarable(account *authz.Account, l authz.Link) (antelope.Name, []antelope.Level) {
	if account == nil {
		return antelope.Active, nil
	}
	minimum, err := s.Minimum(account.Name, antelope.Action{Account: l.Contract, Name: l.Action})
	if err != nil { // no link applies to such an action
		return antelope.Active, nil
	}
	return cmp.Or(minimum.Level.Permission, s.Dialect.Any()), analysis.Declarable(account, minimum.Level)
}

// control compares who can satisfy any of some levels before with who can satisfy any of others after.
func (k *comparison) control(before, after []antelope.Level) Control {
	gained, allGains := onlyIn(k.after, after, k.before, before)
	lost, allLosses := onlyIn(k.before, before, k.after, after)
	return Control{Gained: gained, Lost: lost, Partial: !allGains || !allLosses}
}

// onlyIn returns the ways of one side's levels that satisfy none of the other's.
func onlyIn(one *side, levels []antelope.Level, other *side, rivals []antelope.Level) (ways []who.Way, complete bool) {
	ways, complete = []who.Way{}, true
	var judges []*who.Subject
	judged := map[antelope.PublicKey]bool{}
	for _, level := range rivals {
		s := other.fresh(level)
		judges = append(judges, s)
		for _, key := range s.Keys() {
			judged[key] = true
		}
	}
	for _, level := range levels {
		s := one.fresh(level)
		r := s.Ways(nil, limits.AuditWays)
		complete = complete && r.Complete
		candidates := slices.Concat(r.Sets, r.Msig)
		if r.Stopped != "" {
			candidates = slices.Concat(waysWithNewKeys(s, judged), r.Fewest, candidates)
		}
		for _, w := range candidates {
			known := slices.ContainsFunc(ways, func(o who.Way) bool { return o.Within(w) }) ||
				slices.ContainsFunc(judges, func(j *who.Subject) bool {
					verdict := j.Allows(w).Verdict
					complete = complete && verdict != who.Unknown
					return verdict == who.Yes || j.Spent()
				})
			if !known {
				ways = append(ways, w)
			}
		}
	}
	return ways, complete
}

// waysWithNewKeys returns a way for each of the first few keys that the other
// side lacks, which a list cut short might never come to.
func waysWithNewKeys(s *who.Subject, old map[antelope.PublicKey]bool) (ways []who.Way) {
	const few = 8
	added := slices.DeleteFunc(s.Keys(), func(key antelope.PublicKey) bool { return old[key] })
	for _, key := range added[:min(len(added), few)] {
		for _, w := range s.Ways([]antelope.PublicKey{key}, 1).Fewest {
			if a := s.Allows(w); a.Verdict == who.Yes {
				ways = append(ways, a.Way)
			}
		}
	}
	return ways
}
