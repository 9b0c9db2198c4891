package snapshot_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/backup"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func loadInto(ctx context.Context, dir string, r io.Reader) error {
	db := testkit.Must(store.Open(store.Options{Dir: dir}))
	_, err := snapshot.Load(ctx, r, db, snapshot.Options{Now: func() time.Time { return testchain.Start }})
	return errors.Join(err, db.Close())
}

func run(t *testing.T, dir string, use func(*testchain.Chain)) {
	t.Helper()
	c, err := testchain.Open(t, store.Options{Dir: dir}, ledger.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { c.Check(c.Close()) }()
	use(c)
}

func exists(c *testchain.Chain, account string) (found bool) {
	c.Read(func(v *ledger.View) { found = testkit.Must(v.Account(name(account))) != nil })
	return found
}

func TestALoadedChainCarriesOn(t *testing.T) {
	s := world(6)
	accounts := slices.Collect(s.Accounts)
	accounts[0].Code, accounts[0].ExtraRAM = wasmtest.SystemContract(), 77
	s.Accounts = slices.Values(accounts)
	s.Delayed = []snapshots.Delayed{delayed(time.Hour, 50*time.Minute, act.DevAccount(antelope.EOSIO, "awaited"))}
	dir, restored := t.TempDir(), t.TempDir()
	if err := loadInto(t.Context(), dir, bytes.NewReader(file(s))); err != nil {
		t.Fatal(err)
	}

	run(t, dir, func(c *testchain.Chain) {
		elected := producers.Schedule{producers.WithKey(app, sketch.Key("A"))}
		c.Must(act.Call("eosio::vote", "eosio", elected))
		c.Advance(9 * time.Minute)
		c.Must(act.Call("app::forward", "alice", act.Call("bob::note", "app")))
		want(t, "whether the delayed transaction ran early", exists(c, "awaited"), false)
		c.Advance(time.Minute)
		want(t, "whether it ran in time", exists(c, "awaited"), true)
	})

	var saved bytes.Buffer
	quiet := func(string, int64, int64) {}
	testkit.Must(backup.Save(t.Context(), backup.Place{Dir: dir}, &saved, quiet))
	testkit.Must(backup.Restore(t.Context(), &saved, backup.Place{Dir: restored}, quiet))
	if _, err := backup.Verify(t.Context(), backup.Place{Dir: restored}, quiet); err != nil {
		t.Fatal(err)
	}
	run(t, restored, func(c *testchain.Chain) {
		c.Advance(11 * time.Minute)
		c.Must(act.NewAccount("latest"))
		c.Read(func(v *ledger.View) {
			schedule := testkit.Must(v.ScheduleAt(v.HeadNum()))
			want(t, "the schedule that onblock elected", []any{schedule.Version, schedule.Producers[0].Name}, []any{uint32(42), app})
			checkTable(t, v)
		})
	})
}

func TestAFailedLoadLeavesTheDirectoryUsable(t *testing.T) {
	dir, data := t.TempDir(), file(world(8))
	if err := loadInto(t.Context(), dir, bytes.NewReader(data[:len(data)-1])); !errors.Is(err, snapshot.ErrCut) {
		t.Fatal(err)
	}

	ctx, interrupt := context.WithCancel(t.Context())
	silent, w := io.Pipe()
	defer w.Close()
	go func() {
		_, _ = w.Write(data[:2000])
		interrupt()
	}()
	if err := loadInto(ctx, dir, silent); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}

	// This is found only while the last files are written.
	if err := loadInto(t.Context(), dir, bytes.NewReader(edited(world(8), "key_value_object", set(6, 0, 1)))); !errors.Is(err, snapshot.ErrDamaged) {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(dir, "filling")); err == nil {
		t.Error("its files were left behind")
	}

	want(t, "the outcome of a whole file", loadInto(t.Context(), dir, bytes.NewReader(data)), nil)
	if err := loadInto(t.Context(), dir, bytes.NewReader(file(snapshots.Crowd(8, 1, 1)))); !errors.Is(err, store.ErrNotEmpty) {
		t.Errorf("over a chain: %v", err)
	}
	run(t, dir, func(c *testchain.Chain) { want(t, "whether the chain is still there", exists(c, "alice"), true) })
}
