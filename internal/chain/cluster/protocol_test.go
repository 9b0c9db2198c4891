//go:build integration && unix

package cluster

import (
	"errors"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func TestIntegrationWhatASystemContractSetsOutlivesItsLeader(t *testing.T) {
	c := newCluster(t, 2)
	w := &workload{info: testkit.Must(c.nodes[0].Info(t.Context())), start: time.Now()}
	push := func(p *process, action antelope.Action) {
		trx := w.sign(antelope.DevelopmentKey(), action)
		eventually(t, action.String(), func() error {
			if _, err := p.SendTransaction(t.Context(), trx); !errors.Is(err, fault.TxDuplicate) {
				return err
			}
			return nil // an earlier try ran, and its reply came too late
		})
	}
	const authorityDepth = 16 // its id among the parameters
	setDepth := func(depth byte) antelope.Action {
		return act.Call("eosio::setparams", "eosio", act.Raw{1, authorityDepth, depth, 0})
	}
	shows := func(p *process, depth int) {
		eventually(t, "the rules of "+p.address, func() error {
			rules := testkit.Must(source.Open(t.Context(), source.Options{Node: p.Client})).Rules()
			if rules.AuthorityDepth != depth || !rules.NoDelays {
				return fmt.Errorf("they are %+v", rules)
			}
			return nil
		})
	}

	first := c.nodes[0]
	push(first, sketch.Native(&antelope.SetCode{Account: antelope.EOSIO.System(), Code: wasmtest.SystemContract()}, "eosio@active"))
	push(first, setDepth(9))
	push(first, act.Call("eosio::activate", "eosio", act.Raw(features.ByNumber(features.DisableDeferred1).Digest[:])))
	for _, p := range c.nodes {
		shows(p, 9)
	}

	leader, other := c.leader(), c.nodes[0]
	if other == leader {
		other = c.nodes[1]
	}
	check(t, leader.stop(syscall.SIGTERM))
	push(other, setDepth(8))
	shows(other, 8)
}
