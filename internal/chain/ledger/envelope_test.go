package ledger

import (
	"maps"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func TestEnvelope(t *testing.T) {
	n := newNode(t, Config{}).create("alice")
	n.advance(BlockInterval) // the pending block is now on a whole second
	now := antelope.NewTimePointSec(start) + 1
	for _, c := range []struct {
		name   string
		change func(*draft)
		want   error
	}{
		{"expires with the block", func(d *draft) { d.Expiration = now }, nil},
		{"expired", func(d *draft) { d.Expiration = now - 1 }, fault.ExpiredTx},
		{"expires in an hour", func(d *draft) { d.Expiration = now + 3600 }, nil},
		{"expires too late", func(d *draft) { d.Expiration = now + 3601 }, fault.TxExpTooFar},
		{"wrong prefix", func(d *draft) { d.RefBlockPrefix++ }, fault.InvalidRefBlock},
		{"refers to the pending block", func(d *draft) { d.RefBlockNum++ }, fault.InvalidRefBlock},
		{"refers to nothing", func(d *draft) { d.RefBlockNum, d.RefBlockPrefix = 0, 0 }, fault.InvalidRefBlock},
		{"extension", func(d *draft) { d.Extensions = []antelope.Extension{{Type: 1}} }, fault.InvalidTransactionExtension},
		{"no actions", func(d *draft) { d.Actions = nil }, fault.TxNoAuths},
		{"missing contract", func(d *draft) { d.Actions[0].Account = name("nobody") }, fault.Transaction},
		{"context-free with an actor", func(d *draft) { d.ContextFreeActions = d.Actions }, fault.Transaction},
		{"unsigned", func(d *draft) { d.keys = nil }, fault.UnsatisfiedAuthorization},
		{"surplus key", func(d *draft) { d.keys = append(d.keys, keyOf(level("bob@active"))) }, fault.TxIrrelevantSig},
		{"NET at its own limit", func(d *draft) { d.MaxNetUsageWords = 10 }, nil},
		{"NET over its own limit", func(d *draft) { d.MaxNetUsageWords = 9 }, fault.TxNetUsageExceeded},
		{"too large", func(d *draft) { d.Actions[0].Data = make([]byte, 512<<10) }, fault.TxNetUsageExceeded},
		{"expiry before reference", func(d *draft) { d.Expiration, d.RefBlockPrefix = now+4000, 0 }, fault.TxExpTooFar},
		{"reference before accounts", func(d *draft) { d.Actions, d.RefBlockPrefix = nil, 0 }, fault.InvalidRefBlock},
		{"NET before signatures", func(d *draft) { d.MaxNetUsageWords, d.keys = 1, nil }, fault.TxNetUsageExceeded},
	} {
		t.Run(c.name, func(t *testing.T) {
			n.t = t
			before := n.dump()
			n.expect(c.want, n.draft(ping("alice@active")).with(c.change))
			equal(t, "unchanged", maps.Equal(before, n.dump()), c.want != nil)
		})
	}
}

func TestDuplicates(t *testing.T) {
	n := newNode(t, Config{}).create("alice")
	d := n.draft(ping("alice@active"))
	trace := n.expect(nil, d)
	status := func() *Accepted {
		check(n.tick(t.Context()))
		return look(n, func(v *View) (*Accepted, error) { return v.Accepted(trace.ID) })
	}
	equal(t, "status", *status(), Accepted{trace.BlockNum, d.Expiration})

	d.keys = nil // a duplicate is refused before its signatures matter
	n.expect(fault.TxDuplicate, d)
	n.restart(true, 59*time.Second)
	n.expect(fault.TxDuplicate, d)
	n.advance(time.Second)
	n.expect(fault.ExpiredTx, d)
	n.advance(statusAfterExpirySec * time.Second)
	equal(t, "status three minutes after expiry", status().BlockNum, trace.BlockNum)

	n.advance(2 * expiryPeriodSec * time.Second)
	check(n.tick(t.Context()))
	n.restart(true, -time.Hour)
	n.expect(fault.ExpiredTx, d) // forgotten, so time must not go back
	equal(t, "status once pruned", status(), nil)
	for k := range n.dump() {
		if k[0] == prefixAccepted {
			t.Errorf("id %x was not pruned", k)
		}
	}
}

func TestIDsArePrunedLittleByLittle(t *testing.T) {
	const sent = 1000
	n := newNode(t, Config{})
	d := n.draft(ping("eosio@active"))
	for range sent {
		d.MaxNetUsageWords += 100
		n.expect(nil, d)
	}
	left := func() (ids int) {
		check(n.tick(t.Context()))
		for k := range n.dump() {
			if k[0] == prefixAccepted {
				ids++
			}
		}
		return ids
	}
	n.advance(d.Expiration.Time().Sub(n.Now()) + statusAfterExpirySec*time.Second)
	before := left()
	equal(t, "ids three minutes after expiry", before, sent)
	const step = expiryPeriodSec / 16
	for waited := 0; waited <= 2*expiryPeriodSec; waited += step {
		n.advance(step * time.Second)
		after := left()
		if before-after > sent/8 {
			t.Errorf("%d of %d ids went in a sixteenth of their period", before-after, sent)
		}
		before = after
	}
	equal(t, "ids at the end", before, 0)
}

func TestDuplicatesOfEveryExpiry(t *testing.T) {
	n := newNode(t, Config{})
	var sent []*draft
	for ahead := antelope.TimePointSec(3600); ahead > 100; ahead -= 100 {
		d := n.draft(ping("eosio@active"))
		d.Expiration = antelope.NewTimePointSec(start) + ahead
		n.expect(nil, d)
		sent = append(sent, d)
	}
	for range 2 {
		for _, d := range sent {
			n.expect(fault.TxDuplicate, d)
		}
		n.restart(true, time.Second)
	}
}

func TestDuplicateAmongMoreIDsThanAFilterLoads(t *testing.T) {
	n := newNode(t, Config{})
	d := n.draft(ping("eosio@active"))
	n.expect(nil, d)
	check(n.update(t.Context(), func(w *writer) error {
		for i := range uint32(limits.IDFilterLoad + 1) {
			var id antelope.Checksum256 // low, so that they are loaded first
			le.PutUint32(id[28:], i)
			check(w.markAccepted(d.Expiration, id))
		}
		return nil
	}))
	n.restart(true, 0)
	n.expect(fault.TxDuplicate, d)
	n.push(ping("eosio@active"))
}

func TestDryRunAndReadOnly(t *testing.T) {
	n := newNode(t, Config{}).create("alice").deployRelay()
	n.push(setPermission("alice@low", "active", keyAuth("alice@low"), "alice@active"))
	before := n.dump()
	as := func(mode Mode, a antelope.Action) *draft {
		return n.draft(a).with(func(d *draft) { d.mode, d.keys = mode, nil })
	}

	for range 2 {
		trace := n.expect(nil, as(DryRun, act.NewAccount("bob")))
		equal(t, "RAM", trace.Actions[0].RAMDeltas[0], RAMDelta{name("bob"), 2724})
	}
	n.expect(nil, as(DryRun, ping()))
	n.expect(nil, as(DryRun, relay(ping("alice@active"), "alice@active")))
	n.expect(fault.IrrelevantAuth, as(DryRun, ping("alice@low")))
	n.expect(fault.Transaction, as(DryRun, ping("alice@active")).delayed(1))

	trace := n.expect(nil, as(ReadOnly, ping()).with(func(d *draft) { d.Expiration, d.RefBlockPrefix = 0, 0 }))
	equal(t, "global sequence", trace.Actions[0].Receipt.GlobalSequence, 0)
	twice := as(ReadOnly, ping())
	check(twice.Sign(n.chain.ID, antelope.DevelopmentKey()))
	twice.Signatures = append(twice.Signatures, twice.Signatures[0])
	equal(t, "unread signatures", twice.request().RecoverKeys(n.chain), nil)
	n.expect(fault.Transaction, as(ReadOnly, ping("alice@active")))
	n.expect(fault.ActionValidate, as(ReadOnly, antelope.EOSIO.Action(&antelope.SetABI{Account: name("alice")})))
	equal(t, "unchanged", maps.Equal(before, n.dump()), true)
}

func TestKeysAndNETOfASignedTransaction(t *testing.T) {
	n := newNode(t, Config{})
	d := n.draft(act.Call("eosio::hello", "eosio@active", make(act.Raw, 16)))
	d.MaxNetUsageWords = 0
	check(d.Sign(n.chain.ID, antelope.DevelopmentKey()))
	r := testkit.Must(NewRequest(new(d.Pack(antelope.Uncompressed)), Commit))
	check(r.RecoverKeys(n.chain))
	trace := testkit.Must(n.Submit(t.Context(), r))
	// 66 bytes of transaction, 28 of overhead and a fifth of 67 for the signature.
	equal(t, "receipt", *trace.Receipt, Receipt{Executed, parameters.Default().LeastCPU, 14})
}
