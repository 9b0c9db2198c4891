// Package audit looks for permissions that are locked, open, or weaker than
// they seem. Each finding rests on what package who, and so authz, says.
package audit

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// examine adds a batch of accounts to the report. It is an error to name one that does not exist.
func (r *Report) examine(w analysis.World, names []antelope.Name) error {
	w.Prefetch(names...)
	for _, name := range names {
		if !r.addNoting(w, name) {
			return fmt.Errorf("there is no account %s", name)
		}
		if !w.LinksKnown(name) {
			r.LinksUnknown = append(r.LinksUnknown, name)
		}
	}
	return nil
}

// Accounts audits those of the named accounts that exist.
func Accounts(w analysis.World, names []antelope.Name) *Report {
	r := &Report{Findings: []Finding{}}
	for _, name := range names {
		r.add(w, name)
	}
	r.finish()
	return r
}

// addNoting is add, and records the assumed parameters that the findings rest
// on. Most waits can also be met by a proposal, so for those it looks again.
func (r *Report) addNoting(w analysis.World, name antelope.Name) bool {
	own, first := w.Noting(), len(r.Findings)
	exists := r.add(own, name)
	doubts := own.Doubts()
	if doubts&analysis.Delays != 0 {
		with, without := &Report{Findings: r.Findings[first:]}, Accounts(own.WithoutDelays(), []antelope.Name{name})
		if len(without.Unfinished)+len(Beyond(with, without))+len(Beyond(without, with)) == 0 {
			doubts &^= analysis.Delays
		}
	}
	w.RestsOn(doubts)
	return exists
}

// add audits one account, and reports false if it does not exist.
func (r *Report) add(w analysis.World, name antelope.Name) bool {
	account, err := w.Account(name)
	if err != nil {
		r.Unknown = append(r.Unknown, name)
		return true
	}
	if account == nil {
		return false
	}
	r.Accounts++
	a := &auditor{world: w, account: account, report: r, open: map[antelope.Name]*permission{}}
	levels := analysis.TopDown(account)
	for _, level := range levels {
		p := a.permission(level.Permission)
		p.locked()
		p.noSignature()
		p.knownKey()
		p.escalation()
		p.weakQuorum()
		p.contractControl()
		p.dangling()
		p.cyclesAndDepth()
	}
	a.anyLinks()
	for _, level := range levels {
		p := a.permission(level.Permission)
		r.Unknown = append(r.Unknown, p.subject.Unknown()...)
		if p.world.Budget.Spent() || p.gaveUp {
			r.Unfinished = append(r.Unfinished, p.ref)
		}
	}
	return true
}

func (r *Report) finish() {
	slices.SortStableFunc(r.Findings, func(f, g Finding) int { return g.Severity.rank() - f.Severity.rank() })
	r.Unknown = analysis.Distinct(r.Unknown)
	r.LinksUnknown = slices.DeleteFunc(r.LinksUnknown, func(n antelope.Name) bool {
		_, unread := slices.BinarySearch(r.Unknown, n)
		return unread
	})
	r.Complete = len(r.Unknown)+len(r.Unfinished) == 0
}

// An auditor examines one account.
type auditor struct {
	world   analysis.World
	account *authz.Account
	report  *Report
	open    map[antelope.Name]*permission
}

// A permission is one under examination.
type permission struct {
	*auditor
	*authz.Permission
	ref     analysis.Ref
	world   analysis.World // with this permission's share of the budget
	subject *who.Subject
	gaveUp  bool // authz would not finish a walk
}

func (a *auditor) permission(name antelope.Name) *permission {
	if a.open[name] == nil {
		level, w := antelope.Level{Actor: a.account.Name, Permission: name}, a.world.Limit(limits.AuditWork)
		a.open[name] = &permission{
			auditor: a, Permission: a.account.Permission(name), ref: analysis.Ref{Level: level},
			world: w, subject: who.Open(w, level),
		}
	}
	return a.open[name]
}

// ancestors returns the permission's parent, its parent and so on.
func (p *permission) ancestors() []*permission {
	var above []*permission
	for at := p; p.account.Permission(at.Parent) != nil && len(above) < len(p.account.Permissions); {
		at = p.permission(at.Parent)
		above = append(above, at)
	}
	return above
}

// general reports whether the permission may send actions that are not linked.
func (p *permission) general() bool { return p.account.Covers(p.Name, antelope.Active) }

// find records a finding. An empty remedy means that there is nothing to do.
func (p *permission) find(rule Rule, severity Severity, w Witness, message, remedy string) *Finding {
	f := Finding{Rule: rule, Severity: severity, Permission: p.ref, Message: message, Witness: w, Remedy: remedy}
	if remedy == "" {
		f.Remedy, f.remedyKind = "Nothing, if this is meant.", NothingToDo
	}
	p.report.Findings = append(p.report.Findings, f)
	return &p.report.Findings[len(p.report.Findings)-1]
}

func (p *permission) through(w who.Way) string { return who.Manner(w, p.world.Dialect) }
