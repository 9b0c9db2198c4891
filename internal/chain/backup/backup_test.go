package backup

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func quiet(string, int64, int64) {}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// running starts a chain that offers backups.
func running(t *testing.T) (c *testchain.Chain, at Place, stop func()) {
	at = Place{Dir: t.TempDir()}
	c = testkit.Must(testchain.Open(t, store.Options{Dir: at.Dir}, ledger.Config{Now: time.Now}))
	withdraw := testkit.Must(Offer(c.Store, slog.New(slog.DiscardHandler)))
	stop = sync.OnceFunc(func() { withdraw(); check(t, c.Close()) })
	t.Cleanup(stop)
	c.Must(act.DevAccount(antelope.EOSIO, act.Name("first", 0)))
	return c, at, stop
}

func save(t *testing.T, from Place) ([]byte, State) {
	var b bytes.Buffer
	state, err := Save(t.Context(), from, &b, quiet)
	check(t, err)
	return b.Bytes(), state
}

func TestBackupsUnderLoadAreWhole(t *testing.T) {
	c, at, _ := running(t)
	ctx, cancel := context.WithCancel(t.Context())
	var load sync.WaitGroup
	defer load.Wait()
	defer cancel()
	load.Go(func() {
		for n := 0; ctx.Err() == nil; n++ {
			if _, err := c.Push(act.DevAccount(antelope.EOSIO, act.Name("user", n))); err != nil {
				t.Error(err)
			}
		}
	})
	var last State
	for n := range 3 {
		c.Must(act.DevAccount(antelope.EOSIO, act.Name("mark", n)))
		file, saved := save(t, at)
		report, err := Verify(t.Context(), Place{Backup: bytes.NewReader(file)}, quiet)
		if err != nil || report.State != saved || saved.Hash == last.Hash || saved.Records <= last.Records {
			t.Fatalf("saved %v after %v, and verified %v, %v", saved, last, report.State, err)
		}
		last = saved
	}
}

func TestEveryCopyHasTheSameHash(t *testing.T) {
	_, at, stop := running(t)
	file, want := save(t, at)
	live := testkit.Must(Verify(t.Context(), at, quiet))
	stop()
	copied := Place{Dir: filepath.Join(t.TempDir(), "copy")}
	restored := testkit.Must(Restore(t.Context(), bytes.NewReader(file), copied, quiet))
	for name, got := range map[string]State{
		"running": live.State, "stopped": testkit.Must(Verify(t.Context(), at, quiet)).State,
		"restoring": restored, "restored": testkit.Must(Verify(t.Context(), copied, quiet)).State,
	} {
		if got != want {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
	if _, err := Restore(t.Context(), bytes.NewReader(file), copied, quiet); err == nil || !strings.Contains(err.Error(), "already holds a chain") {
		t.Errorf("restoring over a chain gave %v", err)
	}
}

func TestFailedRestoreCanBeRepeated(t *testing.T) {
	_, at, _ := running(t)
	file, want := save(t, at)
	to := Place{Dir: t.TempDir()}
	if _, err := Restore(t.Context(), bytes.NewReader(file[:len(file)-1]), to, quiet); !IsDamage(err) {
		t.Fatalf("got %v", err)
	}
	if _, err := Verify(t.Context(), to, quiet); err == nil || !strings.Contains(err.Error(), "holds no chain") {
		t.Errorf("the directory then gave %v", err)
	}
	testkit.Must(Restore(t.Context(), bytes.NewReader(file), to, quiet))
	if got := testkit.Must(Verify(t.Context(), to, quiet)).State; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestVerifyFindsDamage(t *testing.T) {
	t.Run("a lost index entry", func(t *testing.T) {
		c, at, _ := running(t)
		commit := testkit.Must(c.Store.Update(func(o *store.Overlay) error {
			key, _, err := store.First(o, []byte("k"), []byte("l"))
			o.Delete(key)
			return err
		}))
		check(t, commit.Wait(t.Context()))
		if _, err := Verify(t.Context(), at, quiet); !IsDamage(err) {
			t.Errorf("got %v", err)
		}
	})
	for _, node := range []string{"running", "stopped"} {
		t.Run("a flipped bit under a node that is "+node, func(t *testing.T) {
			_, from, _ := running(t)
			file, _ := save(t, from)
			at := Place{Dir: t.TempDir()}
			testkit.Must(Restore(t.Context(), bytes.NewReader(file), at, quiet)) // which leaves it all in tables
			if node == "running" {
				s := testkit.Must(store.Open(store.Options{Dir: at.Dir}))
				defer s.Close()
				defer testkit.Must(Offer(s, slog.New(slog.DiscardHandler)))()
				save(t, at) // and now it is in the node's cache
			}
			table := slices.Max(testkit.Must(filepath.Glob(filepath.Join(at.Dir, "db", "*.sst"))))
			data := testkit.Must(os.ReadFile(table))
			data[100] ^= 1
			check(t, os.WriteFile(table, data, 0o600))
			if _, err := Verify(t.Context(), at, quiet); !IsDamage(err) || !strings.Contains(err.Error(), "restore a backup") {
				t.Errorf("got %v", err)
			}
			if _, err := Save(t.Context(), at, io.Discard, quiet); node == "stopped" && !IsDamage(err) {
				t.Errorf("saving gave %v", err)
			}
		})
	}
}

func TestOnlyTheOwnerGetsABackup(t *testing.T) {
	_, at, stop := running(t)
	path := filepath.Join(at.Dir, accessFile)
	if mode := testkit.Must(os.Stat(path)).Mode().Perm(); mode != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("the secret's mode is %v", mode)
	}
	address, secret, _ := strings.Cut(strings.TrimSpace(string(testkit.Must(os.ReadFile(path)))), " ")
	for _, greeting := range []string{"GET /backup HTTP/1.1\r\nHost: localhost\r\n\r\n", secret[:len(secret)-1] + "!"} {
		conn := testkit.Must(net.Dial("tcp", address))
		testkit.Must(io.WriteString(conn, greeting))
		if answer, _ := io.ReadAll(conn); len(answer) > 0 {
			t.Errorf("%q got %d bytes", greeting, len(answer))
		}
		_ = conn.Close()
	}
	stop()
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("after the stop: %v", err)
	}
}
