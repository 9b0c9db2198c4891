package parameters

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/authz"
)

// The id of a nodeos that is started without a genesis file.
const defaultID = "8a34ec7df1b8cd06ff4a8abbaa7cc50300823350cadc59ab296cb00d104d2b8f"

const deep = `{"initial_timestamp": "2026-01-01T00:00:00.000", "initial_configuration": {"max_authority_depth": 10}}`

func TestSpellingsOfAGenesisFile(t *testing.T) {
	want, err := ParseGenesis([]byte(deep))
	if err != nil || want.Chain.AuthorityDepth != 10 || want.Chain.InlineDepth != 4 {
		t.Fatalf("%+v, %v", want, err)
	}
	for _, text := range []string{
		"\ufeff" + strings.ReplaceAll(deep, ", ", ",\r\n"),
		"\xff\xfe" + strings.Join(strings.Split(deep, ""), "\x00") + "\x00",
		"```json\n" + deep + "\n```",
		strings.Replace(deep, "10}", `"10"}`, 1),
		strings.Replace(deep, "10}", `1e1}`, 1),
		strings.Replace(deep, "10}", "10,\n},", 1),
		strings.Replace(deep, ".000", "Z", 1),
		strings.Replace(deep, "{", `{"initial_chain_id": "00", "initial_key": "PUB_K1_6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5BoDq63",`, 1),
	} {
		if got, err := ParseGenesis([]byte(text)); err != nil || got.ChainID() != want.ChainID() || got.Ignored != nil {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func TestTheIDOfEOS(t *testing.T) {
	g, err := ParseGenesis([]byte(`{"initial_timestamp": "2018-06-08T08:08:08.888", "initial_key": "EOS7EarnUhcyYqmdnPon8rm7mBCTnBoot6o7fE2WzjvEX2TdggbL3",
		"initial_configuration": {"max_inline_action_size": 4096}}`))
	if err != nil || g.ChainID().String() != "aca376f206b8fc25a6ed44dbdc66547c36c6c33e3a119ffbeaef943642f0e906" {
		t.Errorf("%+v, %v", g, err)
	}
}

func TestWhatNodeosIgnores(t *testing.T) {
	g, err := ParseGenesis([]byte(`{"note": 1, "initial_configuration": {"Max_authority_depth": 9, "max_action_return_value_size": 1}}`))
	if err != nil || g.ChainID().String() != defaultID || g.Chain != Default() {
		t.Fatalf("%+v, %v", g, err)
	}
	if got := fmt.Sprint(g.Ignored); got != "[note initial_configuration.Max_authority_depth initial_configuration.max_action_return_value_size]" {
		t.Errorf("ignored %s", got)
	}
}

func TestBadGenesisFiles(t *testing.T) {
	configured := func(fields string) string { return `{"initial_configuration": {` + fields + `}}` }
	for text, want := range map[string]string{
		`[]`:                  "is not a JSON object",
		`{"chain_id": "00"}`:  "not a genesis file",
		`{"initial_key": 5}`:  "initial_key: 5 is not a string",
		`{"initial_key": ""}`: "initial_key: ",
		`{"initial_timestamp": "0000-00-00T00:00:00.000"}`:               "is not a time",
		`{"initial_configuration": null}`:                                "initial_configuration: null is not a JSON object",
		configured(`"max_authority_depth": 65536`):                       "max_authority_depth: 65536 is not a whole number from 0 to 65535",
		configured(`"max_authority_depth": -1`):                          "not a whole number",
		configured(`"max_authority_depth": 1.5`):                         "not a whole number",
		configured(`"net_usage_leeway": null`):                           "not a whole number",
		configured(`"max_authority_depth": 0`):                           "max_authority_depth is 0, and must be at least 1",
		configured(`"max_block_cpu_usage": 100000`):                      "max_transaction_cpu_usage is 150000, and must be less than max_block_cpu_usage",
		configured(`"context_free_discount_net_usage_den": 0`):           "must be at least 1",
		configured(`"max_authority_depth": 7, "max_authority_depth": 8`): "is given twice",
	} {
		if _, err := ParseGenesis([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestRulesSurviveAsParameters(t *testing.T) {
	if For(authz.Rules{}) != Default() {
		t.Error("the default rules are not the default parameters")
	}
	for _, rules := range []authz.Rules{{AuthorityDepth: 10, InlineDepth: 9, LongestDelay: time.Hour}, {AuthorityDepth: 1, InlineDepth: -1, LongestDelay: -1}} {
		if got := For(rules).Into(authz.Rules{}); got != rules {
			t.Errorf("got %+v, want %+v", got, rules)
		}
	}
}

func FuzzParseGenesis(f *testing.F) {
	f.Add([]byte(deep))
	f.Add([]byte(`{"initial_key": "EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV", "initial_configuration": {"max_block_net_usage": "1e7"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		g, err := ParseGenesis(data)
		if err != nil {
			return
		}
		if again, ok := Unpack(g.Chain.Append(nil)); !ok || again != g.Chain || again.Validate() != nil || g.Key.IsZero() {
			t.Errorf("accepted %+v", g)
		}
	})
}
