package closure

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// pendingDelay outlasts all the waits of a search, which thus decides when a delayed transaction runs.
const pendingDelay = 10 * 24 * time.Hour

var pendingID = proposals.ID{Proposer: home.Actor, Name: antelope.MustName("pending")}

// A chain is a ledger that holds a world.
type chain struct {
	*testchain.Chain
	*world
	// The state that each search begins from, as a view and as a save.
	base  *ledger.View
	start uint32
}

// errInvalid marks a world that no chain can hold.
var errInvalid = errors.New("the world is not valid")

// open starts a chain, which the caller must close. The edits run first, with their signatures waived.
func open(t testing.TB, w *world, edits ...antelope.Action) (*chain, error) {
	clock := func() time.Time { return testchain.Start }
	inner, err := testchain.Open(t, store.Options{}, ledger.Config{Genesis: w.genesis(), Now: clock, Impersonate: true})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errInvalid, err)
	}
	c := &chain{Chain: inner, world: w}
	if err := c.furnish(edits); err != nil {
		return nil, errors.Join(errInvalid, err, c.Close())
	}
	// From here on, signatures are checked.
	c.Check(c.Ledger.Close())
	c.Ledger, err = ledger.Open(c.Store, ledger.Config{Now: clock, Development: true})
	c.Check(err)
	c.start, err = c.Save(context.Background())
	c.Check(err)
	c.base, err = c.View(context.Background())
	c.Check(err)
	return c, nil
}

func (w *world) genesis() ledger.Genesis {
	accounts := sketch.Accounts("probe; token; searcher@owner = searcher; searcher@active = searcher")
	maps.Copy(accounts, w.accounts)
	p := parameters.Default()
	if w.depth > 0 {
		p.AuthorityDepth = uint16(w.depth)
	}
	return ledger.Genesis{Key: &governorKey, NoDelays: &w.noDelays, Parameters: &p, Accounts: slices.Collect(maps.Values(accounts))}
}

// furnish adds what a genesis cannot hold.
func (c *chain) furnish(edits []antelope.Action) error {
	actions := []antelope.Action{as(home, setCode(home.Actor, forwarder))}
	deploy := func(account antelope.Name, code []byte) {
		actions = append(actions, as(ownerOf(account), setCode(account, code)))
	}
	for _, account := range c.code {
		deploy(account, idle)
	}
	for _, account := range c.relays {
		deploy(account, relay)
	}
	if c.accounts[wrap] != nil {
		deploy(wrap, wrapper)
	}
	if len(c.limits) > 0 {
		system := dialect.System()
		actions = append(actions, dialect.Action(&antelope.SetABI{Account: system, ABI: limiterABI()}, ownerOf(system)))
		deploy(system, limiter)
	}
	for _, line := range c.limits {
		set := sketched.SetLimit(line)
		actions = append(actions, as(ownerOf(set.Authorization[0].Actor), set))
	}
	_, err := c.Push(actions...)
	if err == nil && c.pending != nil {
		err = c.leavePending(c.pending)
	}
	if err == nil && len(edits) > 0 {
		_, err = c.Push(edits...)
	}
	return err
}

// leavePending asks everyone for approval, so that whoever comes to matter may give it.
func (c *chain) leavePending(p *pending) error {
	if !p.proposed {
		_, err := c.submit(p.action, authz.Evidence{Delay: pendingDelay})
		return err
	}
	actions := []antelope.Action{propose(pendingID, append(c.levels(), home), p.action, p.delay)}
	for _, level := range p.approved {
		actions = append(actions, as(level, approve(pendingID, level)))
	}
	_, err := c.Push(actions...)
	return err
}

func (c *chain) close() {
	c.base.Close()
	c.Check(c.Close())
}

// asked is the world as the analysis sees it.
func (c *chain) asked() analysis.World { return source.OfView(context.Background(), c.base).World() }

// submit sends an action as signed by the keys. Recovering them is all that the ledger is spared.
func (c *chain) submit(a antelope.Action, e authz.Evidence) (*ledger.Trace, error) {
	trx := c.Transaction(a)
	trx.DelaySec = uint32(e.Delay / time.Second)
	r, err := c.Request(ledger.Commit, trx)
	c.Check(err)
	r.Keys = e.Keys
	return c.Submit(context.Background(), r)
}

func ownerOf(account antelope.Name) antelope.Level {
	return antelope.Level{Actor: account, Permission: antelope.Owner}
}

func setCode(account antelope.Name, code []byte) antelope.Action {
	return dialect.Action(&antelope.SetCode{Account: account, Code: code})
}

var multisig = proposals.Builder{Dialect: dialect, Authorization: []antelope.Level{home}}

func propose(id proposals.ID, requested []antelope.Level, a antelope.Action, delay time.Duration) antelope.Action {
	return multisig.Propose(id, requested, antelope.Transaction{
		Expiration: antelope.NewTimePointSec(testchain.Start.AddDate(1, 0, 0)),
		DelaySec:   uint32(delay / time.Second),
		Actions:    []antelope.Action{a},
	})
}

func approve(id proposals.ID, level antelope.Level) antelope.Action {
	return act.Call("eosio.msig::approve", "", id.Proposer, id.Name, level)
}
