package ledger

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func setSystemCode(code []byte) antelope.Action {
	return sketch.Native(&antelope.SetCode{Account: name("eosio"), Code: code}, "eosio@active")
}

func (n *node) deploySystem() *node {
	n.push(setSystemCode(wasmtest.SystemContract()))
	return n
}

func (n *node) rules() authz.Rules {
	return look(n, func(v *View) (authz.Rules, error) { return v.Rules(), nil })
}

func setParameter(field string, value uint64) antelope.Action {
	id := slices.IndexFunc(parameters.Fields(), func(f parameters.Field) bool { return f.Name == field })
	f := parameters.Fields()[id]
	return act.Call("eosio::setparams", "eosio", act.Raw{1, byte(id)}, act.Raw(le.AppendUint64(nil, value)[:f.End-f.Start]))
}

func activate(n features.Number) antelope.Action {
	return act.Call("eosio::activate", "eosio", act.Raw(features.ByNumber(n).Digest[:]))
}

func withParameters(change func(*parameters.Chain)) Config {
	p := parameters.Default()
	change(&p)
	return Config{Genesis: Genesis{Parameters: &p}}
}

func TestAuthorityDepthFollowsAtOnce(t *testing.T) {
	n := newNode(t, withParameters(func(p *parameters.Chain) { p.AuthorityDepth = 1 })).create("alice", "bob").deploySystem()
	n.push(setPermission("alice@active", "owner", antelope.LevelAuthority(level("bob@active")), "alice@active"))
	byBob := func(want error) {
		t.Helper()
		n.expect(want, n.draft(ping("alice@active")).with(func(d *draft) { d.keys[0] = keyOf(level("bob@active")) }))
	}
	byBob(fault.UnsatisfiedAuthorization)

	deeper := setParameter("max_authority_depth", 2)
	n.expect(fault.AccountNameExists, n.draft(deeper, act.NewAccount("bob")).with(func(d *draft) { d.keys = d.keys[:1] }))
	n.expect(nil, n.draft(deeper).with(func(d *draft) { d.mode = DryRun }))
	n.expect(fault.ActionValidate, n.draft(setParameter("max_authority_depth", 0)))
	byBob(fault.UnsatisfiedAuthorization)

	n.push(deeper)
	byBob(nil)
	n.restart(true, 0)
	byBob(nil)
	equal(t, "readers' depth", n.rules().AuthorityDepth, 2)
}

func TestInlineParametersFollowWithinATransaction(t *testing.T) {
	n := newNode(t, Config{}).deployRelay().deploySystem()
	nested := func(depth int) antelope.Action {
		a := ping()
		for range depth {
			a = relay(a)
		}
		return a
	}
	n.expect(fault.Transaction, n.draft(setParameter("max_inline_action_depth", 10), nested(11)))
	n.push(setParameter("max_inline_action_depth", 10), nested(10))
	size := uint64(len(ping().Append(nil)))
	n.expect(fault.InlineActionTooBig, n.draft(setParameter("max_inline_action_size", size), nested(1)))
	n.push(setParameter("max_inline_action_size", size+1), nested(1))
	n.expect(fault.Transaction, n.draft(setParameter("max_inline_action_depth", 0), nested(1)))
}

func TestLongestDelayFollows(t *testing.T) {
	n := newNode(t, Config{}).create("alice").deploySystem()
	wait := func(seconds uint32) antelope.Action {
		return setPermission("alice@slow", "active", antelope.Authority{Threshold: 1, Waits: []antelope.WaitWeight{{Seconds: seconds, Weight: 1}}}, "alice@active")
	}
	n.push(setParameter("max_transaction_delay", 60))
	n.expect(fault.ActionValidate, n.draft(wait(61)))
	n.push(wait(60))
	unsigned := func() *draft { return n.draft(ping("alice@slow")).with(func(d *draft) { d.keys = nil }) }
	n.push(sketch.Native(&antelope.LinkAuth{Account: name("alice"), Contract: name("eosio.null"), Permission: name("slow")}, "alice@active"))
	n.expect(fault.UnsatisfiedAuthorization, unsigned())
	n.push(setParameter("max_transaction_delay", 0))
	n.expect(nil, unsigned()) // no delay is now the longest, which meets any wait
}

func TestLifetimeFollows(t *testing.T) {
	n := newNode(t, withParameters(func(p *parameters.Chain) { p.Lifetime = 3 * 3600 }))
	lasting := func(sec antelope.TimePointSec) *draft {
		return n.draft(ping("eosio@active")).with(func(d *draft) { d.Expiration += sec - 60 })
	}
	n.expect(fault.TxExpTooFar, lasting(3*3600+1))
	d := lasting(3 * 3600)
	n.expect(nil, d)
	for range 3 {
		n.expect(fault.TxDuplicate, d)
		equal(t, "on file", look(n, func(v *View) (*Accepted, error) { return v.Accepted(d.ID()) }) != nil, true)
		n.advance(80 * time.Minute)
	}
}

func TestBillingFollows(t *testing.T) {
	usual := newNode(t, Config{}).push(ping("eosio@active"))
	n := newNode(t, withParameters(func(p *parameters.Chain) {
		p.BaseNET, p.TransactionNET, p.LeastCPU, p.TransactionCPU = 92, 11_000, 150, 150
	}))
	trace := n.push(ping("eosio@active"))
	equal(t, "NET", trace.NETUsage, usual.NETUsage+80)
	equal(t, "CPU", trace.Receipt.CPUUsage, 150)
	n.expect(fault.TxNetUsageExceeded, n.draft(act.Call("eosio.null::big", "eosio", make(act.Raw, 11_000))))
	n.expect(fault.TxCPUUsageExceeded, n.draft(slices.Repeat([]antelope.Action{ping("eosio@active")}, 50)...).with(func(d *draft) { d.keys = d.keys[:1] }))
}

// A topi that knows only the first form of the chain's record refuses a longer one.
func TestOnlyWhatIsNewLengthensTheChainsRecord(t *testing.T) {
	const firstForm = 85
	size := func(n *node) int { return len(n.dump()["c"]) }
	n := newNode(t, Config{Genesis: Genesis{NoDelays: new(true), Parameters: new(parameters.Default()), Bare: new(false)}}).deploySystem()
	n.advance(time.Second)
	n.push(activate(features.Preactivate))
	equal(t, "with nothing new", size(n), firstForm)
	n.push(setParameter("max_authority_depth", 7))
	for what, n := range map[string]*node{
		"changed":    n,
		"bare":       newNode(t, Config{Genesis: Genesis{Bare: new(true)}}),
		"Spring":     newNode(t, Config{Genesis: Genesis{LikeSpring: new(true)}}),
		"parameters": newNode(t, withParameters(func(p *parameters.Chain) { p.Lifetime++ })),
	} {
		equal(t, what, size(n) > firstForm, true)
	}

	newer := *n.chain
	newer.form = extendedForm + 1
	_, err := n.store.Update(func(o *store.Overlay) error {
		o.Set(newKey(prefixChain), newer.append(nil))
		_, err := ReadChain(o)
		return err
	})
	equal(t, "a later form asks for a newer topi", strings.Contains(fmt.Sprint(err), "use a newer topi"), true)
}

func TestDisablingDelays(t *testing.T) {
	n := newNode(t, Config{}).deploySystem()
	ram := n.info("eosio").RAMUsage
	waiting := n.expect(nil, n.draft(act.NewAccount("alice")).delayed(10))
	n.expect(fault.ProtocolFeature, n.draft(activate(features.DisableDeferred2)))
	n.push(activate(features.DisableDeferred1), activate(features.DisableDeferred2))
	equal(t, "in the same block", n.rules().NoDelays, false)

	n.restart(false, time.Minute)
	equal(t, "afterwards", n.rules().NoDelays, true)
	equal(t, "receipt", n.receipts(waiting.BlockNum + 1)[0], BlockTransaction{Receipt{Status: Expired}, waiting.ID, nil})
	equal(t, "created", n.info("alice"), nil)
	equal(t, "RAM", n.info("eosio").RAMUsage, ram)
	equal(t, "turned away", n.expect(fault.Transaction, n.draft(ping("eosio@active")).delayed(1)).TurnedAway, true)
}

func TestBareChainBoots(t *testing.T) {
	n := newNode(t, Config{Genesis: Genesis{Bare: new(true)}}).create("eosio.token", "eosio.msig")
	n.push(act.Mint("eosio", "1 TOK")...)
	equal(t, "a built-in token's rows", slices.ContainsFunc(slices.Collect(maps.Keys(n.dump())), func(k string) bool { return k[0] == 't' }), false)

	boot := setSystemCode(wasmtest.BootContract())
	n.expect(fault.WASMSerialization, n.draft(boot))
	check(n.ScheduleFeatures(t.Context(), []antelope.Checksum256{features.ByNumber(features.Preactivate).Digest}))
	n.expect(fault.WASMSerialization, n.draft(boot))
	n.advance(BlockInterval)
	n.push(boot)
	n.expect(fault.ProtocolFeature, n.draft(activate(features.Preactivate)))
	n.expect(fault.Subjective, n.draft(act.Call("eosio::activate", "eosio", make(act.Raw, 32))))
	for _, f := range features.All()[1:] {
		n.expect(fault.WASMSerialization, n.draft(setSystemCode(wasmtest.SystemContract())))
		n.push(activate(f.Number))
		n.expect(fault.ProtocolFeature, n.draft(activate(f.Number)))
	}
	n.advance(BlockInterval)
	n.deploySystem()
	equal(t, "features", len(look(n, func(v *View) ([]Activation, error) { return v.Features(), nil })), len(features.All()))
}

func TestSpringHasNoLimitForTheUnprivileged(t *testing.T) {
	n := newNode(t, Config{Genesis: Genesis{LikeSpring: new(true)}}).deployRelay()
	n.push(relay(act.Call("eosio.null::big", "", make(act.Raw, limits.UnprivilegedInlineBytes)), "relay@active"))
}

func TestTodaysWireStarts(t *testing.T) {
	n := newNode(t, Config{Genesis: Genesis{Dialect: new(antelope.WireCurrent)}}).create("alice")
	n.restart(false, 0)
	equal(t, "rules", fmt.Sprint(n.rules().Dialect, n.rules().NoDelays), "wire-current true")
	abi := look(n, func(v *View) (*ABI, error) { return v.ABI(name("sysio.token")) })
	equal(t, "the token's ABI", bytes.Contains(abi.Raw, []byte("transfer")), true)
}
