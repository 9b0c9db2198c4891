package permissions

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/topitest"
)

// An answer runs something while the question is open, and then says yes.
type answer func()

func (a answer) Read(p []byte) (int, error) {
	a()
	return copy(p, "y\n"), io.EOF
}

func TestTheChainChangesWhileApplyAsks(t *testing.T) {
	noWallet(t)
	chain := topitest.New(t)
	path := filepath.Join(t.TempDir(), "ann.yaml")
	if err := os.WriteFile(path, []byte("version: 1\naccounts: {ann: }"), 0o600); err != nil {
		t.Fatal(err)
	}
	var sends atomic.Int32
	node := front(chain, func() bool { return sends.Add(1) > 0 })
	defer node.Close()
	code, out := topi(answer(func() { chain.CreateAccount("ann") }), "apply", path, "-u", node.URL)
	if code != 1 || sends.Load() != 0 || !strings.Contains(out, "the chain has changed since the plan was made") {
		t.Errorf("exit %d after %d transactions:\n%s", code, sends.Load(), out)
	}
}

func TestChainsThatAFileIsNotFor(t *testing.T) {
	noWallet(t)
	own := antelope.KeyAuthority(testkit.Key("genesis").Public())
	public := topitest.New(t, topitest.WithChainID(publicchain.Known[0].ID))
	private := topitest.New(t, topitest.WithAccounts(authz.NewAccount(antelope.EOSIO.System(), own, own)))
	const real = "accounts: {ann: {owner: eosio@active, active: eosio@active}}"
	for _, c := range []struct {
		chain      *topitest.Chain
		file, want string
	}{
		{public, "accounts: {ann: }", "is not a development chain"},
		{private, "accounts: {ann: }", "is not a development chain"},
		{public, "chain: wax\n" + real, "the file is for the chain WAX"},
		{public, "dialect: wire\n" + real, "the file is in the wire dialect"},
	} {
		for _, args := range [][]string{{"plan", "-u"}, {"plan", "--from"}, {"apply", "--yes", "--allow-lockout", "-u"}, {"apply", "--unsigned", t.TempDir(), "-u"}} {
			code, out := topi(strings.NewReader("version: 1\n"+c.file), append(args, c.chain.URL(), "-")...)
			if code != 2 || !strings.Contains(out, c.want) {
				t.Errorf("%s of %q: exit %d:\n%s", args, c.file, code, out)
			}
		}
	}
	if _, out := topi(nil, "export", "eosio.null", "-u", public.URL()); !strings.Contains(out, "\nchain: eos\n") {
		t.Errorf("an export from a public chain should name it:\n%s", out)
	}
}

func TestExamplesCanBeApplied(t *testing.T) {
	noWallet(t)
	paths, _ := filepath.Glob(filepath.Join(testkit.Root(t), "examples", "*.yaml"))
	if len(paths) == 0 {
		t.Fatal("there are no examples")
	}
	for _, path := range paths {
		url := topitest.New(t).URL()
		if code, out := topi(nil, "apply", "--yes", path, "-u", url); code != 0 {
			t.Errorf("%s: exit %d:\n%s", path, code, out)
		}
	}
}
