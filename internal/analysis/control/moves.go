package control

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// This file gives gates the inputs that stand for moves on one account:
// rewriting, creating, lifting a change limit and deploying.

func (g *Graph) openLevel(signing gate) {
	level, owning := g.nodes[signing].level, signing+1
	a := g.account(level.Actor)
	if a.unknown {
		g.suspect(signing, a.name, 0)
		g.suspect(owning, a.name, moving)
		return
	}
	a.levels = append(a.levels, signing)
	g.joinPendingAuthorities(signing)
	p := a.Permission(level.Permission)
	if g.accountSets(level) {
		g.join(signing, edge{other: owning, when: moving})
	}
	if p == nil {
		g.nodes[signing].missing, g.nodes[owning].missing = true, true
		g.joinCreators(owning, a)
		if slices.Contains(g.pendingCreates(a), level) {
			g.joinEditor(owning, a)
		}
		return
	}
	g.joinFactors(signing, &p.Authority)
	g.joinEditor(owning, a)
	if p.Parent != 0 {
		parent := antelope.Level{Actor: level.Actor, Permission: p.Parent}
		g.join(owning, edge{other: g.owns(parent), when: moving})
		if g.world.ParentsSatisfy {
			g.join(signing, edge{other: g.signs(parent)})
		}
	}
	if p.Name == antelope.Active {
		g.joinForwarders(owning, a)
	}
}

// accountSets reports whether a level's own account may set it. On today's Wire, some only the system may.
func (g *Graph) accountSets(level antelope.Level) bool {
	if g.world.Dialect != antelope.WireCurrent {
		return true
	}
	edit := g.world.Dialect.Action(&antelope.UpdateAuth{Account: level.Actor, Permission: level.Permission, Parent: antelope.Owner})
	minimum, err := g.world.Minimum(level.Actor, edit)
	return err != nil || minimum.Level.Actor == level.Actor
}

// joinEditor lets a permission's signers rewrite it, as far as the change limit allows.
func (g *Graph) joinEditor(owning gate, a *account) {
	level := g.nodes[owning].level
	signer := edge{other: g.signs(level), when: moving}
	if level.Permission == antelope.Owner {
		g.join(owning, signer)
		return
	}
	limit, err := g.world.ChangeLimit(a.name)
	if err == nil && limit.Allows(level.Permission) {
		g.join(owning, signer)
		return
	}
	if err != nil { // it is no protection, and cannot be relied on to be absent
		g.doubt(owning, signer)
		g.join(owning, edge{other: signer.other, when: moving | feared})
	}
	if a.lifter == 0 {
		a.lifter = g.sends(a, g.world.Dialect.System(), analysis.LimitAuthChg)
	}
	g.join(owning, edge{other: g.both(owning, signer, edge{other: a.lifter, move: &Move{Lift: a.name}})})
}

// joinCreators lets those who could create a missing level hold it.
func (g *Graph) joinCreators(owning gate, a *account) {
	permission := g.nodes[owning].level.Permission
	switch {
	case permission == 0 || g.world.Rules().Reserved(permission):
	case a.Account == nil:
		g.join(owning, edge{other: g.registrar(a)})
	default:
		if a.editor == 0 {
			a.editor = g.add(node{level: antelope.Level{Actor: a.name}})
			for _, p := range a.Permissions {
				g.join(a.editor, edge{other: g.owns(antelope.Level{Actor: a.name, Permission: p.Name})})
			}
			for _, level := range g.pendingCreates(a) {
				g.join(a.editor, edge{other: g.owns(level)})
			}
		}
		g.join(owning, edge{other: a.editor})
	}
}

// registrar returns the gate of creating a missing account. That a name is short
// or has a suffix only sets a price, so it is no protection.
func (g *Graph) registrar(a *account) gate {
	if a.registrar == 0 {
		a.registrar = g.add(node{})
		if g.world.Dialect != antelope.WireCurrent && !g.world.Rules().Reserved(a.name) && a.name != g.world.Dialect.System() && a.name != 0 {
			g.join(a.registrar, edge{other: anyone, when: moving | feared, move: &Move{Register: a.name}})
		}
	}
	return a.registrar
}

func (g *Graph) openCode(running gate) {
	a := g.account(g.nodes[running].level.Actor)
	deploy := &Move{Deploy: a.name}
	switch {
	case a.name == g.world.Dialect.Null():
	case a.unknown:
		g.suspect(running, a.name, moving|feared)
		g.join(running, edge{other: deployed})
	case a.Account == nil:
		g.join(running, edge{other: g.registrar(a), move: deploy})
	default:
		g.join(running, edge{other: g.sends(a, g.world.Dialect.System(), setCode), when: moving, move: deploy})
		g.joinPendingCode(running)
		switch has, err := g.world.HasCode(a.name); {
		case err != nil:
			g.doubt(running, edge{other: deployed})
		case has:
			g.join(running, edge{other: deployed})
		}
	}
}

var setCode = (*antelope.SetCode)(nil).ActionName()

// Bears reports whether a link bears on who controls other accounts. It does if it says who
// may set its account's code or change limit, approve a proposal, or call a privileged contract.
func Bears(w analysis.World, l authz.Link) bool {
	switch l.Contract {
	case w.Dialect.System():
		return l.Action == 0 || l.Action == setCode || l.Action == analysis.LimitAuthChg
	case w.Dialect.Msig():
		return l.Action == 0 || l.Action == analysis.Approve
	}
	if !isOpaque(w.Dialect, l) {
		return false
	}
	contract, err := w.Account(l.Contract)
	return contract != nil && contract.Privileged || err != nil && w.Complete()
}

// sends returns a gate of sending an action as an account.
func (g *Graph) sends(a *account, contract, action antelope.Name) gate {
	sending := g.add(node{level: antelope.Level{Actor: a.name}})
	g.joinSenders(sending, a, contract, action)
	return sending
}

// joinSenders takes the links as they are. Changing one takes the permission that
// it names, so relinking gives nobody anything more.
func (g *Graph) joinSenders(sending gate, a *account, contract, action antelope.Name) {
	minimum, _ := g.world.Minimum(a.name, antelope.Action{Account: contract, Name: action}) // the account has been read
	for _, level := range analysis.Declarable(a.Account, minimum.Level) {
		g.join(sending, edge{other: g.signs(level)})
	}
	if minimum.Level.Permission == 0 {
		for _, level := range g.pendingCreates(a) {
			g.join(sending, edge{other: g.signs(level), when: moving | feared})
		}
	}
	g.joinPendingLinks(sending, a, contract, action)
	g.joinUnlinked(sending, a, 0)
}

// joinUnlinked doubts whether the lower permissions of an account whose links are unknown hold a gate.
func (g *Graph) joinUnlinked(at gate, a *account, when condition) {
	if len(a.Permissions) <= 2 || g.world.LinksKnown(a.name) {
		return
	}
	g.gaps.LinksUnknown = append(g.gaps.LinksUnknown, a.name)
	for _, level := range lower(analysis.TopDown(a.Account)) {
		g.doubt(at, edge{other: g.signs(level), when: when})
	}
}

// lower drops owner and active.
func lower(levels []antelope.Level) []antelope.Level { return slices.DeleteFunc(levels, isGeneral) }

// isGeneral reports whether a level may send the actions that are not linked.
func isGeneral(l antelope.Level) bool {
	return l.Permission == antelope.Owner || l.Permission == antelope.Active
}
