package server

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func forDevelopment(t testing.TB, o Options) *node {
	return startOn(t, store.Options{}, ledger.Config{Development: true}, o)
}

func TestAdvance(t *testing.T) {
	n := forDevelopment(t, Options{})
	now := n.Signer().HeadTime.Time()
	for body, span := range map[string]time.Duration{
		`{"seconds":90}`: 90 * time.Second, `{"seconds":"0.5"}`: time.Second / 2, `{"seconds":0}`: 0,
		`{"duration":"3d"}`: 72 * time.Hour, `{"duration":60}`: time.Minute,
	} {
		now = now.Add(span)
		n.Post(developmentPath+"advance", body).Want(t, 200, "head_block_time", antelope.NewTimePoint(now).String(), "id", "absent")
	}
	n.Post(developmentPath+"advance?time=2040-01-01T02:00:00%2B02:00", "").Want(t, 200, "head_block_time", "2040-01-01T00:00:00.000")

	for body, want := range map[string]string{
		``: "give one of", `{"seconds":1,"duration":"1s"}`: "give one of", `{"seconds":1,"time":"2041-01-01T00:00:00"}`: "give one of",
		`{"second":1}`: `"second"`, `{"seconds":-1}`: "-1 is not a number from 0", `{"seconds":"NaN"}`: "NaN is not", `{"seconds":1e30}`: "is not",
		`{"duration":"soon"}`: "1h30m", `{"seconds":1}}`: "Unable to parse", `{"time":"tomorrow"}`: "tomorrow",
		`{"time":"2039-01-01T00:00:00"}`: "never runs backwards", `{"duration":"10000d"}`: "cannot go beyond",
	} {
		if got := n.Post(developmentPath+"advance", body).Want(t, 400).Get("error.details.0.message"); !strings.Contains(got, want) {
			t.Errorf("%s gives %q, want %q", body, got, want)
		}
	}
	n.Post("get_info", "").Want(t, 200, "head_block_time", "2040-01-01T00:00:00.000")
}

// Whatever is sent, the clock moves forward or the request is called bad.
func FuzzAdvance(f *testing.F) {
	n := forDevelopment(f, Options{})
	for _, seed := range []string{`{"seconds":1e9}`, `{"duration":"1h30m"}`, `{"time":"9999-01-01T00:00:00"}`, `{"seconds":null}`, `null`, `[]`} {
		f.Add(seed)
	}
	saved := testkit.Must(n.chain.Save(f.Context()))
	f.Fuzz(func(t *testing.T, body string) {
		before := n.chain.Now()
		reply := n.serve(t.Context(), developmentPath+"advance", body)
		if moved := n.chain.Now().Sub(before); moved < 0 || reply.Status != 200 && (reply.Status != 400 || moved != 0) {
			t.Errorf("the clock moved by %v, with %s", moved, reply.Body)
		}
		if err := n.chain.Revert(t.Context(), saved); err != nil {
			t.Fatal(err)
		}
	})
}

func TestSaveAndRevert(t *testing.T) {
	n := forDevelopment(t, Options{})
	saved := n.Post(developmentPath+"save", "").Want(t, 200, "id", "1")
	body := n.Signer().Body(act.NewAccount("alice"))
	for range 2 {
		id := n.Post("send_transaction", body).Want(t, 202).Get("transaction_id")
		n.Post(developmentPath+"advance", `{"seconds":5}`).Want(t, 200)
		n.Post(developmentPath+"revert", `{"id":1}`).Want(t, 200, "", string(saved.Body))
		n.Post("get_account", `{"account_name":"alice"}`).Want(t, 500)
		n.Post("get_transaction_status", `{"id":"`+id+`"}`).Want(t, 200, "state", "UNKNOWN")
	}
	n.Post(developmentPath+"revert", `{"id":2}`).Want(t, 400, "error.details.0.message", "there is no save 2…")
	n.Post(developmentPath+"revert", ``).Want(t, 400, "error.details.0.message", "give the id…")
	n.Post(developmentPath+"save", `{"name":"x"}`).Want(t, 400)
}

func TestDevelopmentRoutesAreGuarded(t *testing.T) {
	own := forDevelopment(t, Options{Hosts: []string{"chain.example"}})
	lasting, networked := start(t, ledger.Genesis{}, Options{}), forDevelopment(t, Options{AnyHost: true})
	head := own.Signer().HeadID
	for _, route := range []string{"advance?seconds=5", "save", "revert?id=1"} {
		path := developmentPath + route
		lasting.Post(path, "").Want(t, 403, "error.details.0.message", "/v1/topi/dev/ is served only…")
		networked.Post(path, "").Want(t, 403)
		own.Post(path, "", "Host", "chain.example").Want(t, 403)
		own.Post(path, "", "Host", "other.example").Want(t, 403)
		own.Post(path, "", "Origin", "https://other.example").Want(t, 403)
		own.Do("GET", path, "").Want(t, 405)
		own.Do("HEAD", path, "").Want(t, 405)
	}
	if own.Signer().HeadID != head {
		t.Error("a refused request moved the clock")
	}
	own.Post(developmentPath+"save", "").Want(t, 200, "id", "1")
	own.Post(developmentPath+"snapshot", "").Want(t, 404)
	lasting.Post(developmentPath+"snapshot", "").Want(t, 403)
}

func TestImpersonationNeedsNoKeys(t *testing.T) {
	n := startOn(t, store.Options{}, ledger.Config{Impersonate: true}, Options{})
	unsigned := n.Signer().Sign(antelope.Transaction{Actions: []antelope.Action{act.NewAccount("alice")}})
	required := func(level string) testchain.Reply {
		return n.Post("get_required_keys", fmt.Sprintf(`{"transaction":%s,"available_keys":["%s"]}`, testchain.JSON(unsigned.Transaction), act.Key(level).Public()))
	}
	required("bob").Want(t, 200, "required_keys", "[]")
	required("eosio").Want(t, 200, "required_keys.#", "1")
	n.Post("send_transaction", testchain.JSON(unsigned.Pack(antelope.Uncompressed))).Want(t, 202, "processed.receipt.status", "executed")
}

// tableless is a base that cannot read tables.
type tableless struct {
	store.Reader
	err error
}

func (b tableless) Get(k []byte) ([]byte, error) {
	if tables.Holds(k) {
		return nil, b.err
	}
	return b.Reader.Get(k)
}

func (b tableless) Scan(lo, hi []byte, way store.Direction, visit func(k, value []byte) error) error {
	if tables.Holds(lo) {
		return b.err
	}
	return b.Reader.Scan(lo, hi, way, visit)
}

func TestBaseErrorReachesTheClient(t *testing.T) {
	upstream := funded(t)
	system := abi.Def{
		Version: "eosio::abi/1.1", Structs: []abi.Struct{{Name: "producer_info"}},
		Tables: []abi.Table{{Name: producersTable, IndexType: "i64", Type: "producer_info"}},
	}
	upstream.Send(antelope.EOSIO.Action(&antelope.SetABI{Account: name("eosio"), ABI: system.Append(nil)}, antelope.MustLevel("eosio@active")))
	snapshot := testkit.Must(upstream.chain.Store.Snapshot())
	t.Cleanup(snapshot.Close)
	for kind, cause := range map[fault.Kind]error{
		fault.ContractTableQuery: fault.ContractTableQuery.Errorf("table stat is not listed"),
		fault.Database:           fmt.Errorf("table stat: %w", context.DeadlineExceeded),
	} {
		n := startOn(t, store.Options{Base: tableless{snapshot, cause}}, ledger.Config{}, Options{})
		body := n.Signer().Body(pay("1.0000 EOS", ""))
		for endpoint, request := range map[string]string{
			"send_transaction": body, "send_transaction2": `{"transaction":` + body + `}`, "compute_transaction": `{"transaction":` + body + `}`,
			"get_account": `{"account_name":"alice"}`, "get_producers": `{"json":true}`,
		} {
			reply := n.Post(endpoint, request).Want(t, 500, "error.name", kind.Name())
			if message := reply.Get("error.details.0.message"); !strings.Contains(message, "table stat") {
				t.Errorf("%s says %q", endpoint, message)
			}
		}
	}
}
