package plan

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// groundwork drafts a transaction that adds what the last one needs to find
// there. It has no steps once the last one can do all the rest.
func (p *planner) groundwork() *draft {
	d := p.newDraft()
	early := p.earlyAccounts()
	for _, want := range p.wanted {
		if d.full() {
			break
		}
		if have := p.now(want.Name); have != nil {
			p.addParents(d, have, want.Account)
		} else if creator := p.now(p.creator(want)); creator != nil && early[want.Name] {
			p.addAccount(d, creator, want.Account)
		}
	}
	return d
}

func (p *planner) creator(a Wanted) antelope.Name {
	return cmp.Or(a.Creator, p.options.Creator, p.world.Dialect.System())
}

// earlyAccounts returns the missing accounts that will have to authorize
// something themselves: an edit after newaccount, or another's creation.
func (p *planner) earlyAccounts() map[antelope.Name]bool {
	early := map[antelope.Name]bool{}
	missing := map[antelope.Name]*authz.Account{}
	for _, a := range p.wanted {
		if p.now(a.Name) == nil {
			missing[a.Name], early[p.creator(a)] = a.Account, true
			early[a.Name] = early[a.Name] || len(a.Permissions) > 2 || len(a.Links) > 0
		}
	}
	// Of new accounts that name each other in a circle, one must be edited afterwards.
	open, done := map[antelope.Name]bool{}, map[antelope.Name]bool{}
	var visit func(antelope.Name)
	visit = func(name antelope.Name) {
		if open[name] {
			early[name] = true
		}
		if missing[name] == nil || early[name] || done[name] {
			return
		}
		open[name] = true
		for _, member := range p.world.With(missing[name]).Members(antelope.Level{Actor: name}) {
			if member.Actor != name {
				visit(member.Actor)
			}
		}
		open[name], done[name] = false, true
	}
	for _, a := range p.wanted {
		visit(a.Name)
	}
	return early
}

// addAccount creates an account that its creator can go on to edit. It gets its
// real owner at once, unless the rest of the work needs owner.
func (p *planner) addAccount(d *draft, creator, want *authz.Account) {
	data := &antelope.NewAccount{Creator: creator.Name, Name: want.Name, Owner: want.Permission(antelope.Owner).Authority.Sorted()}
	s := newStep(data, "")
	s.Action = d.before.Dialect.Action(data)
	level, ok := p.declare(d, s)
	if !ok {
		return
	}
	data.Active = antelope.LevelAuthority(level)
	needsOwner := slices.ContainsFunc(want.Permissions, func(x authz.Permission) bool {
		return x.Parent == antelope.Owner && x.Name != antelope.Active
	})
	if needsOwner || d.add(data, level.String()+" holds its active until the last transaction") != nil {
		data.Owner = data.Active
		p.must(d, data, level.String()+" holds it until the last transaction")
	}
}

// addParents creates each new permission that has a new child, since a
// permission can only be created under one that was there before the
// transaction. One whose own parent is new goes higher up for now, and the last
// transaction moves it. So a tree of any depth takes two transactions.
func (p *planner) addParents(d *draft, have, want *authz.Account) {
	exists, hasNewChild := map[antelope.Name]bool{}, map[antelope.Name]bool{}
	for _, permission := range have.Permissions {
		exists[permission.Name] = true
	}
	for _, permission := range want.Permissions {
		if !exists[permission.Name] {
			hasNewChild[permission.Parent] = true
		}
	}
	var steps, placeholders []Step
	anchor := map[antelope.Name]antelope.Name{} // the nearest of a permission and its ancestors that exists
	for _, permission := range want.TopDown() {
		if exists[permission.Name] {
			anchor[permission.Name] = permission.Name
			continue
		}
		parent := anchor[permission.Parent]
		anchor[permission.Name] = parent
		if !hasNewChild[permission.Name] {
			continue
		}
		const why = "a parent must exist before its child's transaction"
		held := newStep(placeholder(want.Name, permission.Name, parent), "a placeholder: "+why)
		step := held
		if parent == permission.Parent {
			step = newStep(update(want.Name, permission), why)
		}
		steps, placeholders = append(steps, step), append(placeholders, held)
	}
	if d.addAll(steps) {
		return
	}
	for i, s := range steps {
		if d.add(s.Arguments, s.Why) != nil {
			p.must(d, placeholders[i].Arguments, placeholders[i].Why)
		}
	}
}
