//go:build live

package live

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// node is the URL of a nodeos or a topi server. Its methods read the chain
// without any of topi's code.
type node string

// cleos is the real one, with a wallet that holds the development key and the producers'.
func (n node) cleos(t *testing.T) program {
	t.Helper()
	cleos := keosd(t)
	cleos.args = append(slices.Clone(cleos.args), "--url", string(n))
	return cleos
}

// topi has a wallet of its own, with the keys of these labels.
func (n node) topi(t *testing.T, labels ...string) program {
	t.Helper()
	topi := program{path: *topiPath, env: []string{"TOPI_URL=" + string(n), "TOPI_HOME=" + t.TempDir(), "TOPI_WALLET_PASSWORD=live"}}
	if len(labels) > 0 {
		topi.must(t, "wallet", "create")
		importing := topi
		for _, label := range labels {
			importing.stdin += secretKey(label) + "\n"
		}
		importing.must(t, "wallet", "import")
	}
	return topi
}

// keosd starts the wallet server, and returns a cleos that knows no other.
var keosd = shared("keosd", func(t *testing.T) program {
	_, walletURL := startKeosd(t, "keosd")
	cleos := program{path: *cleosPath, args: []string{"--no-auto-keosd", "--wallet-url", walletURL}}
	cleos.must(t, "wallet", "create", "--to-console")
	for _, secret := range []string{devSecret, secretKey(producersKey)} {
		cleos.must(t, "wallet", "import", "--private-key", secret)
	}
	return cleos
})

// startKeosd returns the folder of its wallets and the URL of its socket.
func startKeosd(t *testing.T, name string, args ...string) (home, url string) {
	t.Helper()
	home = filepath.Join(scratch, name)
	socket := filepath.Join(home, "keosd.sock")
	startServer(t, name, "unix", socket, keosdPath(), append(args, "--data-dir", home, "--config-dir", home, "--wallet-dir", home,
		"--unix-socket-path", socket, "--unlock-timeout", "86400", "--http-max-response-time-ms", "-1")...)
	return home, "unix://" + socket
}

var httpClient = &http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}

// post calls an endpoint below /v1.
func (n node) post(t *testing.T, endpoint, body string) (status int, reply []byte) {
	t.Helper()
	response, err := httpClient.Post(string(n)+"/v1/"+endpoint, "application/json", strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	reply, err = io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, reply
}

// ask makes a call that has to succeed.
func ask[T any](t *testing.T, n node, endpoint, body string) (value T) {
	t.Helper()
	status, reply := n.post(t, endpoint, body)
	if err := json.Unmarshal(reply, &value); err != nil || status >= http.StatusMultipleChoices {
		t.Fatalf("%s %.200s: status %d, %v: %.2000s", endpoint, body, status, err, reply)
	}
	return value
}

type info struct {
	Head  uint32 `json:"head_block_num"`
	Final uint32 `json:"last_irreversible_block_num"`
}

func (n node) info(t *testing.T) info {
	t.Helper()
	return ask[info](t, n, "chain/get_info", "")
}

type level struct{ Actor, Permission string }

type permission struct {
	Name      string `json:"perm_name"`
	Authority struct {
		Threshold int
		Keys      []struct{ Key string }
		Accounts  []struct{ Permission level }
	} `json:"required_auth"`
	Links []struct{ Account, Action string } `json:"linked_actions"`
}

type account struct {
	Permissions []permission
	RAMQuota    integer `json:"ram_quota"`
	RAMUsage    integer `json:"ram_usage"`
	NetWeight   integer `json:"net_weight"`
}

// integer is in quotes if it is large.
type integer int64

func (n *integer) UnmarshalJSON(text []byte) error {
	return json.Unmarshal(bytes.Trim(text, `"`), (*int64)(n))
}

func (n node) account(t *testing.T, name string) account {
	t.Helper()
	return ask[account](t, n, "chain/get_account", fmt.Sprintf(`{"account_name":%q}`, name))
}

func (n node) hasAccount(t *testing.T, name string) bool {
	t.Helper()
	status, _ := n.post(t, "chain/get_account", fmt.Sprintf(`{"account_name":%q}`, name))
	return status == http.StatusOK
}

// permission is empty if the account has none of that name.
func (a account) permission(name string) permission {
	for _, p := range a.Permissions {
		if p.Name == name {
			return p
		}
	}
	return permission{}
}

// blockOf looks for a transaction in the blocks after one, and returns 0 if it is in none yet.
func (n node) blockOf(t *testing.T, id string, after uint32) uint32 {
	t.Helper()
	type receipt struct{ Trx struct{ ID string } }
	for number := n.info(t).Head; number > after; number-- {
		block := ask[struct{ Transactions []receipt }](t, n, "chain/get_block", fmt.Sprintf(`{"block_num_or_id":%d}`, number))
		if slices.ContainsFunc(block.Transactions, func(r receipt) bool { return r.Trx.ID == id }) {
			return number
		}
	}
	return 0
}
