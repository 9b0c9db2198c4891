package ledger

import (
	"errors"
	"maps"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func (n *node) save() uint32         { return testkit.Must(n.Save(n.t.Context())) }
func (n *node) revert(id uint32)     { check(n.Revert(n.t.Context(), id)) }
func (n *node) leap(d time.Duration) { check(n.Advance(n.t.Context(), d)) }

func (d *draft) unsigned() *draft { d.keys = nil; return d }

func TestRevertLeavesNothingStale(t *testing.T) {
	n := newNode(t, Config{Development: true}).create("alice")
	n.expect(nil, n.draft(ping("alice@active")).delayed(60))
	n.advance(time.Second)
	saved := n.save()
	state, head, now := n.dump(), n.head(), n.Now()

	for range 2 {
		rotate := n.draft(setPermission("alice@active", "owner", keyAuth("bob@active"), "alice@active"))
		n.expect(nil, rotate)
		n.create("bob")
		strict := parameters.Default()
		strict.Delay = 10
		n.push(act.Call("eosio::setparams", "eosio", act.Raw(strict.Append(nil))))
		n.leap(2 * time.Second)
		afterUndone := n.draft(ping("eosio@active"))
		n.expect(nil, afterUndone)
		n.leap(time.Hour)
		n.advance(time.Minute)
		equal(t, "waiting before the revert", len(n.scheduled()), 0)

		n.revert(saved)
		equal(t, "the state is the saved one", maps.Equal(n.dump(), state), true)
		equal(t, "head", n.head(), head)
		equal(t, "clock", n.Now(), now)
		n.expect(fault.Transaction, n.draft(ping("bob@active")))
		n.expect(nil, n.draft(ping("alice@active")).delayed(20))
		equal(t, "block of what is sent again", n.expect(nil, rotate).BlockNum, head.Num+1)
		n.leap(2 * time.Second)
		n.expect(fault.InvalidRefBlock, afterUndone)
		n.leap(time.Minute)
		equal(t, "waiting once due again", len(n.scheduled()), 0)
		n.revert(saved)
	}
}

func TestUndoneTransactionMayReferToABlockAfterTheSave(t *testing.T) {
	n := newNode(t, Config{Development: true}).create("alice")
	saved := n.save()
	n.advance(3 * time.Second)
	d := n.draft(ping("alice@active"))
	n.expect(nil, d)
	n.revert(saved)
	n.expect(nil, d)
	n.expect(fault.TxDuplicate, d)
	n.expect(fault.InvalidRefBlock, d.with(func(d *draft) { d.RefBlockPrefix++ }))
}

func TestSavesOutliveRevertsAndAreBounded(t *testing.T) {
	n := newNode(t, Config{Development: true})
	first := n.save()
	later := n.create("alice").save()
	n.revert(first)
	n.create("bob").revert(later)
	equal(t, "alice exists", n.info("alice") != nil, true)
	equal(t, "bob exists", n.info("bob") != nil, false)

	n.revert(first)
	for range limits.Saves - 1 {
		n.save()
	}
	n.revert(first)
	for id, want := range map[uint32]string{later: "is forgotten", 0: "no save 0", 1000: "no save 1000"} {
		if err := n.Revert(t.Context(), id); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("reverting to %d gives %v", id, err)
		}
	}
}

func TestReadersNeverKeepAHeadThatWasReverted(t *testing.T) {
	n := newNode(t, Config{Development: true})
	saved, head := n.save(), n.head()
	var readers sync.WaitGroup
	for range 50 {
		n.advance(time.Minute)
		for range 3 {
			readers.Go(func() { n.head() })
		}
		n.revert(saved)
		readers.Wait()
		equal(t, "head", n.head(), head)
	}
}

func TestClockMovesForwardOnly(t *testing.T) {
	n := newNode(t, Config{Development: true})
	check(n.AdvanceTo(t.Context(), start.Add(time.Hour+time.Millisecond)))
	equal(t, "head time", n.head().Time, antelope.NewTimePoint(start.Add(time.Hour+BlockInterval)))
	for _, err := range []error{
		n.AdvanceTo(t.Context(), start), n.Advance(t.Context(), -1), n.AdvanceTo(t.Context(), start.AddDate(35, 0, 0)),
	} {
		equal(t, "refused", errors.Is(err, fault.InvalidHTTPRequest), true)
	}
	n.advance(time.Second)
	equal(t, "it runs on", n.Now().Sub(start), time.Hour+BlockInterval+time.Second)
}

func TestOtherChainsAreNotForDevelopment(t *testing.T) {
	n := newNode(t, Config{})
	_, err := n.Save(t.Context())
	for _, err := range []error{err, n.Revert(t.Context(), 1), n.Advance(t.Context(), time.Second)} {
		equal(t, "error", err, ErrNotDevelopment)
	}
}

func TestImpersonationWaivesOnlySignatures(t *testing.T) {
	n := newNode(t, Config{Impersonate: true}).create("alice", "bob").deployRelay()
	n.expect(nil, n.draft(ping("alice@owner", "bob@active")).unsigned())
	n.expect(nil, n.draft(ping("alice@active")).with(func(d *draft) { d.keys = append(d.keys, keyOf(level("bob@owner"))) }))

	n.expect(fault.Transaction, n.draft(ping("alice@absent")).unsigned())
	n.expect(fault.IrrelevantAuth, n.draft(setPermission("alice@owner", "", keyAuth("bob@active"), "alice@active")).unsigned())
	n.expect(fault.UnsatisfiedAuthorization, n.draft(relay(ping("alice@active"), "alice")).unsigned())

	proposed := antelope.Transaction{Expiration: antelope.NewTimePointSec(start.Add(time.Hour)), Actions: []antelope.Action{ping("bob@active")}}
	msig := func(action, by string, rest ...interface{ Append([]byte) []byte }) *draft {
		call := act.Call("eosio.msig::"+action, by, rest...)
		call.Data = append(name("p").Append(name("alice").Append(nil)), call.Data...)
		return n.draft(call).unsigned()
	}
	n.expect(nil, msig("propose", "alice", act.Raw{1}, level("bob@active"), &proposed))
	exec := msig("exec", "bob", name("bob"))
	n.expect(fault.AssertMessage, exec)
	n.expect(nil, msig("approve", "bob", level("bob@active")))
	n.expect(nil, exec)
}

// BenchmarkSave must take the same time at each size.
func BenchmarkSave(b *testing.B) {
	for label, accounts := range map[string]int{"100": 100, "100000": 100_000} {
		b.Run(label, func(b *testing.B) {
			config, key := Config{Development: true}, keyAuth("alice@active")
			for i := range accounts {
				config.Accounts = append(config.Accounts, authz.NewAccount(name(act.Name("a", i)), key, key))
			}
			n := newNode(b, config)
			n.unverified = true
			for b.Loop() {
				n.save()
			}
		})
	}
}
