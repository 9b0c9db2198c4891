package source_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func openSnapshot(t *testing.T, sections []snapshots.Section) (*source.Source, *source.Copy) {
	t.Helper()
	src := testkit.Must(source.Open(t.Context(), source.Options{Files: []string{"-"}, Stdin: bytes.NewReader(snapshots.Bytes(sections))}))
	t.Cleanup(func() { _ = src.Close() })
	c := testkit.Must(src.Copy())
	t.Cleanup(c.Close)
	return src, c
}

func TestASnapshotIsCopiedAtItsOwnHead(t *testing.T) {
	state := snapshots.Crowd(8, 3, 1)
	src, c := openSnapshot(t, state.Sections())
	if block, at, ok := src.Taken(); !ok || block != state.Head || !at.Equal(state.Time) || src.ID() != state.Genesis.ChainID() {
		t.Errorf("it was taken at block %d, %v, of %s", block, at, src.ID())
	}
	if quota, used, limited := src.RAMQuota(snapshots.Member(1)); !limited || quota != 1<<20 || used != 2724+112+112+32 {
		t.Errorf("a member uses %d of %d bytes", used, quota)
	}
	trx := &antelope.SignedTransaction{}
	trx.Actions = []antelope.Action{act.NewAccount("alice")}
	run, err := c.Run(trx)
	if err != nil || !run.BlockTime.Time().Equal(state.Time.Add(ledger.BlockInterval)) || c.Upstream != nil {
		t.Errorf("a transaction runs at %v with %v, and the upstream is %v", run.BlockTime, err, c.Upstream)
	}
	if a, err := src.Account(antelope.MustName("alice")); a != nil || err != nil {
		t.Errorf("the source has %v (%v) from its copy", a, err)
	}
}

func TestACopyAdmitsWhatItsSnapshotLeftOut(t *testing.T) {
	own := snapshots.Section{Name: "fork::own_object", Rows: slices.Values([][]byte{{1}})}
	_, c := openSnapshot(t, append(snapshots.Crowd(8, 1, 1).Sections(), own))
	if len(c.Doubts) != 1 || !strings.Contains(c.Doubts[0], "own_object") {
		t.Errorf("its doubts are %q", c.Doubts)
	}
}
