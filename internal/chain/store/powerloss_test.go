package store_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// promises is what clients have been told.
type promises struct {
	acknowledged []pair
	blocks       []ledger.BlockHeader
}

// pair is a transaction that creates two accounts.
type pair struct {
	n       int
	request *ledger.Request
}

// crash is a disk as a power cut left it, and what was promised before.
type crash struct {
	at   string
	disk *vfs.MemFS
	promises
}

// world is one disk with a history of crashes.
type world struct {
	t     *testing.T
	clock atomic.Int64 // milliseconds; every reading moves it on
	sent  atomic.Int64

	mu  sync.Mutex
	rng *rand.Rand
	promises
	crashes []crash
}

func (w *world) now() time.Time { return time.UnixMilli(1_800_000_000_000 + w.clock.Add(20)) }

// run recovers from a crash and carries on under load. At seeded operations on
// the disk, those of the recovery included, it keeps what a power cut would.
func (w *world) run(from crash, points int) {
	w.promises, w.crashes = from.promises, nil
	w.acknowledged, w.blocks = slices.Clip(w.acknowledged), slices.Clip(w.blocks)
	var enough atomic.Bool
	disk := errorfs.Wrap(from.disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
		w.mu.Lock()
		defer w.mu.Unlock()
		if op.Kind.ReadOrWrite() == errorfs.OpIsWrite && len(w.crashes) < points && w.rng.IntN(16) == 0 {
			// Of what was not synced, nothing survives, or some blocks and names, or all.
			kept := []int{0, 0, 30, 70, 100}[w.rng.IntN(5)]
			w.crashes = append(w.crashes, crash{
				at:       fmt.Sprintf("operation %d on %s, keeping %d%%", op.Kind, op.Path, kept),
				disk:     from.disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: kept, RNG: w.rng}),
				promises: w.promises,
			})
			enough.Store(len(w.crashes) == points)
		}
		return nil
	}))
	c, err := testchain.Open(w.t, store.Options{Dir: "var/data", FS: disk, BufferBytes: 64 << 10}, ledger.Config{Now: w.now})
	if err != nil {
		w.t.Fatalf("after %s: %v", from.at, err)
	}
	var clients sync.WaitGroup
	for range 3 {
		clients.Go(func() {
			for !enough.Load() {
				if err := w.send(c); err != nil {
					w.t.Error(err)
					return
				}
			}
		})
	}
	clients.Wait()
	if err := c.Close(); err != nil {
		w.t.Fatal(err)
	}
}

func (w *world) send(c *testchain.Chain) error {
	n := int(w.sent.Add(1))
	r, err := c.Request(ledger.Commit, c.Transaction(act.DevAccount(antelope.EOSIO, act.Name("left", n)), act.DevAccount(antelope.EOSIO, act.Name("right", n))))
	if err != nil {
		return err
	}
	if _, err := c.Submit(w.t.Context(), r); err != nil {
		return err
	}
	w.mu.Lock()
	w.acknowledged = append(w.acknowledged, pair{n, r})
	w.mu.Unlock()

	v, err := c.View(w.t.Context())
	if err != nil {
		return err
	}
	defer v.Close()
	head, err := v.Head()
	w.mu.Lock()
	defer w.mu.Unlock()
	if !slices.Contains(w.blocks, head) {
		w.blocks = append(w.blocks, head)
	}
	return err
}

// check starts a node on a copy of the crashed disk, with its clock set back.
func (w *world) check(from crash) (err error) {
	c, err := testchain.Open(w.t, store.Options{Dir: "var/data", FS: from.disk.CrashClone(vfs.CrashCloneCfg{})},
		ledger.Config{Now: func() time.Time { return time.UnixMilli(1_800_000_000_000) }})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	for _, p := range from.acknowledged[max(0, len(from.acknowledged)-3):] {
		if _, err := c.Submit(w.t.Context(), p.request); !errors.Is(err, fault.TxDuplicate) {
			return errors.Join(fmt.Errorf("transaction %d was not refused as a duplicate", p.n), err)
		}
	}
	v, err := c.View(w.t.Context())
	if err != nil {
		return err
	}
	defer v.Close()
	if err := ledger.Verify(v.Reader()); err != nil {
		return err
	}
	exists := func(name string) bool {
		a, err := v.Account(antelope.MustName(name))
		return a != nil && err == nil
	}
	for n := range int(w.sent.Load()) + 1 {
		if exists(act.Name("left", n)) != exists(act.Name("right", n)) {
			return fmt.Errorf("transaction %d is half there", n)
		}
	}
	for _, p := range from.acknowledged {
		if !exists(act.Name("left", p.n)) {
			return fmt.Errorf("transaction %d was acknowledged and is lost", p.n)
		}
	}
	for _, served := range from.blocks {
		if b, err := v.Block(served.Num); err != nil || b == nil || b.ID != served.ID {
			return errors.Join(fmt.Errorf("block %d was served as %s, and is now %v", served.Num, served.ID, b), err)
		}
	}
	return nil
}

func TestPowerLoss(t *testing.T) {
	const seeds, lives, points = 10, 3, 20 // 600 crash points
	var checked, loaded, acknowledged int
	for seed := range uint64(seeds) {
		w := &world{t: t, rng: rand.New(rand.NewPCG(seed, 8))}
		from := crash{at: "nothing", disk: vfs.NewCrashableMem()}
		for range lives {
			w.run(from, points)
			for _, c := range w.crashes {
				if err := w.check(c); err != nil {
					t.Fatalf("seed %d, power lost at %s: %v", seed, c.at, err)
				}
				checked++
				if len(c.acknowledged) > len(from.acknowledged) {
					loaded++
				}
			}
			from = w.crashes[w.rng.IntN(points)]
		}
		acknowledged += int(w.sent.Load())
	}
	t.Logf("%d crash points, %d of them under load; %d transactions", checked, loaded, acknowledged)
	if loaded < checked/2 {
		t.Errorf("only %d of %d crashes followed a new transaction", loaded, checked)
	}
}

// Every start changes manifests, so this crashes at each step of that change,
// with many choices of which unsynced names survive.
func TestPowerLossWhileChangingManifests(t *testing.T) {
	w := &world{t: t, rng: rand.New(rand.NewPCG(1, 9))}
	files := vfs.NewCrashableMem()
	disk := errorfs.Wrap(files, errorfs.InjectorFunc(func(op errorfs.Op) error {
		w.mu.Lock()
		defer w.mu.Unlock()
		if strings.Contains(op.Path, "marker.manifest") && len(w.acknowledged) > 0 {
			for range 20 {
				w.crashes = append(w.crashes, crash{op.Path, files.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50, RNG: w.rng}), w.promises})
			}
		}
		return nil
	}))
	for range 2 {
		c, err := testchain.Open(w.t, store.Options{Dir: "var/data", FS: disk}, ledger.Config{Now: w.now})
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(w.send(c), c.Close()); err != nil {
			t.Fatal(err)
		}
	}
	if len(w.crashes) == 0 {
		t.Fatal("no manifest was changed")
	}
	for _, c := range w.crashes {
		if err := w.check(c); err != nil {
			t.Fatalf("power lost at %s: %v", c.at, err)
		}
	}
}
