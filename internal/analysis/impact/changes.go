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

// account records how an account differs.
func (k *comparison) account(e edit) {
	warned, moved := map[antelope.Name]bool{}, false
	for _, d := range e.differences {
		if d.NewLink != nil && !warned[d.NewLink.Permission] {
			warned[d.NewLink.Permission] = true
			k.selfEdit(e.now, *d.NewLink)
		}
		if d.OfLink() {
			k.link(e.old, e.now, d.Link())
		} else if d.Change != analysis.CreateAccount {
			k.permission(e.old, e.now, d)
			moved = moved || d.Change == analysis.Move
		}
	}
	if moved {
		k.movedLinks(e.old, e.now)
	}
}

func (k *comparison) permission(old, now *authz.Account, d analysis.Difference) {
	p := d.Permission()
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

// dependants records the permissions that rest on the changed ones.
func (k *comparison) dependants(names []antelope.Name) {
	for _, name := range names {
		account, _ := k.after.Account(name) // a lock-out tells of a failure
		for _, level := range analysis.TopDown(account) {
			nearest, rests := k.resting[level]
			if !rests || k.changed[level] {
				continue
			}
			c := Change{Permission: analysis.Ref{Level: level}, Effect: Indirect}
			if !who.Near(k.after.World, level) {
				c.Through, c.Control = []analysis.Ref{{Level: nearest.Level}}, Control{Gained: []who.Way{}, Lost: []who.Way{}, Partial: true}
				k.Changes = append(k.Changes, c)
				continue
			}
			// The first changed level on any path is the same before and after.
			for _, l := range k.after.subject(level).Levels() {
				if k.changed[l] {
					c.Through = append(c.Through, analysis.Ref{Level: l})
				}
			}
			k.record(c, account)
		}
	}
}

func (k *comparison) record(c Change, account *authz.Account) {
	level := []antelope.Level{c.Permission.Level}
	if c.Effect != Deleted {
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
	if len(before)*len(after) > limits.NearFactors {
		return Control{Gained: []who.Way{}, Lost: []who.Way{}, Partial: true}
	}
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
