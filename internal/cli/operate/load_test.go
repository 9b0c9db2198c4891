package operate

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/chain/ledger"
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
		if err := load(t.Context(), cmd, []string{"-"}, &ledger.Genesis{}, true); err != nil || said.String() != want {
			t.Errorf("%s: %v\n%s", accounts, err, &said)
		}
	}
}
