package topitest_test

import (
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/topitest"
)

// outcome is "executed", "delayed" or the name of the refusal.
func outcome(trace *client.Trace, err error) string {
	if refusal, ok := errors.AsType[*client.Error](err); ok {
		return refusal.Name
	} else if err != nil {
		return err.Error()
	}
	return trace.Receipt.Status
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPushSignsWithJustTheKeysNeeded(t *testing.T) {
	chain := topitest.New(t)
	chain.CreateAccount("team", "alice", "bob", "carol")
	member := func(name string) string {
		return fmt.Sprintf(`{"permission": {"actor": %q, "permission": "active"}, "weight": 1}`, name)
	}
	expect(t, outcome(chain.Push(chain.Action("eosio::updateauth", fmt.Sprintf(
		`["team", "active", "owner", {"threshold": 2, "keys": [], "waits": [], "accounts": [%s, %s, %s]}]`,
		member("alice"), member("bob"), member("carol")), "team@owner"))), "executed")

	ping := chain.Action("alice::ping", "", "team@active")
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() { expect(t, outcome(chain.Push(ping)), "executed") })
	}
	wg.Wait()

	trx := chain.Transaction(ping)
	expect(t, outcome(chain.Send(trx, chain.Key("alice@active"))), "unsatisfied_authorization")
	expect(t, outcome(chain.Send(trx, chain.Key("bob@active"), chain.Key("carol@active"))), "executed")
	expect(t, outcome(chain.Send(trx)), "tx_duplicate")
	chain.Advance(time.Hour)
	expect(t, outcome(chain.Send(trx)), "expired_tx_exception")
	expect(t, outcome(chain.Push(chain.Action("alice::ping", "", "eosio.null@active"))), "unsatisfied_authorization")
}

func TestOptions(t *testing.T) {
	start, id := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC), antelope.Checksum256{1}
	dev := antelope.KeyAuthority(antelope.DevelopmentKey().Public())
	chain := topitest.New(t, topitest.WithDialect(antelope.Wire), topitest.WithChainID(id), topitest.WithTime(start),
		topitest.WithNoDelays(), topitest.WithParentsSatisfy(),
		topitest.WithAccounts(authz.NewAccount(antelope.MustName("alice"), dev, antelope.Authority{Threshold: 1})))
	chain.CreateAccount("bob")
	chain.Advance(365 * 24 * time.Hour)
	info, err := chain.Client().Info(t.Context())
	if err != nil || info.ChainID != id || !info.HeadBlockTime.Time().Equal(start.AddDate(1, 0, 0)) {
		t.Errorf("got %+v, %v", info, err)
	}
	ping := chain.Action("sysio::ping", "", "alice@active")
	expect(t, outcome(chain.Push(ping)), "executed") // by her owner key
	trx := chain.Transaction(ping)
	trx.DelaySec = 1
	expect(t, outcome(chain.Send(trx, antelope.DevelopmentKey())), "transaction_exception")
}

func TestDeploy(t *testing.T) {
	// A contract whose apply function does nothing but trap.
	const wasm = "\x00asm\x01\x00\x00\x00\x01\x07\x01\x60\x03\x7e\x7e\x7e\x00\x03\x02\x01\x00" +
		"\x07\x09\x01\x05apply\x00\x00\x0a\x05\x01\x03\x00\x00\x0b"
	chain := topitest.New(t)
	chain.CreateAccount("app")
	chain.Deploy("app", []byte(wasm), []byte("\ufeff"+`{"version": "eosio::abi/1.1",
		"structs": [{"name": "hi", "base": "", "fields": [{"name": "n", "type": "uint16"}]}],
		"actions": [{"name": "hi", "type": "hi"}]}`))
	hi := chain.Action("app::hi", `{"n": 258}`, "app@active")
	expect(t, hi.Data.String(), "0201")
	expect(t, outcome(chain.Push(hi)), "wasm_execution_error")
}

// failing records why a test would have failed.
type failing struct {
	testing.TB
	message string
}

func (f *failing) Fatalf(format string, args ...any) {
	f.message = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

func TestMistakesFailTheTest(t *testing.T) {
	f := &failing{TB: t}
	chain := topitest.New(f)
	for want, mistake := range map[string]func(){
		"Alice":            func() { chain.CreateAccount("Alice") },
		"taken":            func() { chain.CreateAccount("bob", "bob") },
		"CONTRACT::ACTION": func() { chain.Action("transfer", "") },
		"has no ABI":       func() { chain.Action("eosio.null::hi", "{}") },
		"has no action hi": func() { chain.Action("eosio.token::hi", "{}") },
		"quantity":         func() { chain.Action("eosio.token::transfer", `["a", "b", "much", ""]`) },
		"eosio's ABI":      func() { chain.Deploy("eosio", nil, []byte("{")) },
		"backwards":        func() { chain.Advance(-time.Second) },
	} {
		f.message = ""
		var wg sync.WaitGroup
		wg.Go(mistake)
		wg.Wait()
		if !strings.Contains(f.message, want) {
			t.Errorf("got %q, want it to mention %q", f.message, want)
		}
	}
}

func TestCloseStopsTheServer(t *testing.T) {
	chain := topitest.New(t)
	reply, err := http.Get(chain.URL() + "/v1/chain/get_info")
	if err != nil || reply.StatusCode != http.StatusOK {
		t.Fatal(reply, err)
	}
	reply.Body.Close()
	if err := chain.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := chain.Client().Info(t.Context()); err == nil {
		t.Error("a closed chain answered")
	}
}
