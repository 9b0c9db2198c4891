package ledger

import (
	"math"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

func TestRAMQuota(t *testing.T) {
	n := newNode(t, Config{}).create("alice")
	add := setPermission("alice@low", "active", keyAuth("alice@low"), "alice@active")
	n.expect(fault.RAMUsageExceeded, n.draft(setLimits("alice", 2723, -1, -1)))
	n.push(setLimits("alice", 2724+337, -1, -1))
	n.expect(fault.RAMUsageExceeded, n.draft(add))
	n.push(add, setLimits("alice", 2724+338, -1, -1)) // only the end counts
}

func TestSharesOverADay(t *testing.T) {
	const (
		dayNET = limits.BlockNETBytes * int64(usageWindow)
		dayCPU = limits.BlockCPUMicros * int64(usageWindow)
	)
	for _, c := range []struct {
		name        string
		alice, rest antelope.Action
		usage       func(*AccountInfo) Usage
		most, each  int64
		exceeded    error
	}{
		{"NET", setLimits("alice", -1, 200, -1), setLimits("bob", -1, dayNET-200, -1), func(a *AccountInfo) Usage { return a.NET }, 200, 88, fault.TxNetUsageExceeded},
		{"CPU", setLimits("alice", -1, -1, 250), setLimits("bob", -1, -1, dayCPU-250), func(a *AccountInfo) Usage { return a.CPU }, 250, 100, fault.TxCPUUsageExceeded},
	} {
		t.Run(c.name, func(t *testing.T) {
			n := newNode(t, Config{}).create("alice", "bob")
			equal(t, "without a weight", c.usage(n.info("alice")).Max, -1)
			n.push(c.alice, c.rest)
			n.push(ping("alice@active"))
			n.push(ping("alice@active"))
			n.expect(c.exceeded, n.draft(ping("alice@active")))
			n.push(ping("bob@active", "alice@active")) // only the first authorizer pays

			n.advance(12*time.Hour + BlockInterval)
			u := c.usage(n.info("alice"))
			// Each use is rounded up, as in nodeos.
			equal(t, "usage", u, Usage{c.most, 2*c.each + 1, c.most - 2*c.each - 1, c.each + 1, u.Updated})
			n.push(ping("alice@active"))
			n.advance(24*time.Hour + BlockInterval)
			equal(t, "a day later", c.usage(n.info("alice")).Current, 0)
		})
	}
}

func TestWeightsAddUp(t *testing.T) {
	n := newNode(t, Config{}).create("alice", "bob", "carol")
	n.push(setLimits("alice", -1, math.MaxInt64, 5), setLimits("bob", -1, math.MaxInt64, 7))
	n.expect(fault.ResourceExhausted, n.draft(setLimits("carol", -1, 2, -1)))
	n.push(setLimits("alice", -1, -1, 1))
	equal(t, "weights", look(n, (*View).Weights), Weights{NET: math.MaxInt64, CPU: 8})
}

func TestCPUIsCountedWork(t *testing.T) {
	n := newNode(t, Config{})
	actions := make([]antelope.Action, 500)
	for i := range actions {
		actions[i] = sketch.Action("eosio.null::ping")
	}
	actions[0] = ping("eosio@active")
	first := n.push(actions...).Receipt.CPUUsage
	n.restart(true, time.Hour)
	equal(t, "with cold caches", n.push(actions...).Receipt.CPUUsage, first)
	n.expect(fault.TxCPUUsageExceeded, n.draft(actions...).with(func(d *draft) { d.MaxCPUUsageMS = 1 }))
	n.expect(nil, n.draft(actions...).with(func(d *draft) { d.MaxCPUUsageMS = 2 }))
}
