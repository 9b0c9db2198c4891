package ledger

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/testkit"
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
	s := must(store.Open(o))
	t.Cleanup(func() { check(s.Close()) })
	n := &node{t: t, config: c}
	n.clock.Store(start.UnixNano())
	n.config.Now = func() time.Time { return time.Unix(0, n.clock.Load()) }
	n.Ledger = must(Open(s, n.config))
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

func must[T any](v T, err error) T {
	check(err)
	return v
}

func (n *node) verify() error {
	v := must(n.Peek())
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
	n.Ledger = must(Open(n.store, n.config))
}

func look[T any](n *node, f func(*View) (T, error)) T {
	v := must(n.View(context.Background()))
	defer v.Close()
	return must(f(v))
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
		err := v.Reader().Scan(nil, nil, func(k, value []byte) bool { all[string(k)] = string(value); return true })
		delete(all, SealKey)
		return all, err
	})
}

// keyOf is the key of a permission: the development key for the system's
// accounts, and one named after the level for all others.
func keyOf(l antelope.Level) antelope.PublicKey {
	if s := l.Actor.String(); len(s) >= 5 && (s[:5] == "eosio" || s[:5] == "sysio") {
		return antelope.DevelopmentKey().Public()
	}
	return testkit.Key(l.String()).Public()
}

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
	r := must(NewRequest(new(d.Pack(antelope.Uncompressed)), d.mode))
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
		n.push(newAccount(n.chain.Dialect, a))
	}
	return n
}

func newAccount(d antelope.Dialect, a string) antelope.Action {
	data := &antelope.NewAccount{Creator: d.System(), Name: name(a), Owner: keyAuth(a + "@owner"), Active: keyAuth(a + "@active")}
	return d.Action(data, antelope.Level{Actor: d.System(), Permission: antelope.Active})
}

func native(data antelope.Native, by string) antelope.Action {
	return antelope.EOSIO.Action(data, level(by))
}

func setPermission(l, parent string, auth antelope.Authority, by string) antelope.Action {
	at := level(l)
	return native(&antelope.UpdateAuth{Account: at.Actor, Permission: at.Permission, Parent: name(parent), Authority: auth}, by)
}

func call(contract, action string, data []byte, by ...string) antelope.Action {
	a := antelope.Action{Account: name(contract), Name: name(action), Data: data}
	for _, l := range by {
		a.Authorization = append(a.Authorization, level(l))
	}
	return a
}

func ping(by ...string) antelope.Action { return call("eosio.null", "ping", nil, by...) }

func setLimits(account string, ram, net, cpu int64) antelope.Action {
	return call("eosio", "setalimits", appendNumbers(name(account).Append(nil), ram, net, cpu), "eosio@active")
}

func asset(text string) []byte { return must(antelope.ParseAsset(text)).Append(nil) }

// issue gives an account all of a new token, TOK.
func (n *node) issue(to string) {
	data := append(name(to).Append(nil), asset("1000000000 TOK")...)
	n.push(call("eosio.token", "create", data, "eosio.token@active"), call("eosio.token", "issue", append(data, 0), to+"@active"))
}

func transfer(from, to, amount string) antelope.Action {
	data := append(append(appendNumbers(nil, name(from), name(to)), asset(amount)...), 0)
	return call("eosio.token", "transfer", data, from+"@active")
}

// relayCode is a contract that sends the data of any action on its own
// account as an inline action.
var relayCode = func() []byte {
	section := func(id byte, body string) string { return string([]byte{id, byte(len(body))}) + body }
	return []byte("\x00asm\x01\x00\x00\x00" +
		section(1, "\x03\x60\x02\x7f\x7f\x01\x7f\x60\x02\x7f\x7f\x00\x60\x03\x7e\x7e\x7e\x00") +
		section(2, "\x02\x03env\x10read_action_data\x00\x00\x03env\x0bsend_inline\x00\x01") +
		section(3, "\x01\x02") + section(5, "\x01\x00\x01") + section(7, "\x01\x05apply\x00\x02") +
		// if receiver == code { send_inline(0, read_action_data(0, 8191)) }
		section(10, "\x01\x15\x00\x20\x00\x20\x01\x51\x04\x40\x41\x00\x41\x00\x41\xff\x3f\x10\x00\x10\x01\x0b\x0b"))
}()

func (n *node) deployRelay() *node {
	n.create("relay").push(native(&antelope.SetCode{Account: name("relay"), Code: relayCode}, "relay@active"))
	return n
}

func relay(a antelope.Action, by ...string) antelope.Action {
	return call("relay", "send", a.Append(nil), by...)
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
