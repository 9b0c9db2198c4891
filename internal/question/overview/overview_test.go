package overview

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
)

func town(t *testing.T, accounts int) *source.Source {
	residents := make([]*authz.Account, accounts)
	for n := range residents {
		residents[n] = snapshots.Resident(n, accounts)
	}
	return source.Of(t.Context(), authz.Rules{}, residents...)
}

func listed(t *testing.T, src *source.Source, asJSON bool) (*audit.Overview, string) {
	var out strings.Builder
	listing := report.New(&out, src).NewListing(asJSON)
	defer listing.Close()
	o := testkit.Must(Audit(src, audit.Options{}, listing.Add))
	if err := listing.Print(o, false); err != nil {
		t.Fatal(err)
	}
	return o, out.String()
}

func TestBatchesPrintWhatOneReportWould(t *testing.T) {
	for _, accounts := range []int{1, 100, limits.AuditBatch + 300} {
		src := town(t, accounts)
		whole := testkit.Must(audit.Run(src.World(), audit.Options{}))
		o, got := listed(t, src, true)
		var want bytes.Buffer
		if err := term.JSON(&want, audit.Overview{Report: whole, Summary: o.Summary, TopKeys: o.TopKeys}); err != nil || got != want.String() {
			t.Errorf("%d accounts give %d bytes of JSON, and %d as one report (%v)", accounts, len(got), want.Len(), err)
		}
		for _, severity := range audit.GravestFirst() {
			if got, want := o.Summary.Count(severity), whole.Count(severity); got != want || o.Summary.Reaches(severity) != whole.Reaches(severity) {
				t.Errorf("the summary of %d accounts counts %d of severity %s, and the report %d", accounts, got, severity, want)
			}
		}
	}
}

func TestAFewFindingsAreAllPrintedAndOfManyTheGravest(t *testing.T) {
	for accounts, cut := range map[int]bool{300: false, 2 * limits.AuditText: true} {
		src := town(t, accounts)
		whole := testkit.Must(audit.Run(src.World(), audit.Options{}))
		var gravest report.Gravest
		testkit.Must(Audit(src, audit.Options{}, gravest.Add))
		want := whole.Findings
		if cut {
			want = want[:limits.AuditGravest]
		}
		if got := gravest.Findings(); !reflect.DeepEqual(got, want) {
			t.Errorf("of %d findings, %d are kept", len(whole.Findings), len(got))
		}
		var plain strings.Builder
		report.New(&plain, src).Audit(whole)
		_, all := listed(t, src, false)
		findings, _, summarized := strings.Cut(all, "Findings by rule")
		if summarized != cut || !strings.HasPrefix(plain.String(), findings) || !cut && all != plain.String() {
			t.Errorf("%d accounts are listed in %d bytes, and reported in %d", accounts, len(all), plain.Len())
		}
	}
}

func TestAFailureToKeepFindingsFailsTheAudit(t *testing.T) {
	full := errors.New("the disk is full")
	if o, err := Audit(town(t, 100), audit.Options{}, func([]audit.Finding) error { return full }); o != nil || !errors.Is(err, full) {
		t.Errorf("got %v and %v", o, err)
	}
}

func TestKeysAreSummedOverBatches(t *testing.T) {
	const batches, keysEach = 30, 500
	key := func(n, accounts int) audit.KeyReach {
		return audit.KeyReach{Key: snapshots.MemberKey(n, 0), Accounts: accounts}
	}
	sums := newKeySums()
	defer sums.close()
	for batch := range batches {
		// The first key is among the least of every batch, and the greatest of all.
		reaches := []audit.KeyReach{key(0, 1), key(1+batch, 3+batch/10)}
		for i := range keysEach {
			reaches = append(reaches, key(100+batch*keysEach+i, 1))
		}
		if err := sums.add(reaches); err != nil {
			t.Fatal(err)
		}
	}
	var tied []audit.KeyReach
	for n := 21; n <= 30; n++ {
		tied = append(tied, key(n, 5))
	}
	slices.SortFunc(tied, func(a, b audit.KeyReach) int { return a.Key.Compare(b.Key) })
	if got, want := testkit.Must(sums.top(4)), append([]audit.KeyReach{key(0, batches)}, tied[:3]...); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := testkit.Must(sums.top(1000)); len(got) != 1+batches {
		t.Errorf("%d keys control several accounts", len(got))
	}
}
