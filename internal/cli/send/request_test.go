package send_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/coder/websocket"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// withPhones has accounts whose keys are in no wallet of topi's: ann's is "ann", and team needs both "a" and "b".
func withPhones(t *testing.T) *apiNode {
	n := newAPINode(t, "payer")
	n.direct("create account eosio ann " + testkit.Key("ann").Public().String()).want(0)
	n.direct(fmt.Sprintf(`create account eosio team '{"threshold":2,"keys":[{"key":%q,"weight":1},{"key":%q,"weight":1}]}'`, testkit.Key("a").Public(), testkit.Key("b").Public())).want(0)
	return n
}

// opened returns a link's request and its transaction, with the signatures that came along.
func opened(link string) (*esr.Request, *antelope.SignedTransaction) {
	r := testkit.Must(esr.Parse([]byte(link)))
	return r, &antelope.SignedTransaction{Transaction: r.Transaction, Signatures: testkit.Must(r.Cosignatures())}
}

func (n *apiNode) sign(trx *antelope.SignedTransaction, keys ...antelope.PrivateKey) {
	if err := trx.Sign(n.chain.ID(), keys...); err != nil {
		n.t.Error(err)
	}
}

// sendingApp signs and sends what it is shown, after a change that may be nil.
func (n *apiNode) sendingApp(label string, change func(*antelope.SignedTransaction)) {
	n.walletApp = func(link string) {
		r, trx := opened(link)
		if change != nil {
			change(trx)
		}
		n.sign(trx, testkit.Key(label))
		if answer := n.ask("send_transaction", testchain.JSON(trx.Pack(antelope.Uncompressed))); !r.Broadcast || answer.status >= 300 {
			n.t.Errorf("broadcast %v: %v", r.Broadcast, answer)
		}
	}
}

func TestRequestIsOnlyPrinted(t *testing.T) {
	n := withPhones(t)
	printed := n.run("push action ann hi '' -p ann --request").want(0, "Nothing has been sent", "█", "!executed", "!Anchor refuses")
	r, trx := opened(printed.stdout)
	if life := trx.Expiration.Time().Sub(n.chain.Now()).Minutes(); !r.Broadcast || r.Callback != "" || life < 59 || life > 60 || strings.Count(printed.stdout, "\n") != 1 {
		t.Errorf("%v minutes: %+v", life, r)
	}
	printed = n.run("push action ann hi '' -p ann --request -d -j").want(0, "send nothing")
	if r, trx := opened(printed.stdout); r.Broadcast || printed.field("transaction_id") != trx.ID().String() {
		t.Errorf("with -d: %s", printed.stdout)
	}
	n.run("set account permission ann pay DEV --request").want(0, "Anchor refuses", "esr:")
	if len(n.sent) > 0 {
		t.Errorf("sent through %v", n.sent)
	}
}

func TestNoRequestWhereNoneCouldWork(t *testing.T) {
	n := withPhones(t)
	n.run("set account permission ann owner ann@owner -p ann@owner --request").want(1, "lock-out guard", "!esr:")
	n.run("push action team hi '' -p team --request").want(1, "no one key completes", "!esr:")
	n.run("push action ann hi '' -p ann --request -x 7200").want(1, "Give -x 3600 or less", "!esr:")
	n.run("push action ann hi '' -p ann --request -s").want(2, "does not go with", "!esr:")
	n.run("push action ann hi '' -p ann --relay=").want(2, "relay's URL", "!esr:")
}

func TestWaitingForARequest(t *testing.T) {
	n := withPhones(t)
	n.sendingApp("ann", nil)
	n.run("push action ann hi '' -p ann --request --wait block").want(0, "executed transaction", `is in block \d+`)

	n.sendingApp("ann", func(trx *antelope.SignedTransaction) {
		trx.Actions = append([]antelope.Action{act.Call("payer::noop", "ann@active")}, trx.Actions...)
	})
	n.run("push action ann hi 01 -p ann --request --wait block").want(2, "beside payer::noop, which the guard has not seen", "!executed")

	// The same action was in an earlier block, which does not count.
	n.walletApp = nil
	n.run("push action ann hi '' -p ann --request --wait block -x 1").want(1, "the request expired", "!executed")
}

func TestRequestCarriesEarlierSignatures(t *testing.T) {
	n := withPhones(t)
	_, trx := opened(n.run("push action team hi '' -p team --request -d").want(0).stdout)
	n.sign(trx, testkit.Key("a"))
	n.sendingApp("b", nil)
	n.run("push transaction '"+testchain.JSON(trx)+"' --request --wait block").want(0, `"status": "executed"`)
}

func TestApplyByRequest(t *testing.T) {
	n := withPhones(t)
	file := filepath.Join(t.TempDir(), "ann.yaml")
	exported := n.direct("export ann").want(0).stdout
	if err := os.WriteFile(file, []byte(strings.Replace(exported, "    active:", "    pay: payer@active\n    active:", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	n.run("apply "+file+" --yes --request").want(0, "esr:", "!now match", "!is sent", "!is executed")
	n.sendingApp("ann", nil)
	n.run("apply "+file+" --yes --request --wait block").want(0, "now match")
}

// newRelay passes each post on to the WebSocket at the same path. It drops the first connection, as relays do with idle ones.
func newRelay(t *testing.T) string {
	posted := make(chan [2]string, 1)
	var connections atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			posted <- [2]string{r.URL.Path, string(testkit.Must(io.ReadAll(r.Body)))}
			return
		}
		conn := testkit.Must(websocket.Accept(w, r, nil))
		defer func() { _ = conn.CloseNow() }()
		if connections.Add(1) == 1 {
			return
		}
		if post := <-posted; post[0] == r.URL.Path {
			_ = conn.Write(r.Context(), websocket.MessageBinary, []byte(post[1]))
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestSigningThroughARelay(t *testing.T) {
	n, relay := withPhones(t), " --relay "+newRelay(t)
	answering := func(answer func(*antelope.SignedTransaction) string) {
		n.walletApp = func(link string) {
			r, trx := opened(link)
			if r.Broadcast || !r.Background {
				t.Errorf("%+v", r)
			}
			posted, err := http.Post(r.Callback, "application/json", strings.NewReader(answer(trx)))
			if err != nil {
				t.Fatal(err)
			}
			_ = posted.Body.Close()
		}
	}
	signedBy := func(label string, trx *antelope.SignedTransaction, id antelope.Checksum256) string {
		return fmt.Sprintf(`{"sig":%q,"sig0":%[1]q,"tx":%q}`, testkit.Must(testkit.Key(label).Sign(trx.Digest(n.chain.ID()))), id)
	}
	honest := func(label string) {
		answering(func(trx *antelope.SignedTransaction) string { return signedBy(label, trx, trx.ID()) })
	}

	answering(func(*antelope.SignedTransaction) string { return `{"rejected":"no\nexecuted transaction"}` })
	n.run("push action ann hi '' -p ann"+relay).want(1, "turned down", "!(?m)^executed")
	answering(func(trx *antelope.SignedTransaction) string { trx.DelaySec++; return signedBy("ann", trx, trx.ID()) })
	n.run("push action ann hi '' -p ann"+relay).want(2, "another transaction than the one that was guarded")
	answering(func(trx *antelope.SignedTransaction) string {
		id := trx.ID()
		trx.DelaySec++
		return signedBy("ann", trx, id)
	})
	n.run("push action ann hi '' -p ann"+relay).want(2, "so it is not used")
	honest("a")
	n.run("push action ann hi '' -p ann"+relay).want(2, "key that does not count")
	if len(n.sent) > 0 {
		t.Fatalf("sent through %v", n.sent)
	}

	half := n.run("push action team hi '' -p team -d"+relay).want(0, "Partly signed, with 1 signature").stdout
	honest("b")
	n.run("push transaction '"+half+"' --wait block"+relay).want(0, `"status": "executed"`)
}
