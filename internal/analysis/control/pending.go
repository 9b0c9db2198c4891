package control

import (
	"errors"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// This file is about pending transactions. An approval is checked when it is
// given, and a delayed transaction when it is sent, so both outlive the key.

// pendingEdits holds the edits of pending transactions, by the account that they change. Graphs may share it.
type pendingEdits struct {
	of       map[antelope.Name][]pendingEdit
	unlisted error // why the source has none, if it cannot search for them
}

type pendingEdit struct {
	*analysis.Pending
	data antelope.Native
}

// A transaction is a pending one as one graph has it.
type transaction struct {
	*analysis.Pending
	ready    gate
	approved map[approvalKey]gate
	counts   bool // some approval that it has is one that it needs
}

func (g *Graph) readPending() {
	all, err := g.world.Pending()
	switch {
	case errors.Is(err, analysis.ErrCannotList):
		g.pending.unlisted = err
	case err != nil:
		g.gaps.Stopped = err.Error()
	}
	g.pending.of = map[antelope.Name][]pendingEdit{}
	for _, p := range all {
		for _, action := range p.Actions {
			data, _ := g.world.Dialect.Native(action) // what cannot be read cannot run
			account := analysis.Edited(data)
			if code, ok := data.(*antelope.SetCode); ok && len(code.Code) > 0 {
				account = code.Account
			}
			if account != 0 {
				g.pending.of[account] = append(g.pending.of[account], pendingEdit{&p, data})
			}
		}
	}
}

// A PendingEdit is a transaction that would edit an account or set its code, and that has some of the approvals for it.
type PendingEdit struct {
	analysis.Pending
	// Permission is the first that it replaces, creates or deletes, or else active.
	Permission antelope.Name
	// Ready is set if it needs nobody's consent any more.
	Ready bool
}

// PendingEdits returns those of an account that the graph was read for.
func (g *Graph) PendingEdits(account antelope.Name) (all []PendingEdit) {
	var last *transaction
	for _, edit := range g.pending.of[account] {
		t := g.transactions[edit.Pending]
		if t == nil || t == last || !t.counts {
			continue
		}
		last = t
		found := PendingEdit{*t.Pending, antelope.Active, g.Attack().reaches(t.ready)}
		switch data := edit.data.(type) {
		case *antelope.UpdateAuth:
			found.Permission = data.Permission
		case *antelope.DeleteAuth:
			found.Permission = data.Permission
		}
		all = append(all, found)
	}
	return all
}

// mayRun is false for a proposal that declares too little for its own actions.
// Anyone may propose that, and approve it with accounts of their own.
func (g *Graph) mayRun(p analysis.Pending) bool {
	if p.Proposer == 0 {
		return true
	}
	err := g.world.Check(p.Actions, authz.Evidence{Approved: g.world.Levels(p.Actions)})
	_, refused := errors.AsType[*authz.Refusal](err)
	return !refused
}

// executes returns the edge of running a pending transaction.
func (g *Graph) executes(p *analysis.Pending) edge {
	t := g.transactions[p]
	if t == nil {
		declared := g.world.Levels(p.Actions)
		t = &transaction{Pending: p, ready: g.add(node{need: uint64(len(declared))}), approved: map[approvalKey]gate{}}
		g.transactions[p] = t
		if g.mayRun(*p) {
			for _, level := range declared {
				g.join(t.ready, edge{other: g.approves(t, level, g.world.Rules().AuthorityDepth)})
			}
		}
	}
	return edge{other: t.ready, when: moving | feared, move: &Move{Execute: t.String()}}
}

// approves returns the gate of a level being satisfied by the approvals that a
// transaction has, together with those that the signers could add. room is as in approval.
func (g *Graph) approves(t *transaction, level antelope.Level, room int) gate {
	if slices.Contains(t.Approved, level) {
		t.counts = true
		return anyone
	}
	key := approvalKey{level, room}
	at, ok := t.approved[key]
	if ok {
		return at
	}
	at = g.add(node{})
	t.approved[key] = at
	if level.Permission == g.world.Dialect.Code() {
		return at
	}
	g.join(at, edge{other: g.approval(level, room)})
	p := g.account(level.Actor).Permission(level.Permission)
	if p == nil || room < 1 || !g.world.Budget.Spend(readSteps*int64(len(p.Authority.Accounts))) {
		return at
	}
	members := g.add(node{need: uint64(p.Authority.Threshold)})
	for _, m := range p.Authority.Accounts {
		g.join(members, edge{other: g.approves(t, m.Level, room-1), weight: uint32(m.Weight)})
	}
	for _, w := range p.Authority.Waits {
		if t.Delay >= min(time.Duration(w.Seconds)*time.Second, g.world.Rules().LongestDelay) {
			g.join(members, edge{other: g.waited(w.Seconds), weight: uint32(w.Weight)})
		}
	}
	g.join(at, edge{other: members})
	return at
}

// joinPendingAuthorities lets those sign for a level to whom a pending edit would give it.
func (g *Graph) joinPendingAuthorities(signing gate) {
	level := g.nodes[signing].level
	for _, edit := range g.pending.of[level.Actor] {
		if update, ok := edit.data.(*antelope.UpdateAuth); ok && update.Permission == level.Permission {
			meeting := g.add(node{level: level, governor: g.nodes[signing].governor})
			g.joinFactors(meeting, &update.Authority)
			g.join(signing, edge{other: g.both(signing, g.executes(edit.Pending), edge{other: meeting})})
		}
	}
}

// pendingCreates returns the permissions that pending edits would add to an account.
func (g *Graph) pendingCreates(a *account) (levels []antelope.Level) {
	for _, edit := range g.pending.of[a.name] {
		if update, ok := edit.data.(*antelope.UpdateAuth); ok && a.Account != nil && a.Permission(update.Permission) == nil {
			levels = append(levels, antelope.Level{Actor: a.name, Permission: update.Permission})
		}
	}
	return levels
}

// joinPendingCode takes code that is proposed for an account to serve its proposer.
func (g *Graph) joinPendingCode(running gate) {
	for _, edit := range g.pending.of[g.nodes[running].level.Actor] {
		if _, ok := edit.data.(*antelope.SetCode); ok && edit.Proposer != 0 {
			author := g.signs(antelope.Level{Actor: edit.Proposer, Permission: antelope.Active})
			g.join(running, edge{other: g.both(running, edge{other: author}, g.executes(edit.Pending))})
		}
	}
}

// joinPendingLinks lets those send an action to whom a pending edit would link it, or leave it.
func (g *Graph) joinPendingLinks(sending gate, a *account, contract, action antelope.Name) {
	applies := func(c, act antelope.Name) bool { return c == contract && (act == action || act == 0) }
	for _, edit := range g.pending.of[a.name] {
		minimum := antelope.Level{Actor: a.name}
		switch data := edit.data.(type) {
		case *antelope.LinkAuth:
			if !applies(data.Contract, data.Action) {
				continue
			}
			minimum.Permission = data.Permission
		case *antelope.UnlinkAuth:
			if !applies(data.Contract, data.Action) {
				continue
			}
			minimum.Permission = antelope.Active
			if whole := a.Link(contract, 0); whole != nil && data.Action != 0 {
				minimum.Permission = whole.Permission
			}
		default:
			continue
		}
		if minimum.Permission == g.world.Dialect.Any() {
			minimum = antelope.Level{}
		}
		declarable := analysis.Declarable(a.Account, minimum)
		if len(declarable) == 0 { // the same transaction may create it
			declarable = []antelope.Level{minimum}
		}
		for _, level := range declarable {
			g.join(sending, edge{other: g.both(sending, g.executes(edit.Pending), edge{other: g.signs(level)})})
		}
	}
}
