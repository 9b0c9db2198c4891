package operate_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// behind starts an upstream on which alice exists, behind a proxy that lets a request through if pass says so.
func behind(t *testing.T, pass func(http.ResponseWriter, *http.Request) bool) string {
	upstream := start(t, "--memory")
	upstream.Send(act.NewAccount("alice"))
	forward := testkit.Proxy(upstream.URL)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if pass(w, r) {
			forward.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(proxy.Close)
	return proxy.URL
}

func TestForkStartsWithoutReadingAccounts(t *testing.T) {
	t.Parallel()
	var asked sync.Map
	p := start(t, "--fork", behind(t, func(_ http.ResponseWriter, r *http.Request) bool {
		asked.Store(path.Base(r.URL.Path), true)
		return true
	}))
	p.Post("get_info", "").Want(t, 200)
	for endpoint := range asked.Range {
		if slices.Contains([]any{"get_account", "accounts", "get_accounts_by_authorizers", "get_table_by_scope"}, endpoint) {
			t.Errorf("it asked for %s", endpoint)
		}
	}
}

func TestForkSaysWhatUpstreamDoesNotServe(t *testing.T) {
	t.Parallel()
	p := start(t, "--fork", behind(t, func(w http.ResponseWriter, r *http.Request) bool {
		served := !slices.Contains([]string{"get_accounts_by_authorizers", "get_scheduled_transactions"}, path.Base(r.URL.Path))
		if !served {
			http.NotFound(w, r)
		}
		return served
	}))
	p.Send(act.Call("alice::ping", "alice"))
	p.Post("get_accounts_by_authorizers", `{"accounts":["alice"]}`).Want(t, 404)
	for page, want := range map[string]string{
		"/": "cannot list its accounts", "/account/alice": "get_accounts_by_authorizers", "/pending": "cannot be read from upstream",
		"/v1/topi/accounts": "a fork cannot list", "/v1/chain/get_scheduled_transactions?json=true": "cannot be read from upstream",
	} {
		if body := string(p.Do("GET", page, "").Body); !strings.Contains(body, want) {
			t.Errorf("%s does not say %q", page, want)
		}
	}
}

func TestSilentUpstreamHoldsUpNeitherHealthNorAStop(t *testing.T) {
	t.Parallel()
	var silent, asked atomic.Bool
	p := start(t, "--fork", behind(t, func(_ http.ResponseWriter, r *http.Request) bool {
		if !silent.Load() || path.Base(r.URL.Path) != "get_account" {
			return true
		}
		asked.Store(true)
		_, _ = io.Copy(io.Discard, r.Body) // or the caller's leaving goes unnoticed
		<-r.Context().Done()
		return false
	}))
	body := p.Signer().Body(act.Call("alice::ping", "alice"))
	silent.Store(true)
	var sending sync.WaitGroup
	defer sending.Wait()
	sending.Go(func() { _, _ = p.Try("POST", "send_transaction", body) })
	eventually(t, "the transaction waits for upstream", asked.Load)
	for _, route := range []string{"/healthz", "/readyz", "/metrics", "get_info"} {
		p.Do("GET", route, "").Want(t, 200)
	}
	if runtime.GOOS == "windows" { // which cannot send the signal
		p.kill()
		return
	}
	if err := p.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := p.cmd.Wait(); err != nil || strings.Contains(p.log.String(), "did not finish in time") {
		t.Errorf("it did not stop cleanly: %v", err)
	}
}

// Every run here is refused before it listens.
func TestThrowawayFlagsAreRefusedElsewhere(t *testing.T) {
	t.Parallel()
	const database = "postgres://127.0.0.1:1/none"
	wantRefusal(t, "--listen must be on loopback", "--memory", "--impersonate", "--listen", ":0")
	wantRefusal(t, "leave out --postgres", "--memory", "--impersonate", "--postgres", database)
	upstream := start(t, "--memory").URL
	wantRefusal(t, "--postgres cannot go with --fork", "--fork", upstream, "--postgres", database)
	wantRefusal(t, "the development key is public", "--fork", upstream, "--listen", ":0")
}
