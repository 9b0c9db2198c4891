package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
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
	Privilege       Rule = "privilege"
	PendingEdit     Rule = "pending-edit"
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
	Rule       Rule         `json:"rule"`
	Severity   Severity     `json:"severity"`
	Permission analysis.Ref `json:"permission"`
	Message    string       `json:"message"`
	Witness    Witness      `json:"witness"`
	Remedy     string       `json:"remedy"`

	remedyKind RemedyKind
	degree     int // how far it goes, where the witness does not show that
}

// A RemedyKind says what a remedy's text is.
type RemedyKind uint8

// The kinds of remedy.
const (
	Advice      RemedyKind = iota
	Command                // a command line, to be copied
	NothingToDo            // the finding is usual or deliberate
)

// KindOfRemedy says how to show a finding's remedy.
func KindOfRemedy(f Finding) RemedyKind { return f.remedyKind }

// An identity is what a finding says, apart from its words and from which keys prove it.
type identity struct {
	rule                            Rule
	severity                        Severity
	permission, lower, repair, last analysis.Ref
	link                            authz.Link
	contract                        antelope.Name
	signers, degree                 int
	delaySec                        uint32
	byProposal, bySteps             bool
	holder                          analysis.Ref
}

func (f Finding) identity() identity {
	w := f.Witness
	id := identity{rule: f.Rule, severity: f.Severity, permission: f.Permission, lower: w.Lower, repair: w.RepairedBy, degree: f.degree}
	id.bySteps, id.holder = len(w.Steps) > 0, w.Holder
	if len(w.Path) > 0 {
		id.last = w.Path[len(w.Path)-1]
	}
	if w.Link != nil {
		id.link = *w.Link
	}
	if w.Way != nil {
		id.signers, id.delaySec, id.byProposal = w.Way.Signers(), w.Way.DelaySec, len(w.Way.Approvals) > 0
		id.contract = cmp.Or(w.Way.Contracts...)
	}
	return id
}

// Beyond returns the findings of r that other does not have.
func Beyond(r, other *Report) []Finding {
	has := map[identity]bool{}
	for _, f := range other.Findings {
		has[f.identity()] = true
	}
	return slices.DeleteFunc(slices.Clone(r.Findings), func(f Finding) bool { return has[f.identity()] })
}

// A Witness is the evidence for a finding. At least one field is set.
type Witness struct {
	// Steps is what must be done first, in order. Shortened is set if there are more, before these.
	Steps     []control.Move `json:"steps,omitempty"`
	Shortened bool           `json:"shortened,omitempty"`
	// Way satisfies the permission, once any steps are taken.
	Way *who.Way `json:"way,omitempty"`
	// Holder is a permission whose signers need nobody else.
	Holder analysis.Ref `json:"holder,omitzero"`
	// Pending is a transaction that would edit the account.
	Pending *analysis.Pending `json:"pending,omitempty"`
	// Path is a chain of permissions, each naming the next.
	Path []analysis.Ref `json:"path,omitempty"`
	// Lower is the permission whose signers reach higher than they should.
	Lower     analysis.Ref        `json:"lower,omitzero"`
	Link      *authz.Link         `json:"link,omitempty"`
	Authority *antelope.Authority `json:"authority,omitempty"`
	// RepairedBy is the nearest ancestor that can replace a locked permission.
	RepairedBy analysis.Ref `json:"repaired_by,omitzero"`
}

// A Report holds the findings, gravest first, and says what could not be examined.
type Report struct {
	Accounts int       `json:"accounts"`
	Findings []Finding `json:"findings"`
	// Complete is false if Unknown, Unfinished or Stopped holds anything, or if unknown links could matter.
	Complete bool `json:"complete"`
	// Unknown names the accounts that were asked for or are relied on, and could not be read.
	Unknown []antelope.Name `json:"unknown,omitempty"`
	// Unfinished holds the permissions on which the work ran out.
	Unfinished []analysis.Ref `json:"unfinished,omitempty"`
	// Stopped, if set, says why not everything was searched.
	Stopped string `json:"stopped,omitempty"`
	// Sampled holds the permissions with too many ways to try each for escalation.
	Sampled []analysis.Ref `json:"sampled,omitempty"`
	// LinksUnknown names the accounts whose links the source omits.
	LinksUnknown []antelope.Name `json:"links_unknown,omitempty"`
	// Assumes lists the chain's parameters that the answer rests on and the source does not state.
	Assumes []string `json:"assumes,omitempty"`
	// Trusts names whom the audit takes on trust.
	Trusts []string `json:"trusts,omitempty"`

	lacksLinks bool // of an account whose lower permissions they might let rise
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
