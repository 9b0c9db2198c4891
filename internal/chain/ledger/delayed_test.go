package ledger

import (
	"math"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func TestDelayedRunsInItsBlock(t *testing.T) {
	n := newNode(t, Config{})
	d := n.draft(act.NewAccount("alice")).delayed(10)
	d.ContextFreeActions = []antelope.Action{ping()}
	ram := n.info("eosio").RAMUsage
	trace := n.expect(nil, d)
	equal(t, "status", trace.Receipt.Status, Delayed)
	equal(t, "actions run at once", len(trace.Actions), 1)
	equal(t, "RAM", *trace.RAMDelta, RAMDelta{name("eosio"), int64(272 + len(d.Append(nil)))})
	equal(t, "due", n.scheduled()[0].DelayUntil, trace.BlockTime+10*secondMicros)

	// It is not authorized again.
	n.push(setPermission("eosio@active", "owner", keyAuth("bob@active"), "eosio@active"))
	n.advance(10*time.Second - BlockInterval)
	equal(t, "a block early", n.info("alice"), nil)
	n.advance(BlockInterval)
	equal(t, "created", n.info("alice").Created, trace.BlockTime+10*secondMicros)
	equal(t, "RAM after", n.info("eosio").RAMUsage, ram)
	equal(t, "waiting", len(n.scheduled()), 0)
	n.advance(BlockInterval)
	equal(t, "receipt", n.receipts(trace.BlockNum + 20)[0], BlockTransaction{Receipt{Executed, parameters.Default().LeastCPU, 0}, trace.ID, nil})
}

func TestBacklogRunsInOrderAfterDowntime(t *testing.T) {
	n := newNode(t, Config{})
	late := n.expect(nil, n.draft(act.NewAccount("alice")).delayed(7200))
	var ids []antelope.Checksum256
	for range 2*limits.DelayedPerUpdate + 1 {
		ids = append(ids, n.expect(nil, n.draft(act.NewAccount("alice")).delayed(3600)).ID)
	}
	n.expect(nil, n.draft(ping("eosio@active")).delayed(math.MaxUint32))
	n.restart(true, 30*24*time.Hour)

	ran := n.receipts(late.BlockNum + 7200)
	equal(t, "receipts", len(ran), len(ids))
	for i, r := range ran {
		equal(t, "id", r.ID, ids[i])
		equal(t, "only the first can succeed", r.Status == Executed, i == 0)
	}
	equal(t, "the later one", n.receipts(late.BlockNum + 14400)[0].Status, HardFail)
	equal(t, "still waiting", len(n.scheduled()), 1)
}

func TestNoDelayedFailureHoldsUpTheChain(t *testing.T) {
	n := newNode(t, Config{}).deployRelay()
	engine := n.engine
	for _, a := range []antelope.Action{act.Call("eosio::newaccount", "eosio", act.Raw{1}), relay(ping(), "eosio@active")} {
		trace := n.expect(nil, n.draft(a).delayed(1))
		check(n.update(t.Context(), func(*writer) error { n.engine = nil; return nil })) // so that the relay panics
		n.advance(2 * time.Second)
		equal(t, "status", n.receipts(trace.BlockNum + 2)[0].Status, HardFail)
	}
	check(n.update(t.Context(), func(*writer) error { n.engine = engine; return nil }))
	n.create("alice")
}

func TestCancelDelay(t *testing.T) {
	n := newNode(t, Config{}).create("alice", "bob")
	id := n.expect(nil, n.draft(setPermission("alice@low", "active", keyAuth("alice@low"), "alice@active")).delayed(5)).ID
	cancel := func(l, by string) antelope.Action {
		return sketch.Native(&antelope.CancelDelay{Level: level(l), ID: id}, by)
	}
	n.expect(fault.ActionValidate, n.draft(cancel("bob@active", "bob@active")))
	n.expect(fault.AccountNameExists, n.draft(cancel("alice@active", "alice@owner"), act.NewAccount("bob")))
	equal(t, "waiting after a failed cancel", len(n.scheduled()), 1)

	trace := n.push(cancel("alice@active", "alice@owner"), cancel("alice@active", "alice@owner"))
	equal(t, "refunds", len(trace.Actions[0].RAMDeltas)+len(trace.Actions[1].RAMDeltas), 1)
	n.expect(fault.TxNotFound, n.draft(cancel("alice@active", "alice@active")))
	n.advance(time.Minute)
	equal(t, "RAM", n.info("alice").RAMUsage, 2724)
}

func TestInlineActionsOfADelayedTransactionMeetWaits(t *testing.T) {
	n := newNode(t, Config{}).create("alice", "bob").deployRelay()
	n.push(setPermission("alice@active", "owner", antelope.Authority{Threshold: 1, Waits: []antelope.WaitWeight{{Seconds: 5, Weight: 1}}}, "alice@active"))
	for delay, want := range map[uint32]Status{4: HardFail, 5: Executed} {
		trace := n.expect(nil, n.draft(relay(ping("alice@active"), "bob@active")).delayed(delay))
		n.advance(time.Minute)
		equal(t, "status", n.receipts(trace.BlockNum + 2*delay)[0].Status, want)
	}
}
