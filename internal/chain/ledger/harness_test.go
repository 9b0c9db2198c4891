package ledger

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

var (
	name  = antelope.MustName
	level = antelope.MustLevel
	start = time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
)

// node is a ledger on a clock that only the test moves. Its state is verified
// when the test ends.
type node struct {
	*Ledger
	t      testing.TB
	config Config
	clock  atomic.Int64
	nonce  uint32

	unverified bool
}

func newNode(t testing.TB, c Config) *node { return nodeOn(t, store.Options{}, c) }

func nodeOn(t testing.TB, o store.Options, c Config) *node {
	t.Helper()
	s := testkit.Must(store.Open(o))
	t.Cleanup(func() { check(s.Close()) })
	n := &node{t: t, config: c}
	n.clock.Store(start.UnixNano())
	n.config.Now = func() time.Time { return time.Unix(0, n.clock.Load()) }
	n.Ledger = testkit.Must(Open(s, n.config))
	n.config.Genesis = Genesis{}
	t.Cleanup(func() {
		if !n.unverified {
			equal(t, "Verify", n.verify(), nil)
		}
		check(n.Close())
	})
	return n
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func (n *node) verify() error {
	v := testkit.Must(n.Peek())
	defer v.Close()
	return Verify(v.Reader())
}

func (n *node) advance(d time.Duration) { n.clock.Add(int64(d)) }

// restart opens the store again after the clock has moved by d. A crash skips
// all that Close would write.
func (n *node) restart(crash bool, d time.Duration) {
	if crash {
		n.stop()
		n.ticking.Wait()
		n.engine.Close()
	} else {
		check(n.Close())
	}
	n.advance(d)
	n.Ledger = testkit.Must(Open(n.store, n.config))
}

func look[T any](n *node, f func(*View) (T, error)) T {
	v := testkit.Must(n.View(context.Background()))
	defer v.Close()
	return testkit.Must(f(v))
}

func (n *node) head() BlockHeader { return look(n, (*View).Head) }

func (n *node) info(account string) *AccountInfo {
	return look(n, func(v *View) (*AccountInfo, error) { return v.AccountInfo(name(account)) })
}

func (n *node) receipts(num uint32) []BlockTransaction {
	return look(n, func(v *View) (all []BlockTransaction, err error) {
		err = v.BlockTransactions(num, func(t BlockTransaction) bool { all = append(all, t); return true })
		return all, err
	})
}

func (n *node) scheduled() []*Scheduled {
	return look(n, func(v *View) (all []*Scheduled, err error) {
		err = v.Scheduled(0, func(s *Scheduled) bool { all = append(all, s); return true })
		return all, err
	})
}

// dump copies the whole state, but for the seal.
func (n *node) dump() map[string]string {
	return look(n, func(v *View) (map[string]string, error) {
		all := map[string]string{}
		err := v.Reader().Scan(nil, nil, store.Ascending, func(k, value []byte) error { all[string(k)] = string(value); return nil })
		delete(all, SealKey)
		return all, err
	})
}

func keyOf(l antelope.Level) antelope.PublicKey { return act.Key(l.String()).Public() }

func keyAuth(l string) antelope.Authority { return antelope.KeyAuthority(keyOf(level(l))) }

// draft is a transaction and the keys that count as having signed it.
type draft struct {
	antelope.SignedTransaction
	keys []antelope.PublicKey
	mode Mode
}

// draft makes a distinct transaction, signed for each level that it declares.
func (n *node) draft(actions ...antelope.Action) *draft {
	head := n.head()
	n.nonce++
	d := &draft{}
	d.Actions, d.MaxNetUsageWords = actions, 1<<20+n.nonce
	d.Expiration = antelope.NewTimePointSec(head.Time.Time().Add(time.Minute))
	d.SetReferenceBlock(head.ID)
	for _, a := range actions {
		for _, l := range a.Authorization {
			d.keys = append(d.keys, keyOf(l))
		}
	}
	return d
}

func (d *draft) with(change func(*draft)) *draft { change(d); return d }

func (d *draft) delayed(sec uint32) *draft { d.DelaySec = sec; return d }

func (d *draft) request() *Request {
	r := testkit.Must(NewRequest(new(d.Pack(antelope.Uncompressed)), d.mode))
	r.Keys = d.keys
	return r
}

// expect submits d and wants an error that is want, or none for nil.
func (n *node) expect(want error, d *draft) *Trace {
	n.t.Helper()
	trace, err := n.Submit(context.Background(), d.request())
	if !errors.Is(err, want) || (trace.Receipt == nil) != (err != nil) {
		n.t.Fatalf("got %v with receipt %v, want %v", err, trace.Receipt, want)
	}
	return trace
}

func (n *node) push(actions ...antelope.Action) *Trace {
	n.t.Helper()
	return n.expect(nil, n.draft(actions...))
}

func (n *node) create(accounts ...string) *node {
	n.t.Helper()
	for _, a := range accounts {
		n.push(act.Create(n.chain.Dialect, a, act.Key(a+"@owner").Public(), act.Key(a).Public()))
	}
	return n
}

func setPermission(l, parent string, auth antelope.Authority, by string) antelope.Action {
	at := level(l)
	return sketch.Native(&antelope.UpdateAuth{Account: at.Actor, Permission: at.Permission, Parent: name(parent), Authority: auth}, by)
}

func ping(by ...string) antelope.Action { return sketch.Action("eosio.null::ping", by...) }

func setLimits(account string, ram, net, cpu int64) antelope.Action {
	return act.Call("eosio::setalimits", "eosio", name(account), act.Raw(appendNumbers(nil, ram, net, cpu)))
}

// issue gives an account all of a new token, TOK.
func (n *node) issue(to string) { n.push(act.Mint(to, "1000000000 TOK")...) }

// relayCode sends the data of any action on its own account as an inline action.
var relayCode = wasmtest.Forwarder()

func (n *node) deployRelay() *node {
	n.create("relay").push(sketch.Native(&antelope.SetCode{Account: name("relay"), Code: relayCode}, "relay@active"))
	return n
}

func relay(a antelope.Action, by ...string) antelope.Action {
	return act.Call("relay::send", strings.Join(by, " "), a)
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
