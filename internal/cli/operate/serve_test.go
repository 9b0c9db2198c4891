package operate_test

import (
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

func wantRefusal(t *testing.T, want string, args ...string) {
	t.Helper()
	cmd := command(t, args...)
	if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(out), want) {
		t.Errorf("serve %q exits with %d and says %q, want %q", args, cmd.ProcessState.ExitCode(), out, want)
	}
}

func TestSignalsStopCleanly(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send these signals")
	}
	t.Parallel()
	dir := t.TempDir()
	for i, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		p := start(t, "--data", dir)
		p.Send(act.NewAccount(act.Name("a", i)))
		if !p.exists(act.Name("a", 0)) {
			t.Error("the account is gone")
		}
		if err := p.cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if err := p.cmd.Wait(); err != nil {
			t.Errorf("after %v: %v", signal, err)
		}
	}
}

func TestDirectoryKeepsItsChain(t *testing.T) {
	t.Parallel()
	dir, id := t.TempDir(), strings.Repeat("ab", 32)
	p := start(t, "--data", dir, "--dialect", "wire", "--chain-id", id)
	wantRefusal(t, "in use by another topi process; stop that one", "--data", dir)
	wantRefusal(t, "choose another address with --listen", "--memory", "--listen", strings.TrimPrefix(p.URL, "http://"))
	p.kill()
	wantRefusal(t, "--dialect=wire, which cannot change to proton", "--data", dir, "--dialect", "proton")
	wantRefusal(t, "--no-delays=false", "--data", dir, "--no-delays")
	wantRefusal(t, "--parents-satisfy=false", "--data", dir, "--parents-satisfy")
	wantRefusal(t, "--chain-id="+id, "--data", dir, "--chain-id", strings.Repeat("cd", 32))
	wantRefusal(t, "--genesis-key=PUB_", "--data", dir, "--genesis-key", act.Key("alice").Public().String())
	wantRefusal(t, "--core-symbol=", "--data", dir, "--core-symbol", "2,ABC")
	start(t, "--data", dir).Post("get_info", "").Want(t, 200, "chain_id", id, "head_block_producer", "sysio")
}

func TestReplicaNeedsItsDatabase(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "FORMAT"), []byte("topi replica 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, "kept in PostgreSQL; start with --postgres", "--data", dir)
}

func TestBadFlagsCreateNothing(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "chain")
	for want, args := range map[string][]string{
		"choose eosio, proton, wire or wire-current": {"--dialect", "eos"},
		"--chain-id":                 {"--chain-id", "abc"},
		"private key":                {"--genesis-key", act.Key("alice").WIF()},
		"--core-symbol":              {"--core-symbol", "4,sys!"},
		"is not an origin":           {"--cors-origin", "localhost:5173"},
		"write it as 127.0.0.1:8888": {"--listen", "8888"},
		"--tls-cert and --tls-key":   {"--tls-cert", "absent.pem", "--tls-key", "absent.pem"},
		"choose text or json":        {"--log-format", "xml"},
		"absent.json":                {"--load", "absent.json"},
		"[data memory]":              {"--memory"},
		"--data is empty":            {"--data", ""},
	} {
		wantRefusal(t, want, append([]string{"--data", dir}, args...)...)
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("the directory was created")
	}
}

// Every run here is refused before it listens.
func TestDevelopmentKeyStaysOnLoopback(t *testing.T) {
	t.Parallel()
	dir, own := t.TempDir(), antelope.KeyAuthority(act.Key("own").Public())
	public := []string{"--data", dir, "--listen", ":0"}
	wantRefusal(t, "--genesis-key", public...)
	// That left no chain behind, so the advice can be followed.
	start(t, "--data", dir, "--genesis-key", own.Keys[0].Key.String()).kill()

	dir = t.TempDir()
	public[1] = dir
	replace := func(account string, active antelope.Authority) {
		p := start(t, "--data", dir)
		defer p.kill()
		name := antelope.MustName(account)
		owner := antelope.Level{Actor: name, Permission: antelope.Owner}
		p.Send(
			antelope.EOSIO.Action(&antelope.UpdateAuth{Account: name, Permission: antelope.Active, Parent: antelope.Owner, Authority: active}, owner),
			antelope.EOSIO.Action(&antelope.UpdateAuth{Account: name, Permission: antelope.Owner, Authority: own}, owner))
	}
	replace("eosio", antelope.LevelAuthority(antelope.MustLevel("eosio.token@active")))
	wantRefusal(t, "it controls eosio, eosio.msig, and so", public...)
	replace("eosio.token", own)
	wantRefusal(t, "it controls eosio.msig, and so", public...)
}

func TestTLSAndOrigins(t *testing.T) {
	t.Parallel()
	// httptest has a certificate for 127.0.0.1, and a client that trusts it.
	donor := httptest.NewTLSServer(http.NotFoundHandler())
	defer donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(t.TempDir(), "both.pem")
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := os.WriteFile(file, both, 0o600); err != nil {
		t.Fatal(err)
	}
	p := start(t, "--memory", "--tls-cert", file, "--tls-key", file, "--cors-origin", "HTTPS://App.example:443/wallet/", "--allow-host", "chain.example:8888")
	p.HTTP = donor.Client()
	if !strings.HasPrefix(p.URL, "https://") {
		t.Fatalf("it listens on %s", p.URL)
	}
	reply := p.Post("get_info", "", "Origin", "https://app.example", "Host", "chain.example").Want(t, 200)
	if got := reply.Header.Get("Access-Control-Allow-Origin"); got != "https://app.example" {
		t.Errorf("the allowed origin is %q", got)
	}
}

func TestLoadSavedAccounts(t *testing.T) {
	t.Parallel()
	first := start(t, "--memory")
	first.Send(act.NewAccount("alice"))
	saved := first.Post("get_account", `{"account_name":"alice"}`)
	file := filepath.Join(t.TempDir(), "alice.json")
	if err := os.WriteFile(file, saved.Body, 0o600); err != nil {
		t.Fatal(err)
	}
	p := start(t, "--memory", "--load", file)
	p.Post("get_account", `{"account_name":"alice"}`).Want(t, 200, "permissions", saved.Get("permissions"))
	p.Send(act.Call("alice::ping", "alice"))
}

func TestDefaultDirectory(t *testing.T) {
	home := t.TempDir()
	t.Setenv("TOPI_HOME", home)
	start(t).kill()
	if _, err := os.Stat(filepath.Join(home, "chain", "FORMAT")); err != nil {
		t.Error(err)
	}
}

func TestServeMountsThePageAndTheQuestions(t *testing.T) {
	t.Parallel()
	p := start(t, "--memory")
	for path, want := range map[string]string{
		"/account/eosio": "text/html", "/v1/topi/graph?accounts=eosio&format=png": "image/png",
	} {
		if got := p.Do("GET", path, "").Want(t, 200).Header.Get("Content-Type"); !strings.HasPrefix(got, want) {
			t.Errorf("%s is %s", path, got)
		}
	}
}
