package source_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/topitest"
)

func as(level string) proposals.Builder {
	return proposals.Builder{Authorization: sketch.Levels(level)}
}

// propose has alice ask herself and bob, and some of them approve.
func propose(t *testing.T, chain *topitest.Chain, name string, lasts time.Duration, approvers string) *proposals.Proposal {
	id, asked := proposals.ID{Proposer: antelope.MustName("alice"), Name: antelope.MustName(name)}, sketch.Levels("alice@active bob@active")
	trx := antelope.Transaction{Expiration: antelope.NewTimePointSec(chain.Now().Add(lasts)), Actions: []antelope.Action{sketch.Action("bob::go", "bob@active")}}
	testkit.Must(chain.Push(as("alice@active").Propose(id, asked, trx)))
	p := testkit.Must(proposals.Reader{Client: chain.Client()}.Get(t.Context(), id))
	for _, level := range sketch.Levels(approvers) {
		testkit.Must(chain.Push(as(level.String()).Approve(p, level)))
	}
	return p
}

// busyChain has two pending proposals, three that are not, and a delayed transaction.
func busyChain(t *testing.T) (chain *topitest.Chain, delayed antelope.Checksum256) {
	chain = topitest.New(t)
	chain.CreateAccount("alice", "bob")
	propose(t, chain, "voided", time.Hour, "bob@active")
	propose(t, chain, "half", time.Hour, "alice@active bob@active")
	testkit.Must(chain.Push(as("bob@active").Invalidate(antelope.MustName("bob"))))
	propose(t, chain, "expired", time.Minute, "alice@active")
	chain.Advance(2 * time.Minute)
	propose(t, chain, "ignored", time.Hour, "")
	propose(t, chain, "ready", time.Hour, "bob@active")
	trx := chain.Transaction(sketch.Action("bob::go", "bob@active"), sketch.Action("bob::on", "bob@active"))
	trx.DelaySec, trx.ContextFreeActions = 600, nil
	testkit.Must(chain.Send(trx, chain.Key("bob@active")))
	return chain, trx.ID()
}

func open(t *testing.T, url string) *source.Source {
	return testkit.Must(source.Open(t.Context(), source.Options{Node: testkit.Must(client.New(url))}))
}

// behind serves a chain through a proxy, in which answer takes the requests that it wants.
func behind(t *testing.T, chain *topitest.Chain, answer func(w http.ResponseWriter, request string) bool) string {
	proxy := testkit.Proxy(chain.URL())
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		if !answer(w, r.URL.Path+" "+string(body)) {
			proxy.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func wantPending(t *testing.T, src *source.Source, want ...string) {
	t.Helper()
	pending, err := src.Pending()
	var got []string
	for _, p := range pending {
		got = append(got, fmt.Sprint(p, p.Approved, len(p.Actions), p.Delay))
	}
	if err != nil || strings.Join(got, "\n") != strings.Join(want, "\n") {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestPending(t *testing.T) {
	chain, id := busyChain(t)
	half, ready := "the proposal alice/half [alice@active] 1 0s", "the proposal alice/ready [bob@active] 1 0s"
	delayed := fmt.Sprintf("the delayed transaction %s [bob@active] 2 10m0s", id)
	var transactions atomic.Int32
	src := open(t, behind(t, chain, func(_ http.ResponseWriter, request string) bool {
		if strings.Contains(request, "get_table_rows") && strings.Contains(request, `"proposal"`) {
			transactions.Add(1)
		}
		return false
	}))
	wantPending(t, src, half, ready, delayed)
	wantPending(t, src.WithoutDependants(), half, ready, delayed)
	if n := transactions.Load(); n != 2 {
		t.Errorf("%d requests for transactions, where expired and half are neighbours, and ready stands apart", n)
	}
	if _, err := src.WithoutPending().For(t.Context(), 1).Pending(); !errors.Is(err, analysis.ErrCannotList) {
		t.Errorf("a skipped search gives %v", err)
	}

	copied := testkit.Must(src.Copy())
	defer copied.Close()
	wantPending(t, source.OfView(t.Context(), copied.View()), half, ready, delayed)
	wantPending(t, src.Beside(copied.View()), half, ready, delayed)
	ignored := testkit.Must(proposals.In(src)(proposals.ID{Proposer: antelope.MustName("alice"), Name: antelope.MustName("ignored")}))
	bob := antelope.MustLevel("bob@active")
	testkit.Must(copied.Run(&antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: []antelope.Action{
		as("alice@active").Invalidate(ignored.Proposer),
		as("bob@active").Approve(ignored, bob),
		sketch.Native(&antelope.CancelDelay{Level: bob, ID: id}, "bob@active"),
	}}}))
	again := testkit.Must(copied.View().Copy())
	defer again.Close()
	wantPending(t, src.Beside(again.View()), ready, "the proposal alice/ignored [bob@active] 1 0s")
}

func TestPendingIsNeverEmptyForAFailure(t *testing.T) {
	chain, _ := busyChain(t)
	scope := `{"scope":"%s","table":"proposal","count":1},`
	var crowd strings.Builder
	for i := range limits.Proposers + 1 {
		fmt.Fprintf(&crowd, scope, antelope.Name(i+1))
	}
	for _, test := range []struct {
		request, reply string
		status         int
		cannotList     bool
	}{
		{"get_table_by_scope", "", 404, true},
		{"get_table_rows", "", 404, true},
		{"get_scheduled_transactions", "", 404, true},
		{"get_table_by_scope", "", 403, false},
		{"get_scheduled_transactions", "", 403, false},
		{"get_table_by_scope", "{}", 200, false},
		{"get_scheduled_transactions", "{}", 200, false},
		{"get_table_by_scope", `{"rows":[` + strings.TrimSuffix(crowd.String(), ",") + `]}`, 200, false},
		{`"invals"`, "", 500, false},
		{`"approvals2"`, `{"rows":[{"data":"01"}]}`, 200, false},
		{`"proposal","lower`, `{"rows":[{"data":"01"}]}`, 200, false},
	} {
		pending, err := open(t, behind(t, chain, func(w http.ResponseWriter, request string) bool {
			if strings.Contains(request, test.request) {
				http.Error(w, test.reply, test.status)
				return true
			}
			return false
		})).Pending()
		if err == nil || errors.Is(err, analysis.ErrCannotList) != test.cannotList {
			t.Errorf("%s answered with %d %.20s: got %v, %v", test.request, test.status, test.reply, pending, err)
		}
	}
}

func TestANodeThatRefusesDelaysNeedNotListThem(t *testing.T) {
	chain := topitest.New(t, topitest.WithNoDelays())
	wantPending(t, open(t, behind(t, chain, func(w http.ResponseWriter, request string) bool {
		unserved := strings.Contains(request, "get_scheduled_transactions")
		if unserved {
			w.WriteHeader(http.StatusNotFound)
		}
		return unserved
	})))
}

func TestPendingReadsTheOldApprovalsToo(t *testing.T) {
	chain := topitest.New(t)
	chain.CreateAccount("alice", "bob")
	p := propose(t, chain, "old", time.Hour, "")
	wantPending(t, open(t, behind(t, chain, func(w http.ResponseWriter, request string) bool {
		switch {
		case strings.Contains(request, `"approvals2"`):
			fmt.Fprint(w, `{"rows":[]}`)
		case strings.Contains(request, `"approvals"`):
			fmt.Fprintf(w, `{"rows":[{"data":"%x"}]}`, p.Requested[1].Append(append(p.Name.Append(nil), 0, 1)))
		default:
			return false
		}
		return true
	})), "the proposal alice/old [bob@active] 1 0s")
}

func TestCodeAndPrivilege(t *testing.T) {
	accounts := sketch.Accounts("boss; demoted")
	for _, a := range accounts {
		a.Privileged = true
	}
	boss := accounts[antelope.MustName("boss")]
	chain := topitest.New(t, topitest.WithAccounts(boss, accounts[antelope.MustName("demoted")]))
	chain.CreateAccount("alice")
	node := open(t, chain.URL())
	copied := testkit.Must(node.Copy())
	defer copied.Close()
	reply := func(name, fields string) string {
		auth := `"required_auth":{"threshold":1,"keys":[{"key":"` + antelope.DevelopmentKey().Public().String() + `","weight":1}]}`
		return fmt.Sprintf(`{"account_name":%q,%s"permissions":[{"perm_name":"owner",%s},{"perm_name":"active","parent":"owner",%[3]s}]}`, name, fields, auth)
	}
	replies := reply("alice", `"last_code_update": "1970-01-01T00:00:00.000",`) + reply("boss", `"privileged":true,"last_code_update":"soon",`) + reply("eosio.msig", "")
	saved := func(node *client.Client) *source.Source {
		return testkit.Must(source.Open(t.Context(), source.Options{Node: node, Files: []string{"-"}, Stdin: strings.NewReader(replies)}))
	}
	for name, test := range map[string]struct {
		src              *source.Source
		code, privileged string
	}{
		"node":          {node, "false false true false", "[eosio eosio.msig] false"},
		"fork":          {node.Beside(copied.View()), "false false true false", "[eosio eosio.msig] false"},
		"saved":         {saved(nil), "false true true unknown", "[boss] false"},
		"saved on node": {saved(chain.Client()), "false true true false", "[boss eosio] false"},
		"exact":         {source.Of(t.Context(), authz.Rules{}, boss), "false true false false", "[boss] true"},
	} {
		var code []string
		for _, account := range []string{"alice", "boss", "eosio.msig", "nobody"} {
			if has, err := test.src.HasCode(antelope.MustName(account)); err != nil {
				code = append(code, "unknown")
			} else {
				code = append(code, fmt.Sprint(has))
			}
		}
		if got := strings.Join(code, " "); got != test.code {
			t.Errorf("%s: code %s", name, got)
		}
		if got := fmt.Sprint(test.src.Privileged()); got != test.privileged {
			t.Errorf("%s: privileged %s", name, got)
		}
	}
}

func TestManyProposersAreNotSearchedInPassing(t *testing.T) {
	chain, _ := busyChain(t)
	if all, err := open(t, chain.URL()).PendingIfFew(); err != nil || len(all) != 3 {
		t.Fatalf("with one proposer: %v, %v", all, err)
	}
	trx := antelope.Transaction{Expiration: antelope.NewTimePointSec(chain.Now().Add(time.Hour)), Actions: []antelope.Action{sketch.Action("bob::go", "bob@active")}}
	for i := range limits.FewProposers {
		name := fmt.Sprintf("p%c%c", 'a'+i/26, 'a'+i%26)
		chain.CreateAccount(name)
		id := proposals.ID{Proposer: antelope.MustName(name), Name: antelope.MustName("go")}
		testkit.Must(chain.Push(as(name+"@active").Propose(id, sketch.Levels("bob@active"), trx)))
	}
	src := open(t, chain.URL())
	if _, err := src.PendingIfFew(); !errors.Is(err, analysis.ErrCannotList) {
		t.Errorf("asked for few: %v", err)
	}
	if _, err := src.InPassing().Pending(); !errors.Is(err, analysis.ErrCannotList) {
		t.Errorf("in passing: %v", err)
	}
	testkit.Must(src.Pending())
	if all, err := src.PendingIfFew(); err != nil || len(all) != 3 {
		t.Errorf("once they have been searched: %v, %v", all, err)
	}
}
