package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// An Overview is an audit of any size. Its report's findings may be only some, or none; its summary counts all.
type Overview struct {
	*Report
	Summary Summary `json:"summary"`
	// TopKeys holds the keys that control most accounts, and none that controls only one.
	TopKeys []KeyReach `json:"top_keys"`
}

// A KeyReach says of how many audited accounts a key alone could come to control active or owner.
type KeyReach struct {
	Key      antelope.PublicKey `json:"key"`
	Accounts int                `json:"accounts"`
}

// A Summary counts findings by rule and severity: the gravest first, and then by name.
type Summary []Tally

// A Tally is how many findings have one rule and one severity.
type Tally struct {
	Rule     Rule     `json:"rule"`
	Severity Severity `json:"severity"`
	Findings int      `json:"findings"`
}

// Add counts a finding.
func (s *Summary) Add(f Finding) {
	tally := Tally{Rule: f.Rule, Severity: f.Severity}
	i, found := slices.BinarySearchFunc(*s, tally, func(a, b Tally) int {
		return cmp.Or(b.Severity.rank()-a.Severity.rank(), cmp.Compare(a.Rule, b.Rule))
	})
	if !found {
		*s = slices.Insert(*s, i, tally)
	}
	(*s)[i].Findings++
}

// Count returns how many findings have the severity.
func (s Summary) Count(severity Severity) (n int) {
	for _, t := range s {
		if t.Severity == severity {
			n += t.Findings
		}
	}
	return n
}

// Total counts all findings.
func (s Summary) Total() (n int) {
	for _, t := range s {
		n += t.Findings
	}
	return n
}

// Reaches reports whether any finding is at least that grave.
func (s Summary) Reaches(severity Severity) bool {
	return len(s) > 0 && s[0].Severity.rank() >= severity.rank()
}

// Sort puts findings gravest first, and otherwise leaves their order.
func Sort(findings []Finding) {
	slices.SortStableFunc(findings, func(f, g Finding) int { return g.Severity.rank() - f.Severity.rank() })
}

var rules = []Rule{Locked, NoSignature, Dangling, TooDeep, Cycle, Escalation, WeakQuorum, ContractControl, AnyLink, KnownKey, Privilege, PendingEdit}

// ParseRule reads the name of a rule.
func ParseRule(text string) (Rule, error) {
	rule := Rule(strings.ToLower(strings.TrimSpace(text)))
	if !slices.Contains(rules, rule) {
		return "", fmt.Errorf("%.40q is not a rule: choose from %s", text, strings.Join(RuleNames(), ", "))
	}
	return rule, nil
}

// RuleNames lists every rule.
func RuleNames() []string { return words.Each(rules, func(r Rule) string { return string(r) }) }

// GravestFirst lists the severities in the order of a report.
func GravestFirst() []Severity {
	list := slices.Clone(severities)
	slices.Reverse(list)
	return list
}
