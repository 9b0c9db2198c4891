package backup

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

var (
	sizingAccounts = flag.Int("accounts", 20_000, "how many accounts BenchmarkSizing makes")
	sizingDir      = flag.String("keep", "", "leave BenchmarkSizing's chain in this new directory")
)

// scatteredAccount has a name and two keys that compress no better than real ones.
func scatteredAccount(n int) antelope.Action {
	seed := sha256.Sum256(fmt.Append(nil, n))
	name := make([]byte, 12)
	for i := range name {
		name[i] = 'a' + seed[i]%26
	}
	key := func() antelope.PublicKey {
		seed = sha256.Sum256(seed[:])
		return antelope.NewDecoder(append([]byte{0, 2}, seed[:]...)).PublicKey()
	}
	return act.Create(antelope.EOSIO, string(name), key(), key())
}

// BenchmarkSizing makes a chain by transactions of 50 new accounts each, and
// reports its size and the time to save, restore and verify it.
func BenchmarkSizing(b *testing.B) {
	for b.Loop() {
		at, accounts := Place{Dir: *sizingDir}, float64(*sizingAccounts)
		if at.Dir == "" {
			at.Dir = b.TempDir()
		}
		c := testkit.Must(testchain.Open(b, store.Options{Dir: at.Dir}, ledger.Config{Now: time.Now}))
		actions := make([]antelope.Action, 50)
		for n := 0; n < *sizingAccounts; n += len(actions) {
			for i := range actions {
				actions[i] = scatteredAccount(n + i)
			}
			c.Must(actions...)
		}
		b.ReportMetric(float64(c.Store.Stats().DiskBytes)/accounts, "disk-B/account")
		check(b, c.Close())

		timed := func(unit string, do func()) {
			start := time.Now()
			do()
			b.ReportMetric(time.Since(start).Seconds(), unit)
		}
		file := testkit.Must(os.Create(filepath.Join(b.TempDir(), "chain.topi")))
		timed("backup-s", func() { testkit.Must(Save(b.Context(), at, file, quiet)) })
		b.ReportMetric(float64(testkit.Must(file.Stat()).Size())/accounts, "backup-B/account")
		testkit.Must(file.Seek(0, 0))
		timed("restore-s", func() { testkit.Must(Restore(b.Context(), file, Place{Dir: b.TempDir()}, quiet)) })
		timed("verify-s", func() { testkit.Must(Verify(b.Context(), at, quiet)) })
		check(b, file.Close())
	}
}
