package proposals_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/topitest"
)

var (
	alice, bob = antelope.MustLevel("alice@active"), antelope.MustLevel("bob@active")
	id         = proposals.ID{Proposer: alice.Actor, Name: antelope.MustName("pay")}
)

func TestProgressAgreesWithTheContract(t *testing.T) {
	chain := topitest.New(t)
	chain.CreateAccount("alice", "bob")
	reader, accounts := proposals.Reader{Client: chain.Client()}, authz.Accounts{}
	for _, l := range []antelope.Level{alice, bob} {
		a, err := chain.Client().Account(t.Context(), l.Actor)
		if err != nil {
			t.Fatal(err)
		}
		accounts[l.Actor] = a.Authz()
	}
	as := func(l antelope.Level) proposals.Builder { return proposals.Builder{Authorization: []antelope.Level{l}} }
	push := func(a antelope.Action) {
		t.Helper()
		if _, err := chain.Push(a); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(state proposals.State, missing string) *proposals.Proposal {
		t.Helper()
		p, err := reader.Get(t.Context(), id)
		if err != nil {
			t.Fatal(err)
		}
		progress := p.Progress(authz.Checker{State: accounts}, chain.Now())
		if got := fmt.Sprint(progress.Levels[1].Missing); progress.State != state || got != missing {
			t.Fatalf("got %s, missing %s", progress.State, got)
		}
		_, err = chain.Client().ComputeTransaction(t.Context(), new(chain.Transaction(as(bob).Exec(id, bob.Actor)).Pack(antelope.Uncompressed)))
		if (err == nil) != (state == proposals.Ready) {
			t.Fatalf("it is %s, but exec gives %v", state, err)
		}
		return p
	}

	trx := chain.Transaction(antelope.Action{Account: bob.Actor, Authorization: []antelope.Level{alice, bob}}).Transaction
	trx.DelaySec, trx.ContextFreeActions = 60, nil
	push(as(alice).Propose(id, []antelope.Level{alice, bob}, trx))
	p := expect(proposals.Waiting, "[bob@active]")
	push(as(alice).Approve(p, alice))
	push(as(bob).Approve(p, bob))
	expect(proposals.TimeLocked, "[]")
	chain.Advance(2 * time.Minute)
	expect(proposals.Ready, "[]")
	push(as(bob).Invalidate(bob.Actor))
	expect(proposals.Waiting, "[bob@active]")
	chain.Advance(time.Hour)
	expect(proposals.Expired, "[bob@active]")

	var listed []string
	for p, err := range reader.By(t.Context(), alice.Actor) {
		listed = append(listed, fmt.Sprint(p.ID, p.Hash == trx.ID(), err))
	}
	if fmt.Sprint(listed) != "[alice pay true <nil>]" {
		t.Errorf("listed %v", listed)
	}
	push(as(bob).Cancel(id, bob.Actor))
	if _, err := reader.Get(t.Context(), id); !errors.Is(err, proposals.ErrNotFound) {
		t.Errorf("got %v", err)
	}
}

func TestTheFirstContractsTables(t *testing.T) {
	rows := map[string][]byte{
		"proposal":  antelope.Bytes(antelope.Transaction{}.Append(nil)).Append(id.Name.Append(nil)),
		"approvals": bob.Append(append(alice.Append(append(id.Name.Append(nil), 1)), 1)),
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if strings.HasSuffix(r.URL.Path, "get_table_by_scope") {
			fmt.Fprint(w, `{"rows":[],"more":""}`)
			return
		}
		for table, row := range rows {
			if strings.Contains(string(body), `"`+table+`"`) {
				fmt.Fprintf(w, `{"rows":[{"data":"%x"}]}`, row)
				return
			}
		}
		http.Error(w, `{"error":{"code":3060003,"name":"contract_table_query_exception"}}`, http.StatusInternalServerError)
	}))
	defer server.Close()
	c, _ := client.New(server.URL)
	p, err := proposals.Reader{Client: c}.Get(t.Context(), id)
	if err != nil || fmt.Sprint(p.Requested, p.Provided) != "[alice@active] [bob@active]" {
		t.Errorf("got %+v, %v", p, err)
	}
}

func FuzzReadCall(f *testing.F) {
	f.Add([]byte(proposals.Builder{}.Propose(id, []antelope.Level{bob}, antelope.Transaction{DelaySec: 1}).Data))
	f.Fuzz(func(t *testing.T, data []byte) {
		a := antelope.Action{Account: antelope.EOSIO.Msig(), Name: proposals.ProposeAction, Data: data}
		if call, err := proposals.ReadCall(antelope.EOSIO, a); err == nil && call.Proposed == nil {
			t.Fatal("a proposal was read as nothing")
		}
	})
}

func TestADelayedProposalFromBeforeTimeLocksMustBeCancelled(t *testing.T) {
	trx := antelope.Transaction{Expiration: 1 << 31, DelaySec: 60, Actions: []antelope.Action{{Authorization: []antelope.Level{bob}}}}
	row := antelope.Bytes(trx.Append(nil)).Append(id.Name.Append(nil))
	asked, approved := append(bob.Append([]byte{1}), 0), bob.Append([]byte{0, 1})
	for _, test := range []struct {
		tail      string
		approvals []byte
		want      string
	}{
		{"", asked, "refused: .* must be cancelled"},
		{"", approved, "refused: .* must be cancelled"},
		{"00", asked, "waiting: $"},
		{"00", approved, "refused: .* withdrawn and given again"},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch body, _ := io.ReadAll(r.Body); {
			case strings.Contains(string(body), `"proposal"`):
				fmt.Fprintf(w, `{"rows":[{"data":"%x%s"}]}`, row, test.tail)
			case strings.Contains(string(body), `"approvals"`):
				fmt.Fprintf(w, `{"rows":[{"data":"%x%x"}]}`, id.Name.Append(nil), test.approvals)
			default:
				fmt.Fprint(w, `{"rows":[]}`)
			}
		}))
		c, _ := client.New(server.URL)
		p, err := proposals.Reader{Client: c}.Get(t.Context(), id)
		server.Close()
		if err != nil {
			t.Fatal(err)
		}
		held := antelope.KeyAuthority(antelope.DevelopmentKey().Public())
		progress := p.Progress(authz.Checker{State: authz.Accounts{bob.Actor: authz.NewAccount(bob.Actor, held, held)}}, time.Unix(0, 0))
		if got := fmt.Sprintf("%s: %s", progress.State, progress.Reason); !regexp.MustCompile(test.want).MatchString(got) {
			t.Errorf("%+v: got %s", test, got)
		}
	}
}

func TestATableThatTheABIOmitsIsEmptyOnlyIfItHasNoRows(t *testing.T) {
	chain := topitest.New(t)
	chain.CreateAccount("alice", "bob")
	as, reader := proposals.Builder{Authorization: []antelope.Level{alice}}, proposals.Reader{Client: chain.Client()}
	trx := chain.Transaction(antelope.Action{Account: bob.Actor, Authorization: []antelope.Level{alice}}).Transaction
	trx.ContextFreeActions = nil
	def := testkit.Must(abi.DecodeDef(contracts.Builtin(antelope.EOSIO, antelope.EOSIO.Msig()).ABI))
	def.Tables = slices.DeleteFunc(def.Tables, func(table abi.Table) bool { return table.Name == contracts.InvalidationsTable })
	testkit.Must(chain.Push(as.Propose(id, []antelope.Level{alice}, trx)))
	testkit.Must(chain.Push(
		as.Approve(testkit.Must(reader.Get(t.Context(), id)), alice),
		sketch.Native(&antelope.SetABI{Account: antelope.EOSIO.Msig(), ABI: def.Append(nil)}, "eosio.msig@active")))
	if p, err := reader.Get(t.Context(), id); err != nil || len(p.Provided) != 1 {
		t.Fatalf("with no invalidations: %v, %v", p, err)
	}
	testkit.Must(chain.Push(as.Invalidate(alice.Actor)))
	if p, err := reader.Get(t.Context(), id); err == nil {
		t.Errorf("an invalidation that cannot be read leaves the approvals %v", p.Provided)
	}
}

func FuzzParseID(f *testing.F) {
	for _, seed := range []string{"alice/pay", " alice pay ", "alice/", "a/b/c", "Alice/pay", "<https://wax.bloks.io/msig/alice/pay?x#y>", "eosx.io/tools/msig/proposal?proposer=a&name=b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		id, err := proposals.ParseID(text)
		if err != nil {
			return
		}
		if again, err := proposals.ParseID(id.String()); err != nil || again != id {
			t.Errorf("%q gives %s, and that %s, %v", text, id, again, err)
		}
	})
}
