package send_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

// A standInKeosd lists ann's key. The live tests have the real one.
type standInKeosd struct {
	t        *testing.T
	signWith string // the label of the key that it really uses
	locked   bool
	asked    []string
}

func (k *standInKeosd) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	endpoint, body := path.Base(r.URL.Path), testkit.Must(io.ReadAll(r.Body))
	k.asked = append(k.asked, endpoint)
	if r.Header.Get("X-Key") != "" {
		k.t.Error("the node's header reached keosd")
	}
	answer := reply{http.StatusOK, "{}"}
	switch {
	case endpoint == "unlock" && string(body) == `["default","right"]`, endpoint == "lock_all":
		k.locked = endpoint == "lock_all"
	case endpoint == "unlock":
		answer = nodeosError(http.StatusInternalServerError, 3120005, "wallet_invalid_password_exception", "")
	case k.locked:
		answer = nodeosError(http.StatusInternalServerError, 3120003, "wallet_locked_exception", "")
	case endpoint == "get_public_keys":
		answer.body = testchain.JSON([]antelope.PublicKey{testkit.Key("ann").Public()})
	case endpoint == "sign_transaction":
		var trx antelope.SignedTransaction
		var chainID antelope.Checksum256
		if json.Unmarshal(body, &[]any{&trx, nil, &chainID}) != nil || trx.Sign(chainID, testkit.Key(k.signWith)) != nil {
			k.t.Errorf("keosd was sent %s", body)
		}
		answer = reply{http.StatusCreated, testchain.JSON(trx)}
	}
	w.WriteHeader(answer.status)
	_, _ = io.WriteString(w, answer.body)
}

func TestSigningThroughKeosd(t *testing.T) {
	n, keosd := withPhones(t), &standInKeosd{t: t, signWith: "ann"}
	server := httptest.NewServer(keosd)
	defer server.Close()
	run := func(line string) ending { return n.direct(line + " --header X-Key:secret --wallet-url " + server.URL) }

	run("set account permission ann owner ann@owner -p ann@owner").want(1, "lock-out guard")
	run("set account permission ann owner "+testkit.Key("b").Public().String()+" -p ann@owner").want(1, "wallet-loses-owner")
	if slices.Contains(keosd.asked, "sign_transaction") {
		t.Fatal("keosd was asked to sign before the guard had passed it")
	}
	run("push action ann hi '' -p ann -p payer").want(0, "executed")
	run("wallet keys").want(0, antelope.EOSIO.FormatKey(testkit.Key("ann").Public()))

	run("wallet lock_all").want(0, "Locked All")
	run("push action ann hi 01 -p ann").want(1, "keosd at http.* is locked")
	run("wallet unlock --password wrong").want(0, "password is wrong", "!Unlocked")
	run("wallet unlock --password right").want(0, "Unlocked: default")

	keosd.signWith = "b"
	run("push action ann hi 02 -p ann").want(2, "keosd at http.* gave a signature .* not used")
}

func TestOwnWalletSignsWhereNoKeosdAnswers(t *testing.T) {
	n := withPhones(t)
	gone := httptest.NewServer(nil)
	gone.Close()
	for _, address := range []string{gone.URL, n.url, "unix://" + t.TempDir() + "/none.sock", "localhost:1"} {
		n.direct("push action payer hi '' -p payer -f --wallet-url "+address).want(0, "no keosd answers", "executed")
	}
}
