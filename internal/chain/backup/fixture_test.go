package backup

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// testdata holds one chain as a backup of format 1, and as a data directory of
// each format. Every later topi must read them. A change that fails this test
// needs a new format version and a migration, with a fixture beside the others:
//
//	go test ./internal/chain/backup -run Fixture -write-fixture
var writeFixture = flag.Bool("write-fixture", false, "write the data directory of the present format, if testdata lacks it")

func fixtureDir(version int) string { return filepath.Join("testdata", fmt.Sprint("v", version)) }

var (
	fixtureFile = filepath.Join("testdata", "v1.topi")
	fixtureTime = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

	alice, pay   = antelope.MustName("alice"), antelope.MustName("pay")
	payAuthority = sketch.Authority("2: pay bob@active*2 60s")
)

// fixtureBlock1000 is the id of an empty block, which is derived and not stored.
const fixtureBlock1000 = "000003e88935045c4d88dc46cd6e3912d73339339d3d27a96d61e042796d1dd1"

func openAt(t *testing.T, dir string, after time.Duration) *testchain.Chain {
	return testkit.Must(testchain.Open(t, store.Options{Dir: dir}, ledger.Config{Now: func() time.Time { return fixtureTime.Add(after) }}))
}

// makeFixture leaves some of the chain in a table and the rest in the log, as a
// node does that is killed.
func makeFixture(t *testing.T) {
	dir := t.TempDir()
	c := openAt(t, dir, 0)
	send := func(delaySec uint32, actions ...antelope.Action) {
		testkit.Must(c.Submit(t.Context(), testkit.Must(c.Request(ledger.Commit, antelope.Transaction{DelaySec: delaySec, Actions: actions}))))
	}
	send(0, act.DevAccount(antelope.EOSIO, "alice"), act.DevAccount(antelope.EOSIO, "bob"))
	send(0, act.Mint("alice", "1000000.0000 SYS")...)
	send(0,
		sketch.Native(&antelope.UpdateAuth{Account: alice, Permission: pay, Parent: antelope.Active, Authority: payAuthority}, "alice@active"),
		sketch.Native(&antelope.LinkAuth{Account: alice, Contract: antelope.EOSIO.Token(), Permission: pay}, "alice@active"),
	)
	check(t, c.Close())
	c = openAt(t, dir, 10*time.Second)
	send(0, act.Transfer("alice", "bob", "0.0005 SYS", "now"))
	send(3600, act.Transfer("alice", "bob", "0.0002 SYS", "later"))
	check(t, os.CopyFS(fixtureDir(store.FormatVersion), os.DirFS(dir))) // which replaces no file
	check(t, c.Close())
}

func TestFixturesOfEveryVersion(t *testing.T) {
	if *writeFixture {
		makeFixture(t)
	}
	restored := t.TempDir()
	dirs := []string{restored}
	for version := 1; version <= store.FormatVersion; version++ {
		copied := t.TempDir()
		check(t, os.CopyFS(copied, os.DirFS(fixtureDir(version))))
		dirs = append(dirs, copied)
	}
	file := testkit.Must(os.Open(fixtureFile))
	defer file.Close()
	want := testkit.Must(Restore(t.Context(), file, Place{Dir: restored}, quiet))

	for _, dir := range dirs {
		if got := testkit.Must(Verify(t.Context(), Place{Dir: dir}, quiet)).State; got != want {
			t.Errorf("the directory holds %v, and the backup %v", got, want)
		}
		c := openAt(t, dir, 2*time.Hour)
		// The delayed transfer has run by now, so bob holds exactly 7.
		c.Must(act.Transfer("bob", "alice", "0.0007 SYS", "all"))
		if _, err := c.Push(act.Transfer("bob", "alice", "0.0001 SYS", "more")); !errors.Is(err, fault.AssertMessage) {
			t.Errorf("overdrawing gave %v", err)
		}
		v := testkit.Must(c.View(t.Context()))
		a := testkit.Must(v.Account(alice))
		if p := a.Permission(pay); p == nil || !p.Authority.Equal(payAuthority) || len(a.Links) != 1 || a.Links[0].Permission != pay {
			t.Errorf("alice is %+v", a)
		}
		if id := testkit.Must(v.Block(1000)).ID.String(); id != fixtureBlock1000 {
			t.Errorf("the id of block 1000 has become %s", id)
		}
		check(t, ledger.Verify(v.Reader()))
		v.Close()
		check(t, c.Close())
	}
}
