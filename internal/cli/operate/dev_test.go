package operate_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/operate"
	"github.com/topi-auth/topi/internal/devkeys"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

const eosID = "aca376f206b8fc25a6ed44dbdc66547c36c6c33e3a119ffbeaef943642f0e906"

func TestDevPrintsTheKeysOfItsAccounts(t *testing.T) {
	t.Parallel()
	p := start(t, "--dev")
	const app = "http://localhost:5173"
	if got := p.Post("get_info", "", "Origin", app).Header.Get("Access-Control-Allow-Origin"); got != app {
		t.Errorf("the allowed origin is %q", got)
	}
	p.Post("send_transaction", "", "Origin", "https://other.example").Want(t, 403)
	for _, a := range devkeys.Accounts() {
		key := permfile.ThrowawayKey(a.KeyName())
		if key.Public() != a.Key {
			t.Errorf("the key of %s is listed as %s, and is %s", a.Name, a.Key, key.Public())
		}
		if !regexp.MustCompile(a.Name.String() + ` +10000.0000 EOS +` + key.WIF()).MatchString(p.banner) {
			t.Errorf("the banner lacks %s:\n%s", a.Name, p.banner)
		}
	}
	if !strings.Contains(p.banner, antelope.DevelopmentKey().WIF()) {
		t.Errorf("the banner lacks the development key:\n%s", p.banner)
	}
}

func TestPlainBannerSaysWhetherThereIsAToken(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	start(t, "--dev", "--data", dir).kill()
	for want, p := range map[string]*process{
		"there is none yet of the core symbol 4,EOS; 'topi serve --dev'": start(t, "--memory"),
		"the core symbol is 4,EOS":                                       start(t, "--data", dir),
	} {
		if !strings.Contains(p.banner, want) || strings.Contains(p.banner, "private") {
			t.Errorf("want %q and no private key in:\n%s", want, p.banner)
		}
	}
}

func TestDevFundsADirectoryOnce(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := start(t, "--dev", "--data", dir)
	first.Send(act.Transfer("eosio", "bob", "5.0000 EOS", ""))
	first.kill()

	again := start(t, "--dev", "--data", dir)
	again.Post("get_currency_stats", `{"code":"eosio.token","symbol":"EOS"}`).Want(t, 200, "EOS.supply", "10050000.0000 EOS")
	again.Post("/v1/topi/dev/save", "").Want(t, 403)
	if !regexp.MustCompile(`alice +10000.0000 EOS.*\n +bob +10005.0000 EOS`).MatchString(again.banner) {
		t.Errorf("the balances are not the chain's:\n%s", again.banner)
	}
	again.kill()

	verify := operate.Commands()[3]
	verify.SetArgs([]string{"--data", dir})
	verify.SetOut(new(strings.Builder))
	if err := verify.Execute(); err != nil {
		t.Errorf("topi verify: %v", err)
	}
}

func TestDevLeavesAnExistingChainAlone(t *testing.T) {
	t.Parallel()
	dir, public := t.TempDir(), t.TempDir()
	start(t, "--data", dir).kill()
	wantRefusal(t, "has none of the accounts of --dev", "--dev", "--data", dir)
	if start(t, "--data", dir).exists("alice") {
		t.Error("alice was created")
	}
	start(t, "--data", public, "--chain-id", eosID).kill()
	wantRefusal(t, "cannot have the id of", "--dev", "--data", public)
}

// Every run here is refused before it listens.
func TestDevIsRefusedWhereItsKeysCouldMatter(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "chain")
	for want, args := range map[string][]string{
		"--listen must be on loopback": {"--listen", ":0"},
		"cannot have the id of":        {"--chain-id", eosID},
		"leave out --postgres":         {"--postgres", "postgres://127.0.0.1:1/none"},
		"leave out --genesis-key":      {"--genesis-key", act.Key("own").Public().String()},
		"too many decimals":            {"--core-symbol", "18,WEI"},
		"leave out --bare":             {"--bare"},
		"leave out --data":             {"--impersonate"},
	} {
		wantRefusal(t, want, append([]string{"--dev", "--data", dir}, args...)...)
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("the directory was created")
	}
}
