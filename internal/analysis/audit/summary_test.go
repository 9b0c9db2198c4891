package audit_test

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestEveryRuleCanBeChosen(t *testing.T) {
	declared := regexp.MustCompile(`Rule = "(.*)"`).FindAllSubmatch(testkit.Must(os.ReadFile("report.go")), -1)
	if len(declared) != len(audit.RuleNames()) {
		t.Errorf("%d rules are declared, and %d listed", len(declared), len(audit.RuleNames()))
	}
	for _, rule := range declared {
		if _, err := audit.ParseRule(string(rule[1])); err != nil {
			t.Error(err)
		}
	}
}

func TestASummaryIsGravestFirst(t *testing.T) {
	var s audit.Summary
	for _, f := range []audit.Finding{
		{Rule: audit.Locked, Severity: audit.Info}, {Rule: audit.Locked, Severity: audit.Warning},
		{Rule: audit.Cycle, Severity: audit.Warning}, {Rule: audit.Locked, Severity: audit.Warning},
	} {
		s.Add(f)
	}
	want := audit.Summary{
		{Rule: audit.Cycle, Severity: audit.Warning, Findings: 1},
		{Rule: audit.Locked, Severity: audit.Warning, Findings: 2},
		{Rule: audit.Locked, Severity: audit.Info, Findings: 1},
	}
	if !slices.Equal(s, want) || s.Total() != 4 || !s.Reaches(audit.Warning) || s.Reaches(audit.Error) {
		t.Errorf("got %v", s)
	}
}
