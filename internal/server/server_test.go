package server

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func wantHeader(t *testing.T, r testchain.Reply, name, want string) {
	t.Helper()
	if got := r.Header.Get(name); got != want {
		t.Errorf("%s is %q, want %q", name, got, want)
	}
}

func TestRouting(t *testing.T) {
	n := start(t, ledger.Genesis{}, Options{})
	n.server.Mount("echo", under("/echo/"), http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusTeapot)
		_, _ = io.Copy(w, r.Body)
	}))
	wantHeader(t, n.Do("GET", "get_info", "").Want(t, 200), "Content-Type", "application/json")
	n.Post("//v1/chain/get_info", "{}").Want(t, 200)
	n.Post("/echo/alice", "echo").Want(t, 418, "", "echo")
	n.Post("get_nothing", "").Want(t, 404, "error.details.0.message", "Unknown Endpoint…")
	n.Do("DELETE", "get_info", "").Want(t, 405)
	n.Do("GET", "/v1/node/get_supported_apis", "").Want(t, 200, "apis.0", "/v1/chain/abi_bin_to_json")
}

func TestHosts(t *testing.T) {
	n := start(t, ledger.Genesis{}, Options{Hosts: []string{"chain.example"}})
	for host, status := range map[string]int{
		"localhost": 200, "LOCALHOST:8888": 200, "127.0.0.9:1": 200, "[::1]:8888": 200, "[::1]": 200, "chain.example:443": 200,
		"other.example": 403, "localhost.other.example": 403, "127.0.0.1.other.example:8888": 403, "0.0.0.0:8888": 403,
	} {
		if got := n.Post("get_info", "", "Host", host).Status; got != status {
			t.Errorf("Host %s gives %d, want %d", host, got, status)
		}
	}
	n.Do("GET", "/metrics", "", "Host", "other.example").Want(t, 403)
	start(t, ledger.Genesis{}, Options{AnyHost: true}).Post("get_info", "", "Host", "other.example").Want(t, 200)
}

func TestOrigins(t *testing.T) {
	const allow, app, other = "Access-Control-Allow-Origin", "http://localhost:5173", "https://other.example"
	n := start(t, ledger.Genesis{}, Options{Origins: []string{app}})
	wantHeader(t, n.Post("get_info", "", "Origin", app).Want(t, 200), allow, app)
	wantHeader(t, n.Post("get_account", "", "Origin", app).Want(t, 400), allow, app)
	wantHeader(t, n.Do("OPTIONS", "send_transaction", "", "Origin", app).Want(t, 204), "Access-Control-Allow-Methods", "GET, POST")
	wantHeader(t, n.Post("get_info", "", "Origin", other).Want(t, 200), allow, "")

	body := n.Signer().Body(act.NewAccount("alice"))
	n.Post("send_transaction", body, "Origin", other).Want(t, 403)
	n.Post("send_transaction", body, "Origin", "null").Want(t, 403)
	n.Post("send_transaction", body, "Origin", n.URL).Want(t, 202)
	n.Post("send_transaction", body, "Origin", app).Want(t, 409)

	wantHeader(t, start(t, ledger.Genesis{}, Options{Origins: []string{"*"}}).Post("get_info", "", "Origin", other), allow, "*")
}

func TestLocalOrigins(t *testing.T) {
	const allow = "Access-Control-Allow-Origin"
	n := start(t, ledger.Genesis{}, Options{LocalOrigins: true})
	for _, origin := range []string{"http://localhost", "http://localhost:5173", "https://localhost:3000", "http://127.0.0.1:8080", "http://[::1]:4200"} {
		reply := n.Do("OPTIONS", "send_transaction", "", "Origin", origin).Want(t, 204)
		wantHeader(t, reply, allow, origin)
		wantHeader(t, reply, "Vary", "Origin")
	}
	for _, origin := range []string{
		"null", "https://other.example", "http://localhost.example", "http://127.0.0.1.example:5173",
		"http://localhost@other.example", "http://other.example@localhost", "http://192.168.1.2:5173",
	} {
		wantHeader(t, n.Post("get_info", "", "Origin", origin).Want(t, 200), allow, "")
		n.Post("send_transaction", "", "Origin", origin).Want(t, 403)
	}
}

// serve calls the handler directly, with a body whose length is not declared.
func (n *node) serve(ctx context.Context, path, body string) testchain.Reply {
	w := httptest.NewRecorder()
	n.server.ServeHTTP(w, httptest.NewRequestWithContext(ctx, "POST", "http://localhost"+path, io.MultiReader(strings.NewReader(body))))
	return testchain.Reply{Status: w.Code, Header: w.Header(), Body: w.Body.Bytes()}
}

func TestBodyLimit(t *testing.T) {
	n := start(t, ledger.Genesis{}, Options{})
	const request = `{"account_name":"eosio"}`
	full := request + strings.Repeat(" ", limits.RequestBody-len(request))
	n.Post("get_account", full).Want(t, 200)
	n.serve(t.Context(), chainPath+"get_account", full).Want(t, 200)
	n.serve(t.Context(), chainPath+"get_account", full+" ").Want(t, 413)

	values := func(commas int) string { return `{"other":[` + strings.Repeat("0,", commas-1) + `0],` + request[1:] }
	n.Post("get_account", values(limits.RequestValues)).Want(t, 200)
	n.Post("get_account", values(limits.RequestValues+1)).Want(t, 413)

	n.server.bytesInFlight.Add(limits.BytesInFlight)
	defer n.server.bytesInFlight.Add(-limits.BytesInFlight)
	wantHeader(t, n.serve(t.Context(), chainPath+"get_account", full).Want(t, 503), "Retry-After", "1")
	n.Send(act.NewAccount("alice"))
	n.Post("get_account", request).Want(t, 200)
}

func TestFullLanesRefuse(t *testing.T) {
	n := start(t, ledger.Genesis{}, Options{})
	body := n.Signer().Body(act.NewAccount("alice"))
	for _, l := range []*lane{n.server.slow, n.server.writes} {
		for range cap(l.running) {
			l.running <- struct{}{}
		}
	}
	wantHeader(t, n.Post("send_transaction", body).Want(t, 429), "Retry-After", "1")
	n.server.writes.leave()
	n.Post("send_transaction", body).Want(t, 202)

	waiters := make(chan testchain.Reply)
	for range limits.SlowQueue {
		go func() { waiters <- n.serve(t.Context(), chainPath+"get_block", `{"block_num_or_id":5}`) }()
	}
	for n.server.slow.waiting.Load() < limits.SlowQueue {
		runtime.Gosched()
	}
	wantHeader(t, n.Post("get_block", `{"block_num_or_id":5}`).Want(t, 429), "Retry-After", "1")
	n.Post("get_account", `{"account_name":"alice"}`).Want(t, 200)
	n.server.slow.leave()
	for range limits.SlowQueue {
		(<-waiters).Want(t, 200)
	}
}

func TestRefusalWithoutAdviceWhenBusy(t *testing.T) {
	n := funded(t)
	body := testchain.JSON(n.Signer().Sign(antelope.Transaction{Actions: []antelope.Action{pay("1.0000 EOS", "")}}, "bob").Pack(antelope.Uncompressed))
	const message = "error.details.0.message"
	advised := n.Post("send_transaction", body).Want(t, 401).Get(message)
	n.server.advising = newLane("refusals", 0, 0)
	bare := n.Post("send_transaction", body).Want(t, 401).Get(message)
	if !strings.HasPrefix(advised, strings.TrimSuffix(bare, ".")) || len(advised) <= len(bare) {
		t.Errorf("with advice: %s\nwithout: %s", advised, bare)
	}
}

func TestPanicIsContained(t *testing.T) {
	var log bytes.Buffer
	n := start(t, ledger.Genesis{}, Options{Log: slog.New(slog.NewTextHandler(&log, nil))})
	n.server.Mount("broken", under("/broken/"), http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "half a reply")
		panic("the cause")
	}))
	for range cap(n.server.slow.running) + 1 { // each must give its slot back
		n.serve(t.Context(), "/broken/", "").Want(t, 500, "error.details.0.message", "broken failed inside topi…")
	}
	n.Send(act.NewAccount("alice"))
	if !strings.Contains(log.String(), "the cause") {
		t.Errorf("the log lacks the cause: %s", &log)
	}
}

func TestLogHoldsNoSecrets(t *testing.T) {
	var log bytes.Buffer
	n := start(t, ledger.Genesis{}, Options{Log: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))})
	secret := act.Key("alice").WIF()
	for path, body := range map[string]string{
		"/" + secret: "", chainPath + "get_account?account_name=" + secret: "",
		chainPath + "get_required_keys": `{"available_keys":["` + secret + `"]}`,
		chainPath + "get_table_rows":    `{"limit":"` + secret + `"}`,
		chainPath + "send_transaction":  `{"compression":0,"signatures":["` + secret + `"]}`,
	} {
		if reply := n.serve(t.Context(), path, body); bytes.Contains(reply.Body, []byte(secret[:20])) {
			t.Errorf("the reply repeats the key: %s", reply.Body)
		}
	}
	if strings.Count(log.String(), "msg=request") != 5 || strings.Contains(log.String(), secret[:20]) {
		t.Errorf("the log is:\n%s", &log)
	}
}

func TestHealth(t *testing.T) {
	var dead, stale atomic.Bool
	check := func(failing *atomic.Bool) func() error {
		return func() error {
			if failing.Load() {
				return errors.New("the reason")
			}
			return nil
		}
	}
	n := start(t, ledger.Genesis{}, Options{Alive: check(&dead), Ready: check(&stale)})
	want := func(healthz, readyz, chain int) {
		t.Helper()
		n.Do("GET", "/healthz", "").Want(t, healthz)
		n.Do("GET", "/readyz", "").Want(t, readyz)
		n.Post("get_account", `{"account_name":"eosio"}`).Want(t, chain)
		n.Do("GET", "/metrics", "").Want(t, 200)
	}
	want(200, 200, 200)
	stale.Store(true)
	want(200, 503, 503)
	wantHeader(t, n.Post("get_info", "").Want(t, 503, "error.details.0.message", "the reason"), "Retry-After", "1")
	stale.Store(false)
	dead.Store(true)
	want(503, 503, 200)
}

func TestClosedStoreIsUnavailable(t *testing.T) {
	n := start(t, ledger.Genesis{}, Options{})
	body := n.Signer().Body(act.NewAccount("alice"))
	if err := n.chain.Store.Close(); err != nil {
		t.Fatal(err)
	}
	wantHeader(t, n.Post("send_transaction2", `{"transaction":`+body+"}").Want(t, 503), "Retry-After", "1")
	n.Post("push_transactions", "["+body+"]").Want(t, 503)
	n.Post("get_account", `{"account_name":"eosio"}`).Want(t, 503)
}

func TestForward(t *testing.T) {
	n := start(t, ledger.Genesis{}, Options{Forward: func(_ http.Header, _ *http.Request, body []byte) (int, []byte, error) {
		if bytes.HasPrefix(body, []byte(`{"away"`)) {
			return 409, []byte(`{"from":"leader"}`), nil
		}
		return 0, nil, nil
	}})
	n.Post("send_transaction", `{"away":1}`).Want(t, 409, "from", "leader")
	n.Post("compute_transaction", `{"away":1}`).Want(t, 500, "error.name", "packed_transaction_type_exception")
	n.Send(act.NewAccount("alice"))
}

func TestMetrics(t *testing.T) {
	n := funded(t)
	n.serve(t.Context(), chainPath+"send_transaction", n.Signer().Body(pay("500.0000 EOS", "")))
	n.serve(t.Context(), "/some/path", "")
	page := string(n.Do("GET", "/metrics", "").Want(t, 200).Body)
	for _, line := range []string{
		`topi_transactions_accepted_total 3`,
		`topi_transactions_refused_total{error="eosio_assert_message_exception"} 1`,
		`topi_http_requests_total{endpoint="send_transaction",status="500"} 1`,
		`topi_http_requests_total{endpoint="unknown",status="404"} 1`,
		`topi_head_block 360`,
	} {
		if !strings.Contains(page, line+"\n") {
			t.Errorf("/metrics lacks %s", line)
		}
	}
}

func under(prefix string) func(string) bool {
	return func(path string) bool { return strings.HasPrefix(path, prefix) }
}
