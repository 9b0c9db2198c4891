package ledger

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// busyNode holds a record of every kind.
func busyNode(t testing.TB) *node {
	n := newNode(t, Config{}).create("alice", "bob").deployRelay()
	n.issue("alice")
	n.push(grantCode("alice"), setLimits("bob", 9000, 1, 2),
		setPermission("bob@large", "active", withWaits(keyAuth("bob@large"), 80), "bob@active"),
		sketch.Native(&antelope.LinkAuth{Account: name("bob"), Contract: name("relay"), Permission: antelope.Active}, "bob@active"))
	n.advance(time.Second)
	n.expect(nil, n.draft(ping("alice@active")).delayed(600))
	return n
}

func TestVerifyFindsDamage(t *testing.T) {
	n := busyNode(t)
	found, undo := 0, errors.New("undo")
	damaged := func(what string, damage func(store.Writer)) {
		_, _ = n.store.Update(func(o *store.Overlay) error {
			damage(o)
			if err := Verify(o); !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNoChain) {
				t.Errorf("%s: got %v", what, err)
			}
			found++
			return undo
		})
	}
	for k, value := range n.dump() {
		k := []byte(k)
		if keySizes[k[0]] == 0 && k[0] != prefixByKey {
			continue // a contract's table
		}
		damaged(fmt.Sprintf("%q cut short", k), func(w store.Writer) { w.Set(k, []byte(value[:len(value)-1])) })
		damaged(fmt.Sprintf("%q lost", k), func(w store.Writer) { w.Delete(k) })
	}
	damaged("stray index entry", func(w store.Writer) {
		w.Set(byKey(keyOf(level("thief@active"))).level(level("alice@owner")), make([]byte, 6))
	})
	damaged("RAM", func(w store.Writer) {
		a := testkit.Must(readAccount(w, name("alice")))
		a.ram++
		w.Set(newKey(prefixAccount).name(name("alice")), a.append(nil))
	})
	damaged("a threshold out of reach", func(w store.Writer) {
		a := testkit.Must(readAccount(w, name("alice")))
		a.auth.Permissions[0].Authority.Threshold = 99
		indexEntries(a.auth.Name, &a.auth.Permissions[0], w.Set)
		w.Set(newKey(prefixAccount).name(name("alice")), a.append(nil))
	})
	equal(t, "damage was tried", found > 100, true)
}

// Two nodes get the same random transactions. One keeps its caches, and the
// other loses them at every step and never sees what the first refused.
func TestOutcomesDependOnlyOnStoredState(t *testing.T) {
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 2))
		warm, cold := busyNode(t), busyNode(t)
		pick := func(from ...string) string { return from[random.IntN(len(from))] }
		var delayed antelope.Checksum256
		action := func() antelope.Action {
			who, other, permission := pick("alice", "bob", "carol"), pick("alice", "bob", "dave"), pick("low", "lower")
			by := who + "@active"
			return []antelope.Action{
				act.NewAccount(pick("carol", "dave")),
				setPermission(who+"@"+permission, pick("active", "low"), keyAuth(other+"@active"), by),
				setPermission(who+"@"+permission, "active", antelope.LevelAuthority(level(other+"@active")), by),
				sketch.Native(&antelope.DeleteAuth{Account: name(who), Permission: name(permission)}, by),
				sketch.Native(&antelope.LinkAuth{Account: name(who), Contract: name(other), Permission: name(permission)}, by),
				sketch.Native(&antelope.UnlinkAuth{Account: name(who), Contract: name(other)}, by),
				sketch.Native(&antelope.SetABI{Account: name(who), ABI: make([]byte, random.IntN(3))}, by),
				sketch.Native(&antelope.CancelDelay{Level: level(by), ID: delayed}, by),
				setLimits(who, int64(3000+random.IntN(900)), int64(random.IntN(9)), -1),
				act.Transfer(who, other, "1 TOK", ""),
				relay(act.Transfer("alice", other, "2 TOK", ""), by),
			}[random.IntN(11)]
		}
		accepted := 0
		for range 250 {
			d := warm.draft(action(), action()).delayed(uint32(max(random.IntN(12)-8, 0)))
			d.Actions, d.mode = d.Actions[:1+random.IntN(2)], []Mode{Commit, Commit, Commit, DryRun}[random.IntN(4)]
			d.keys = warm.draft(d.Actions...).keys
			trace, err := warm.Submit(t.Context(), d.request())
			if _, named := fault.KindOf(err); err != nil && !named {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if err == nil && d.mode == Commit {
				accepted++
				check(cold.update(t.Context(), func(w *writer) error { w.accounts = accountSet{}; return nil }))
				equal(t, "receipt", *cold.expect(nil, d).Receipt, *trace.Receipt)
				if d.DelaySec > 0 {
					delayed = trace.ID
				}
			}
			step := time.Duration(random.IntN(400)) * time.Millisecond
			warm.advance(step)
			cold.advance(step)
		}
		equal(t, "enough were accepted", accepted > 30, true)
		equal(t, "same state", maps.Equal(warm.dump(), cold.dump()), true)
	}
}

func TestCacheStaysWithinBudget(t *testing.T) {
	var c cache[int, int]
	for i := range 1000 {
		if _, ok := c.get(0); !ok && i > 0 {
			t.Fatal("a value in use was dropped")
		}
		c.put(i, i, 10)
		c.trim(200)
		if held := len(c.young) + len(c.old); held > 22 {
			t.Fatalf("%d values are held", held)
		}
	}
}

// FuzzRecords checks that each stored record's decoder takes any bytes, and
// that what it accepts survives being stored again.
func FuzzRecords(f *testing.F) {
	kinds := map[byte]func() record{
		prefixProfile:    func() record { return new(profile) },
		prefixAccount:    func() record { return new(account) },
		prefixChain:      func() record { return new(Chain) },
		prefixHeader:     func() record { return new(header) },
		prefixReceipt:    func() record { return new(storedReceipt) },
		prefixDelayed:    func() record { return new(waiting) },
		prefixByKey:      func() record { return new(Authorized) },
		prefixWeights:    func() record { return new(Weights) },
		prefixSeal:       func() record { return new(seal) },
		prefixPruned:     func() record { return new(prunedBlocks) },
		prefixAccepted:   func() record { return new(Accepted) },
		prefixProtocol:   func() record { return new(protocol) },
		prefixSchedule:   func() record { return new(Schedule) },
		prefixFinalizers: func() record { return new(Finalizers) },
	}
	n := busyNode(f)
	state := n.dump()
	for _, k := range slices.Sorted(maps.Keys(state)) {
		f.Add(k[0], []byte(state[k]))
	}
	f.Add(byte(prefixProtocol), new(protocol).append(nil))
	f.Add(byte(prefixSeal), make([]byte, 4))
	f.Add(byte(prefixPruned), make([]byte, 8))
	f.Fuzz(func(t *testing.T, prefix byte, value []byte) {
		fresh, ok := kinds[prefix]
		if !ok {
			return
		}
		_, _ = decodeReceipt(nil, value)
		first, second, scratch := fresh(), fresh(), bytes.Clone(value)
		if decodeRecord(nil, scratch, first) != nil {
			return
		}
		stored := first.append(nil)
		clear(scratch) // as a scan may, once it moves on
		if err := decodeRecord(nil, stored, second); err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("%x is read as %+v, and then as %+v: %v", value, first, second, err)
		}
	})
}
