// Package audit looks for permissions that are locked, open, or weaker than they seem.
//
// Whether there is something to find is mostly asked of package control, once for a
// batch of accounts. Package who then says how it is signed. Its searches, which
// also find what takes several signers, are made only for a permission that depends on few others.
package audit

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
)

// examine fills an empty report with a batch of accounts. It is an error to name one that
// does not exist. It returns the keys that control them.
func (r *Report) examine(w analysis.World, names []antelope.Name) ([]KeyReach, error) {
	own := w.Noting()
	plains, others := sortOut(own, names)
	b := newBatch(own, control.ReadWithPending(own, others))
	var keys []KeyReach
	for i, name := range names {
		if plains[i] != (plain{}) {
			keys = r.addPlain(b, name, plains[i], keys)
		} else if !r.add(b, name) {
			return nil, fmt.Errorf("there is no account %s", name)
		}
		if !w.LinksKnown(name) {
			r.LinksUnknown = append(r.LinksUnknown, name)
		}
	}
	r.addGaps(b.graph.Gaps())
	r.Trusts = b.graph.Trusts()
	doubts := own.Doubts()
	if doubts&analysis.Delays != 0 && !delaysMatter(w, names, r.Findings) {
		doubts &^= analysis.Delays
	}
	w.RestsOn(doubts)
	for key, accounts := range b.survey.Keys(others) {
		keys = append(keys, KeyReach{key, accounts})
	}
	return keys, nil
}

// delaysMatter looks again with delays refused, since most waits can also be met by a proposal.
func delaysMatter(w analysis.World, names []antelope.Name, found []Finding) bool {
	w = w.Noting().WithoutDelays()
	with, without := &Report{Findings: found}, Accounts(w, control.ReadWithPending(w, names), names)
	return len(without.Unfinished)+len(Beyond(with, without))+len(Beyond(without, with)) > 0
}

// Accounts audits those of the named accounts that exist. The graph must have been read for them.
func Accounts(w analysis.World, g *control.Graph, names []antelope.Name) *Report {
	r, b := &Report{Findings: []Finding{}}, newBatch(w, g)
	for _, name := range names {
		r.add(b, name)
	}
	r.addGaps(g.Gaps())
	r.finish()
	return r
}

// add audits one account, and reports false if it does not exist.
func (r *Report) add(b *batch, name antelope.Name) bool {
	account, err := b.world.Account(name)
	if err != nil {
		r.Unknown = append(r.Unknown, name)
		return true
	}
	if account == nil {
		return false
	}
	r.Accounts++
	a := &auditor{batch: b, account: account, report: r, climbs: b.survey.Climbs(account)}
	permissions := a.permissions()
	for _, p := range permissions {
		p.locked()
		p.noSignature()
		p.knownKey()
		p.escalation()
		p.weakQuorum()
		p.contractControl()
		p.privilege()
		p.dangling()
		p.cyclesAndDepth()
	}
	a.anyLinks()
	a.pendingEdits()
	for _, p := range permissions {
		if p.world.Budget.Spent() || p.gaveUp {
			r.Unfinished = append(r.Unfinished, p.ref)
		}
		if p.sampled {
			r.Sampled = append(r.Sampled, p.ref)
		}
	}
	return true
}

func (r *Report) addGaps(gaps control.Gaps) {
	r.Unknown, r.LinksUnknown = append(r.Unknown, gaps.Unknown...), append(r.LinksUnknown, gaps.LinksUnknown...)
	r.lacksLinks = r.lacksLinks || len(gaps.LinksUnknown) > 0
	if gaps.Stopped != "" {
		r.Stopped = gaps.Stopped
	}
}

func (r *Report) finish() {
	Sort(r.Findings)
	r.Unknown = analysis.Distinct(r.Unknown)
	r.LinksUnknown = slices.DeleteFunc(analysis.Distinct(r.LinksUnknown), func(n antelope.Name) bool {
		_, unread := slices.BinarySearch(r.Unknown, n)
		return unread
	})
	r.Complete = len(r.Unknown)+len(r.Unfinished) == 0 && !r.lacksLinks && r.Stopped == ""
}
