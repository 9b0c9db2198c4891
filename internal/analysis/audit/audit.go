// Package audit looks for permissions that are locked, open, or weaker than
// they seem. Each finding rests on what package who, and so authz, says.
package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// A Rule names a kind of finding.
type Rule string

// The rules.
const (
	Locked          Rule = "locked"
	NoSignature     Rule = "no-signature"
	Dangling        Rule = "dangling"
	TooDeep         Rule = "too-deep"
	Cycle           Rule = "cycle"
	Escalation      Rule = "escalation"
	WeakQuorum      Rule = "weak-quorum"
	ContractControl Rule = "contract-control"
	AnyLink         Rule = "any-link"
	KnownKey        Rule = "known-key"
)

// A Severity says how much a finding matters.
type Severity string

// The severities.
const (
	Info    Severity = "info"    // usual or deliberate, and good to know
	Warning Severity = "warning" // may be meant, and deserves a look
	Error   Severity = "error"   // almost surely not what the owner wants
)

var severities = []Severity{Info, Warning, Error}

// ParseSeverity reads "error", "warning" or "info".
func ParseSeverity(text string) (Severity, error) {
	s := Severity(strings.ToLower(strings.TrimSpace(text)))
	if !slices.Contains(severities, s) {
		return "", fmt.Errorf("%.40q is not a severity: choose error, warning or info", text)
	}
	return s, nil
}

func (s Severity) rank() int { return slices.Index(severities, s) }

// A Finding is one thing worth knowing about a permission.
type Finding struct {
	Rule       Rule     `json:"rule"`
	Severity   Severity `json:"severity"`
	Permission who.Ref  `json:"permission"`
	Message    string   `json:"message"`
	Witness    Witness  `json:"witness"`
	Remedy     string   `json:"remedy"`
}

// A Witness is the evidence for a finding. At least one field is set.
type Witness struct {
	// Way satisfies the permission.
	Way *who.Way `json:"way,omitempty"`
	// Path is a chain of permissions, each naming the next.
	Path []who.Ref `json:"path,omitempty"`
	// Lower is the permission whose signers reach higher than they should.
	Lower     who.Ref             `json:"lower,omitzero"`
	Link      *authz.Link         `json:"link,omitempty"`
	Authority *antelope.Authority `json:"authority,omitempty"`
	// RepairedBy is the nearest ancestor that can replace a locked permission.
	RepairedBy who.Ref `json:"repaired_by,omitzero"`
}

// A Report holds the findings, gravest first, and says what could not be examined.
type Report struct {
	Accounts int       `json:"accounts"`
	Findings []Finding `json:"findings"`
	// Complete is false if Unknown or Unfinished holds anything.
	Complete bool `json:"complete"`
	// Unknown names the accounts that were asked for or are relied on, and could not be read.
	Unknown []antelope.Name `json:"unknown,omitempty"`
	// Unfinished holds the permissions on which the work ran out.
	Unfinished []who.Ref `json:"unfinished,omitempty"`
	// Sampled holds the permissions with too many ways to try each for escalation.
	Sampled []who.Ref `json:"sampled,omitempty"`
	// LinksUnknown names the accounts whose links the source omits.
	LinksUnknown []antelope.Name `json:"links_unknown,omitempty"`
}

// Count returns how many findings have the severity.
func (r *Report) Count(s Severity) (n int) {
	for _, f := range r.Findings {
		if f.Severity == s {
			n++
		}
	}
	return n
}

// Reaches reports whether any finding is at least that grave.
func (r *Report) Reaches(s Severity) bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Severity.rank() >= s.rank() })
}

// Options narrow an audit.
type Options struct {
	Accounts []antelope.Name       // empty: all in the source
	Progress func(done, total int) // may be nil
	// Work bounds the whole audit, in the steps of [who.NewBudget]. With 0
	// only each permission is bounded.
	Work int64
}

// Run audits accounts. It is an error to name one that does not exist.
func Run(src who.Source, o Options) (*Report, error) {
	names := slices.Compact(slices.Sorted(slices.Values(o.Accounts)))
	if len(names) == 0 {
		var err error
		if names, err = src.Names(); err != nil {
			return nil, fmt.Errorf("name the accounts to audit: %w", err)
		}
	}
	r, c, pool := &Report{}, src.Checker(), who.NewPool(o.Work)
	const batch = 256 // accounts fetched between two reports of progress
	done := 0
	for some := range slices.Chunk(names, batch) {
		src.Prefetch(some...)
		for _, name := range some {
			if !r.add(c, name, pool) {
				return nil, fmt.Errorf("there is no account %s", name)
			}
			if !src.LinksKnown(name) {
				r.LinksUnknown = append(r.LinksUnknown, name)
			}
		}
		if done += len(some); o.Progress != nil {
			o.Progress(done, len(names))
		}
	}
	r.finish()
	return r, nil
}

// Accounts audits those of the named accounts that exist in a checker's state.
func Accounts(c authz.Checker, names []antelope.Name, pool *who.Pool) *Report {
	r := &Report{}
	for _, name := range names {
		r.add(c, name, pool)
	}
	r.finish()
	return r
}

// add audits one account, and reports false if it does not exist.
func (r *Report) add(c authz.Checker, name antelope.Name, pool *who.Pool) bool {
	account, err := c.State.Account(name)
	if err != nil {
		r.Unknown = append(r.Unknown, name)
		return true
	}
	if account == nil {
		return false
	}
	r.Accounts++
	a := &auditor{checker: c, account: account, report: r, pool: pool, open: map[antelope.Name]*permission{}}
	levels := who.Declarable(account, antelope.Level{})
	for _, level := range slices.Backward(levels) {
		p := a.permission(level.Permission)
		p.locked()
		p.noSignature()
		p.knownKey()
		p.escalation()
		p.weakQuorum()
		p.contractControl()
		p.dangling()
		p.tangles()
	}
	a.anyLinks()
	for _, level := range slices.Backward(levels) {
		p := a.permission(level.Permission)
		r.Unknown = append(r.Unknown, p.subject.Unknown()...)
		if p.budget.Spent() || p.gaveUp {
			r.Unfinished = append(r.Unfinished, p.ref)
		}
	}
	return true
}

func (r *Report) finish() {
	sorted := make([]Finding, 0, len(r.Findings))
	for _, s := range slices.Backward(severities) {
		for _, f := range r.Findings {
			if f.Severity == s {
				sorted = append(sorted, f)
			}
		}
	}
	r.Findings = sorted
	slices.Sort(r.Unknown)
	r.Unknown = slices.Compact(r.Unknown)
	r.LinksUnknown = slices.DeleteFunc(r.LinksUnknown, func(n antelope.Name) bool {
		_, unread := slices.BinarySearch(r.Unknown, n)
		return unread
	})
	r.Complete = len(r.Unknown)+len(r.Unfinished) == 0
}

// An auditor examines one account.
type auditor struct {
	checker authz.Checker
	account *authz.Account
	report  *Report
	pool    *who.Pool
	open    map[antelope.Name]*permission
}

// A permission is one under examination.
type permission struct {
	*auditor
	*authz.Permission
	ref     who.Ref
	budget  *who.Budget
	subject *who.Subject
	gaveUp  bool // authz would not finish a walk
}

func (a *auditor) permission(name antelope.Name) *permission {
	if a.open[name] == nil {
		level, b := antelope.Level{Actor: a.account.Name, Permission: name}, a.pool.Budget(limits.AuditWork)
		a.open[name] = &permission{
			auditor: a, Permission: a.account.Permission(name), ref: who.Ref{Level: level},
			budget: b, subject: who.Open(a.checker, level, b),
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

func (p *permission) find(rule Rule, severity Severity, w Witness, message, remedy string) {
	p.report.Findings = append(p.report.Findings, Finding{rule, severity, p.ref, message, w, cmp.Or(remedy, NothingToDo)})
}

// NothingToDo is the remedy for what is usual or deliberate.
const NothingToDo = "Nothing, if this is meant."

func (p *permission) through(w who.Way) string {
	var how string
	if len(w.Approvals) > 0 {
		how = " through " + p.checker.Dialect.Msig().String()
	}
	if w.DelaySec > 0 {
		how += " after " + words.Seconds(w.DelaySec)
	}
	return how
}
