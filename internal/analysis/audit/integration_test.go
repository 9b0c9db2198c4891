//go:build integration

package audit_test

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
)

// Accounts from public chains give no errors, and nobody is said to be unable to sign for them.
func TestIntegrationSharedRealAccounts(t *testing.T) {
	files := testkit.RealAccounts(t)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			src, err := source.Open(t.Context(), source.Options{Files: []string{file}})
			if err != nil {
				t.Fatal(err)
			}
			r, found := run(t, src.World(), audit.Options{})
			if r.Accounts != 1 || r.Reaches(audit.Error) || len(r.Unfinished) > 0 {
				t.Errorf("%s\n%+v", found, r)
			}
			p := report.New(io.Discard, src)
			p.Audit(r)
			accounts, _ := src.All()
			for _, level := range analysis.Declarable(accounts[0], antelope.Level{}) {
				ways, err := who.Find(src.World(), who.Query{Level: level})
				if err != nil || ways.Verdict == who.No || ways.Stopped != "" {
					t.Fatalf("%s: %+v, %v", level, ways, err)
				}
				p.Ways(ways)
			}
		})
	}
}
