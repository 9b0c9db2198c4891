package operate

import (
	"net"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/parameters"
)

func TestLoadSaysWhatTheCopyLacks(t *testing.T) {
	for accounts, want := range map[string]string{
		"{ann: {owner: eosio.null@active, active: app@eosio.code}, bob: {owner: ann@owner, active: eosio@active}}": "",
		"{ann: {owner: bob@owner, active: {threshold: 1, signers: [bob@active, cat@active]}, links_unknown: true}}": "" +
			"note: the loaded authorities name bob and cat, which this chain will lack, so nobody can sign for them; load them too\n" +
			"note: the source may omit links of ann, which this chain will lack\n",
	} {
		var said strings.Builder
		cmd := &cobra.Command{}
		cmd.SetIn(strings.NewReader("version: 1\naccounts: " + accounts))
		cmd.SetErr(&said)
		if err := (&genesisFlags{load: []string{"-"}}).adoptSources(t.Context(), cmd, &config{address: &net.TCPAddr{IP: net.IPv6loopback}}, &ledger.Genesis{}); err != nil || said.String() != want {
			t.Errorf("%s: %v\n%s", accounts, err, &said)
		}
	}
}

func TestLoadedRulesYieldToFlags(t *testing.T) {
	rules := authz.Rules{Dialect: antelope.Proton, ParentsSatisfy: true, NoDelays: true, AuthorityDepth: 10, InlineDepth: 9, LongestDelay: time.Hour}
	resulting := func(g ledger.Genesis) authz.Rules {
		adopt(&g, rules)
		return g.Parameters.Into(authz.Rules{Dialect: *g.Dialect, ParentsSatisfy: *g.ParentsSatisfy, NoDelays: *g.NoDelays})
	}
	if got := resulting(ledger.Genesis{}); got != rules {
		t.Errorf("without flags: %+v", got)
	}
	chosen := ledger.Genesis{Dialect: new(antelope.EOSIO), ParentsSatisfy: new(false), NoDelays: new(false), Parameters: new(parameters.Default())}
	if got := resulting(chosen); got != (authz.Checker{}).Rules() {
		t.Errorf("with flags: %+v", got)
	}
}

func TestLoadSaysWhatItAssumes(t *testing.T) {
	for chain, assumes := range map[string]bool{"": true, "chain: eos\n": false} {
		var said strings.Builder
		cmd := &cobra.Command{}
		cmd.SetIn(strings.NewReader("version: 1\n" + chain + "keys: {k: }\naccounts: {ann: {owner: {threshold: 2, signers: [k, wait 1d]}, active: k}}"))
		cmd.SetErr(&said)
		err := (&genesisFlags{load: []string{"-"}}).adoptSources(t.Context(), cmd, &config{address: &net.TCPAddr{IP: net.IPv6loopback}}, &ledger.Genesis{})
		if err != nil || strings.Contains(said.String(), "accepts delayed transactions") != assumes {
			t.Errorf("%q: %v\n%s", chain, err, &said)
		}
	}
}
