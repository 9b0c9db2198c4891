package proposals_test

import (
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestAProposalIsNamedAsPeoplePasteIt(t *testing.T) {
	// Each with the chain that it says it is on.
	for text, chain := range map[string]string{
		"al.ice/pay":     "",
		" al.ice pay\n":  "",
		"“al.ice/pay”.":  "",
		"`al.ice/pay/`,": "",
		"http://127.0.0.1:8888/proposal/al.ice/pay?as=bob@active#approve":          "",
		"https://local.bloks.io/msig/al.ice/pay?nodeUrl=https%3A%2F%2Fexample.com": "",
		"https://eosauthority.com/approvals/al.ice/pay":                            "",
		"https://eosauthority.com/approval/view?scope=al.ice&name=pay&lnc=en":      "",
		"https://bloks.io/msig/al.ice/pay":                                         "eos",
		"<HTTPS://www.bloks.io/msig/al.ice/pay/>":                                  "eos",
		"wax.bloks.io/msig/al.ice/pay":                                             "wax",
		"https://unicove.com/en/vaulta/msig/al.ice/pay/actions":                    "eos",
		"(https://unicove.com/jungle4/msig/al.ice/pay).":                           "jungle4",
		"https://eosauthority.com/msig/al.ice/pay?network=telos":                   "telos",
		"https://kylin.eosx.io/tools/msig/proposal?proposer=al.ice&name=pay":       "kylin",
		"https://msig.app/wax/al.ice/pay":                                          "wax",
	} {
		if id, err := proposals.ParseIDOn(text, antelope.Checksum256{1}); err != nil || id.Path() != "al.ice/pay" {
			t.Errorf("%q on a private chain: %s, %v", text, id, err)
		}
		for _, atHand := range publicchain.Known {
			_, err := proposals.ParseIDOn(text, atHand.ID)
			if other := chain != "" && chain != atHand.Alias; (err != nil) != other {
				t.Errorf("%q on %s: %v", text, atHand.Name, err)
			}
		}
	}
	if id := testkit.Must(proposals.ParseID("https://bloks.io/msig/msig/proposal")); id.Path() != "msig/proposal" {
		t.Errorf("names that are also words of the link give %s", id)
	}
	for text, want := range map[string]string{
		"https://explorer.telos.net/proposal/pay": "does not name both",
		"https://bloks.io/account/alice":          "does not name both",
		"https://bloks.io/msig/alice":             "does not name both",
		"https://%/msig/alice/pay":                "does not name both",
		"https://bloks.io/msig/Alice/pay":         "Alice",
		"out/msig/alice/pay":                      "write PROPOSER/NAME",
	} {
		if id, err := proposals.ParseID(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %s, %v", text, id, err)
		}
	}
}
