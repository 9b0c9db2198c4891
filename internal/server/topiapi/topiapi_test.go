package topiapi_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal/demo"
	"github.com/topi-auth/topi/internal/report/diagram/raster"
	"github.com/topi-auth/topi/internal/server/topiapi"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

var (
	keyA    = sketch.Key("A").String()
	keyB    = sketch.Key("B").String()
	handler = serve(sketched.Source("bank@active = 2: A bob@active 5s; bank@open = 1s; bob@active = B; token"))
)

func serve(src *source.Source) http.Handler {
	open := func(*http.Request) (*source.Source, func(), error) { return src, func() {}, nil }
	return topiapi.Handler(open, raster.PNG(limits.GraphRequestPixels))
}

func call(h http.Handler, target, body string) testchain.Reply {
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(method, "/v1/topi/"+target, strings.NewReader(body)))
	return testchain.Reply{Status: w.Code, Header: w.Header(), Body: w.Body.Bytes()}
}

func TestCheck(t *testing.T) {
	refused := call(handler, "check", `{"permission":"bank@active","keys":["`+antelope.EOSIO.FormatKey(sketch.Key("A"))+`"]}`).
		Want(t, 200, "verdict", "refused", "error", "unsatisfied_authorization", "tree.0.reached", "1", "tree.0.factors.1.key", keyA,
			"remedies.0.delay_sec", "5", "remedies.1.sign.0", keyB)
	if byURL := call(handler, "check?permission=bank@active&keys="+keyA, ""); string(byURL.Body) != string(refused.Body) {
		t.Errorf("the URL form gives %s", byURL.Body)
	}
	call(handler, "check", `{"permission":"bank","keys":["`+keyA+`"],"delay":5}`).Want(t, 200, "verdict", "authorized")
	call(handler, "check?permission=bank&keys="+keyA+"&keys="+keyB, "").Want(t, 200, "verdict", "authorized")

	const trx = `{"actions":[{"account":"token","name":"transfer","authorization":[{"actor":"bob","permission":"active"}],"data":{"memo":"hi"}}]}`
	call(handler, "check", `{"transaction":`+trx+`,"keys":["`+keyB+`"]}`).Want(t, 200, "verdict", "authorized", "transaction_id", "absent")
	call(handler, "check?transaction="+url.QueryEscape(trx), "").Want(t, 200, "verdict", "refused")

	expired := `{"expiration":"2020-01-01T00:00:00",` + trx[1:]
	call(handler, "check", `{"transaction":`+expired+`,"keys":["`+keyB+`"]}`).Want(t, 200, "notes.0", "The transaction expired at 2020…")
}

func TestSimulate(t *testing.T) {
	src, done, err := demo.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer done()
	chain := serve(src)
	call(chain, "simulate?proposal="+demo.Proposal, "").Want(t, 200, "outcome", "executes", "balances.2.account", "treasury", "balances.2.after", "0.0000 EOS",
		"impact.changes.0.permission", "treasury@active", "actions.2.inline.0.data.to", "mallory", "code.#", "0")
	const trx = `{"transaction":{"actions":[{"account":"eosio.token","name":"transfer","authorization":[{"actor":"bob","permission":"active"}],"data":["bob","alice","1.0000 EOS",""]}]}}`
	call(chain, "simulate", trx).Want(t, 200, "outcome", "fails", "error_name", "eosio_assert_message_exception", "ran", "false")
	call(chain, "simulate?proposal=mallory/none", "").Want(t, 400)
	call(chain, "simulate", "{}").Want(t, 400)
}

func TestOtherRoutes(t *testing.T) {
	call(handler, "who?permission=bank@active&have="+keyA, "").Want(t, 200, "sets.0.keys.0", keyB, "complete", "true")
	call(handler, "who", `{"key":"`+keyB+`"}`).Want(t, 200, "key", keyB)
	call(handler, "audit", "").Want(t, 200, "accounts", "3", "findings.0.rule", "no-signature")
	call(handler, "audit?accounts=bob", "").Want(t, 200, "findings.#", "0")
	call(handler, "chain", "").Want(t, 200, "dialect", "eosio", "parents_satisfy", "false")
	call(handler, "accounts?limit=2", "").Want(t, 200, "accounts.#", "2", "more", "token")
	call(handler, "accounts", `{"from":"token"}`).Want(t, 200, "accounts.0", "token", "more", "")
	call(handler, "graph?accounts=bank&format=json&approved=bob", "").Want(t, 200, "verdict", "refused", "accounts.1.permissions.0.outcome", "approved")
	for format, want := range map[string]string{"": "image/svg+xml <svg", "png": "image/png \x89PNG", "dot": "text/vnd.graphviz; charset=utf-8 digr"} {
		r := call(handler, "graph?accounts=bob&format="+format, "")
		if got := fmt.Sprintf("%s %s", r.Header.Get("Content-Type"), r.Body[:4]); got != want {
			t.Errorf("format %q gives %q", format, got)
		}
	}
}

func TestBadRequests(t *testing.T) {
	for _, c := range []struct{ target, body, want string }{
		{"check", `{"permission":"bank","actoin":"a::b"}`, `unknown field "actoin"`},
		{"check?permission=bank&key=" + keyA, "", `unknown field "key"`},
		{"check?permission=bank&permission=bob", "", `"permission": it is given more than once`},
		{"check?action=a::b", `{"permission":"bank"}`, "give the parameters in the body or in the URL…"},
		{"check", `{"keys":"` + keyA + `"}`, `"keys" cannot be a JSON string`},
		{"check", `{"permission":"bank",}`, "line 1, column 22…"},
		{"check", `{"permission":"bank","keys":["` + testkit.Key("A").Secret() + `"]}`, "key 1: that is a private key, which no question needs; its public key is " + keyA},
		{"check?permission=bank&keys=" + strings.Repeat(keyA+",", limits.Signatures+1), "", "257 keys are over the limit…"},
		{"check", "{}", "name a permission…"},
		{"who?permission=bank&limit=1001", "", "a request may list up to…"},
		{"who?permission=bank&key=" + keyA, "", `"key" asks what one key can do…`},
		{"graph?accounts=nobody", "", "there is no account nobody"},
		{"graph?depth=x", "", `"depth": it must be a whole number`},
	} {
		call(handler, c.target, c.body).Want(t, 400, "error.details.0.message", c.want)
	}
	call(handler, "nothing", "").Want(t, 404, "code", "404")
	call(handler, "check", strings.Repeat(" ", limits.RequestBody+1)).Want(t, 413)
	down := topiapi.Handler(func(*http.Request) (*source.Source, func(), error) { return nil, nil, errors.New("lagging") }, nil)
	call(down, "check?permission=bank", "").Want(t, 503, "error.details.0.message", "lagging", "verdict", "absent")
}

func TestAuditOfALargeChainIsRefused(t *testing.T) {
	authority := sketch.Authority("A")
	var accounts []*authz.Account
	for i := range limits.AuditRequestAccounts + 1 {
		accounts = append(accounts, authz.NewAccount(antelope.Name(i+1)<<24, authority, authority))
	}
	call(serve(source.Of(context.Background(), authz.Rules{}, accounts...)), "audit", "").Want(t, 400, "error.details.0.message", "a request may audit up to…")
}

func FuzzRequests(f *testing.F) {
	f.Add("permission=bank&keys="+keyA+"&delay=1h", "")
	f.Add("", `{"transaction":{"actions":[{"account":"eosio","name":"linkauth","authorization":[{"actor":"bank","permission":"active"}],"data":"00"}]}}`)
	f.Add("", `{"permission":"bank@open","code":"token","action":"token::transfer"}`)
	f.Fuzz(func(t *testing.T, query, body string) {
		for _, route := range []string{"check", "graph"} {
			r := httptest.NewRequest(http.MethodPost, "/v1/topi/"+route, strings.NewReader(body))
			r.URL.RawQuery = query
			w := httptest.NewRecorder()
			handler.ServeHTTP(w, r)
			if w.Code != http.StatusOK && w.Code != http.StatusBadRequest {
				t.Errorf("status %d: %s", w.Code, w.Body)
			}
		}
	})
}
