package contracts_test

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

// board is a chain where board@active needs two of alice, bob and a wait of 60 s.
type board struct {
	*testchain.Chain
	transaction antelope.Transaction
}

func level(actor string) string { return fmt.Sprintf(`{"actor":%q,"permission":"active"}`, actor) }

func newBoard(t testing.TB, delay uint32) *board {
	c := testchain.New(t, antelope.EOSIO, "alice", "bob", "carol", "board")
	c.Do("eosio::updateauth", "board", `["board","active","owner",[2,[],[[%s,1],[%s,1]],[[60,1]]]]`, level("alice"), level("bob"))
	return &board{c, antelope.Transaction{
		Expiration: antelope.NewTimePointSec(testchain.Start.Add(time.Hour)),
		DelaySec:   delay,
		Actions:    []antelope.Action{c.Action("eosio::reqauth", "board", `["board"]`)},
	}}
}

func (b *board) propose(requested ...string) antelope.Action {
	for i, actor := range requested {
		requested[i] = level(actor)
	}
	transaction, err := json.Marshal(b.transaction)
	b.Check(err)
	return b.Action("eosio.msig::propose", "carol", `["carol","p",[%s],%s]`, strings.Join(requested, ","), transaction)
}

func (b *board) vote(action, actor string) antelope.Action {
	return b.Action("eosio.msig::"+action, actor, `["carol","p",%s]`, level(actor))
}

func (b *board) finish(action, actor string) antelope.Action {
	return b.Action("eosio.msig::"+action, actor, `["carol","p",%q]`, actor)
}

func TestProposalFromStartToEnd(t *testing.T) {
	b := newBoard(t, 0)
	_ = b.Refuses("transaction authorization failed", b.propose("alice"))
	wantTrace(t, b.Must(b.propose("alice", "bob")), "eosio.msig<-propose carol+575")
	_ = b.Refuses("proposal with the same name exists", b.propose("alice", "bob"))
	_ = b.Refuses("missing authority of alice/active", b.Action("eosio.msig::approve", "alice@owner", `["carol","p",%s]`, level("alice")))
	_ = b.Refuses("proposal not found", b.Action("eosio.msig::approve", "alice", `["carol","q",%s]`, level("alice")))
	_ = b.Refuses("no approval previously granted", b.vote("unapprove", "alice"))

	pinned := b.vote("approve", "alice")
	hash := sha256.Sum256(b.transaction.Append(nil))
	pinned.Data = append(pinned.Data, make([]byte, len(hash))...)
	_ = b.Refuses("hash mismatch", pinned)
	copy(pinned.Data[32:], hash[:])
	wantTrace(t, b.Must(pinned), "eosio.msig<-approve")

	wantTrace(t, b.Must(b.vote("approve", "bob")), "eosio.msig<-approve carol+8")
	wantTrace(t, b.Must(b.vote("unapprove", "bob")), "eosio.msig<-unapprove carol-8")
	_ = b.Refuses("transaction authorization failed", b.finish("exec", "carol"))
	b.Must(b.vote("approve", "bob"))
	wantTrace(t, b.Must(b.finish("exec", "carol")), "eosio.msig<-exec carol-583; eosio<-reqauth")
	_ = b.Refuses("proposal not found", b.finish("exec", "carol"))
}

func TestTimeLockStartsWhenApprovalsSuffice(t *testing.T) {
	b := newBoard(t, 60)
	b.Must(b.propose("alice", "bob"))
	b.Advance(time.Minute)
	b.Must(b.vote("approve", "alice"))
	b.Advance(50 * time.Second)
	_ = b.Refuses("too early to execute", b.finish("exec", "bob"))
	b.Must(b.vote("unapprove", "alice"), b.vote("approve", "alice"))
	b.Advance(50 * time.Second)
	_ = b.Refuses("too early to execute", b.finish("exec", "bob"))
	b.Must(b.vote("approve", "bob")) // does not start it again
	b.Advance(11 * time.Second)
	b.Must(b.finish("exec", "bob"))
}

func TestRefusalsCarryTheirFacts(t *testing.T) {
	b := newBoard(t, 0)
	b.Must(b.propose("alice", "bob", "board"), b.vote("approve", "alice"), b.vote("approve", "bob"))
	err := b.Refuses("not on the list of requested approvals", b.vote("approve", "carol"))
	if e, ok := errors.AsType[*contracts.ApprovalError](err); !ok || fmt.Sprint(e.Level, e.Requested, e.Provided) != "carol@active [board@active] [alice@active bob@active]" {
		t.Errorf("got %#v", err)
	}

	b.Do("eosio.msig::invalidate", "bob", `["bob"]`)
	err = b.Refuses("assertion failure with message: transaction authorization failed", b.finish("exec", "carol"))
	e, ok := errors.AsType[*contracts.ProposalError](err)
	if !ok || fmt.Sprint(e.Levels, e.Voided, e.Requested) != "[alice@active] [bob@active] [board@active]" || !errors.Is(e.Refusal, fault.UnsatisfiedAuthorization) {
		t.Errorf("got %#v", err)
	}
	if kind, _ := fault.KindOf(err); kind != fault.AssertMessage {
		t.Errorf("the kind is %v", kind)
	}

	b.Advance(5 * time.Second)
	b.Must(b.vote("unapprove", "bob"), b.vote("approve", "bob"), b.finish("exec", "carol"))
}

func TestExpiry(t *testing.T) {
	b := newBoard(t, 0)
	b.Must(b.propose("alice", "bob"), b.finish("cancel", "carol"))
	b.Must(b.propose("alice", "bob"), b.vote("approve", "alice"), b.vote("approve", "bob"))
	_ = b.Refuses("cannot cancel until expiration", b.finish("cancel", "bob"))
	b.Advance(time.Hour + 2*time.Second)
	_ = b.Refuses("transaction expired", b.finish("exec", "bob"))
	b.Must(b.finish("cancel", "bob"))
	b.WantRows("eosio.msig", "carol", "approvals2")
	_ = b.Refuses("transaction expired", b.propose("alice", "bob"))

	b.transaction.Expiration += 3600
	b.transaction.ContextFreeActions = []antelope.Action{{}}
	_ = b.Refuses("not allowed to `propose` a transaction with context-free actions", b.propose("alice", "bob"))
}

// FuzzActionData gives each built-in action any data, on a chain with a proposal.
func FuzzActionData(f *testing.F) {
	b := newBoard(f, 0)
	actions := []antelope.Action{
		b.propose("alice", "bob"), b.vote("approve", "alice"), b.vote("unapprove", "alice"), b.finish("exec", "carol"),
		b.Action("eosio.token::create", "eosio.token", `["alice","9 TOK"]`),
		b.Action("eosio.token::issue", "alice", `["alice","2 TOK",""]`),
		b.Action("eosio.token::transfer", "alice", `["alice","bob","1 TOK",""]`),
	}
	for i, a := range actions {
		f.Add(uint8(i), []byte(a.Data))
	}
	f.Fuzz(func(t *testing.T, i uint8, data []byte) {
		a := actions[int(i)%len(actions)]
		a.Data = data
		if _, err := b.Push(a); err != nil {
			if _, known := fault.KindOf(err); !known {
				t.Errorf("%v has no kind", err)
			}
		}
	})
}
