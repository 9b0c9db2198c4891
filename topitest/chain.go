// Package topitest runs a chain inside a Go test:
//
//	chain := topitest.New(t)
//
// It is the ledger and HTTP API of "topi serve", without the page and PNGs, in memory
// and on a loopback port, so transactions need real signatures and are decided as nodeos decides
// them. Give [Chain.URL] to the code under test, or use [Chain.Client].
//
// The chain's clock stands still until [Chain.Advance] moves it. A transaction
// takes effect at once, but its block is produced only when time passes.
//
// Methods that set a scene fail the test if they cannot. [Chain.Push] and
// [Chain.Send] return a refusal as an error, since a test may expect one.
package topitest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/fork"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/server"
	"github.com/topi-auth/topi/internal/server/topiapi"
)

// An Option changes how a chain starts.
type Option func(*settings)

type settings struct {
	genesis     ledger.Genesis
	start       time.Time
	impersonate bool
	upstream    *client.Client // nil unless the chain is a fork
	err         error          // of an option
}

// WithDialect chooses the family of chains. The default is [antelope.EOSIO].
func WithDialect(d antelope.Dialect) Option { return func(s *settings) { s.genesis.Dialect = &d } }

// WithChainID sets the chain id, for code that is tied to one network's.
func WithChainID(id antelope.Checksum256) Option {
	return func(s *settings) { s.genesis.ChainID = &id }
}

// WithNoDelays refuses delayed transactions, as Leap 5 and Spring do.
func WithNoDelays() Option { return func(s *settings) { s.genesis.NoDelays = new(true) } }

// WithSpring gives the chain the protocol features, limits, statuses and errors
// of Spring, which also refuses delays. The default is Leap 4.
func WithSpring() Option { return func(s *settings) { s.genesis.LikeSpring = new(true) } }

// WithGenesisJSON takes the chain's parameters, such as max_authority_depth, and
// its id from the text of nodeos's genesis file. The system accounts keep the
// development key, which [Chain.Push] signs with.
func WithGenesisJSON(text []byte) Option {
	return func(s *settings) {
		file, err := parameters.ParseGenesis(text)
		if err != nil {
			s.err = fmt.Errorf("topitest: the genesis file: %w", err)
			return
		}
		s.genesis.Parameters, s.genesis.ChainID = &file.Chain, cmp.Or(s.genesis.ChainID, new(file.ChainID()))
	}
}

// WithParentsSatisfy lets a permission be satisfied by its ancestors, as the
// chains' documentation says and their nodes do not.
func WithParentsSatisfy() Option { return func(s *settings) { s.genesis.ParentsSatisfy = new(true) } }

// WithAccounts starts the chain with these accounts, such as copies of real
// ones from [client.Account.Authz].
func WithAccounts(accounts ...*authz.Account) Option {
	return func(s *settings) { s.genesis.Accounts = append(s.genesis.Accounts, accounts...) }
}

// WithTime sets the clock, which otherwise starts at the present second.
func WithTime(t time.Time) Option { return func(s *settings) { s.start = t } }

// WithImpersonation lets [Chain.Push], and any client, act as any account without
// its signature. What a transaction declares must still meet each action's
// minimum, and inline actions and proposals are checked as ever.
func WithImpersonation() Option { return func(s *settings) { s.impersonate = true } }

// A Chain is a running chain. It is safe for concurrent use.
type Chain struct {
	t      testing.TB // nil outside a test
	fork   *fork.Fork // nil unless it is one
	ledger *ledger.Ledger
	client *client.Client
	url    string
	close  func() error
	made   atomic.Uint32
	keys   sync.Map // antelope.PublicKey to antelope.PrivateKey
}

// New starts a chain that lasts until the test ends.
func New(t testing.TB, options ...Option) *Chain {
	t.Helper()
	c, err := Start(options...)
	if err != nil {
		t.Fatal(err)
	}
	c.t = t
	t.Cleanup(func() {
		if err := c.Close(); err != nil {
			t.Error(err)
		}
		if c.fork != nil {
			for _, guess := range c.fork.Guesses() {
				t.Log("topitest: the fork had to guess.", guess)
			}
		}
	})
	return c
}

// Start is New for an Example or a TestMain, which must Close the chain. With
// no test to fail, the methods that would fail it panic.
func Start(options ...Option) (*Chain, error) {
	var s settings
	for _, option := range options {
		option(&s)
	}
	if s.err != nil {
		return nil, s.err
	}
	c := new(Chain)
	c.remember(antelope.DevelopmentKey())
	var opened []func() error
	c.close = sync.OnceValue(func() (err error) {
		for i := len(opened) - 1; i >= 0; i-- {
			err = errors.Join(err, opened[i]())
		}
		return err
	})
	if err := c.open(&s, func(close func() error) { opened = append(opened, close) }); err != nil {
		return nil, fmt.Errorf("topitest: %w", errors.Join(err, c.close()))
	}
	return c, nil
}

func (c *Chain) open(s *settings, onClose func(func() error)) error {
	var storage store.Options
	ctx, stopReading := context.WithCancel(context.Background())
	defer onClose(func() error { stopReading(); return nil }) // first, since the rest wait for reads of upstream
	if s.upstream != nil {
		var err error
		if c.fork, err = s.fork(ctx); err != nil {
			return err
		}
		storage.Base = c.fork
	}
	db, err := store.Open(storage)
	if err != nil {
		return err
	}
	onClose(db.Close)
	frozen := cmp.Or(s.start, time.Now().Truncate(time.Second)).Truncate(time.Microsecond)
	config := ledger.Config{Genesis: s.genesis, Now: func() time.Time { return frozen }, Development: true, Impersonate: s.impersonate}
	if c.ledger, err = ledger.Open(db, config); err != nil {
		return err
	}
	onClose(c.ledger.Close)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	node := server.New(c.ledger, server.Options{})
	node.Mount("topi", topiapi.Serves, topiapi.Handler(node.Source, nil))
	web := &httptest.Server{Listener: listener, Config: &http.Server{Handler: node}}
	web.Start()
	onClose(func() error { web.Close(); return nil })
	c.url = web.URL
	c.client, err = client.New(c.url, client.WithHTTPClient(web.Client()))
	return err
}

// Close stops the chain and frees all it holds. It may be called again.
func (c *Chain) Close() error { return c.close() }

// URL is the address of the chain's HTTP API, such as "http://127.0.0.1:39125".
func (c *Chain) URL() string { return c.url }

// Client returns a client for URL.
func (c *Chain) Client() *client.Client { return c.client }

// ID is the chain id that transactions are signed for.
func (c *Chain) ID() antelope.Checksum256 { return c.ledger.Chain().ID }

// Now reads the chain's clock. The next block's time is up to 500 ms later.
func (c *Chain) Now() time.Time { return c.ledger.Now().UTC() }

// Advance moves the clock forward. Whatever is asked of the chain afterwards
// finds those blocks produced, and the delayed transactions in them run. A
// year takes no longer than a second.
func (c *Chain) Advance(d time.Duration) {
	c.helper()()
	if err := c.ledger.Advance(context.Background(), d.Truncate(time.Microsecond)); err != nil {
		c.must(fmt.Errorf("cannot advance by %v: %w", d, err))
	}
}

// Save keeps the chain's state, blocks and clock, and returns an id for
// [Chain.Revert]. It copies nothing, so it is quick on a chain of any size. The
// 256 saves most recently made or reverted to are kept.
func (c *Chain) Save() (id uint32) {
	c.helper()()
	id, err := c.ledger.Save(context.Background())
	c.must(err)
	return id
}

// Revert returns to a save, which can be done any number of times. The
// transactions that it undoes can be sent again.
func (c *Chain) Revert(id uint32) {
	c.helper()()
	c.must(c.ledger.Revert(context.Background(), id))
}

// helper returns the test's Helper method, which marks the function that calls it.
func (c *Chain) helper() func() {
	if c.t == nil {
		return func() {}
	}
	return c.t.Helper
}

func (c *Chain) must(err error) {
	if err == nil {
		return
	}
	if c.t == nil {
		panic(fmt.Errorf("topitest: %w", err))
	}
	c.t.Helper()
	c.t.Fatalf("topitest: %v", err)
}
