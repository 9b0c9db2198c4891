package source

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/testkit"
)

// nodeos answers the given routes of /v1/chain, and any other with 404.
func nodeos(t *testing.T, replies map[string]string) (src *Source, notes []string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		reply, ok := replies[strings.TrimPrefix(r.URL.Path, "/v1/chain/")]
		if !ok {
			http.NotFound(w, r)
		}
		_, _ = io.WriteString(w, reply)
	}))
	t.Cleanup(server.Close)
	o := Options{Node: testkit.Must(client.New(server.URL)), Warn: func(note string) { notes = append(notes, note) }}
	return testkit.Must(Open(t.Context(), o)), notes
}

var privateChain = strings.Repeat("ab", 32)

func info(id, version string, earliest int, age time.Duration) string {
	return fmt.Sprintf(`{"chain_id":%q,"server_version_string":%q,"earliest_available_block_num":%d,"head_block_num":9,"head_block_time":%q}`,
		id, version, earliest, antelope.NewTimePoint(time.Now().Add(-age)))
}

func TestParametersComeFromTheNode(t *testing.T) {
	const config = `{"max_block_net_usage":1048576,"max_authority_depth":9,"max_inline_action_depth":8,"max_transaction_delay":60}`
	eos := publicchain.Known[0].ID.String()
	told := authz.Rules{AuthorityDepth: 9, InlineDepth: 8, LongestDelay: time.Minute}
	for name, c := range map[string]struct {
		id, route, reply string
		want             authz.Rules
		assumed          analysis.Parameter
	}{
		"Leap 3.2 and later": {privateChain, "get_consensus_parameters", `{"chain_config":` + config + `}`, told, 0},
		"an older node":      {privateChain, "get_table_rows", `{"rows":[{"data":` + config + `,"payer":"eosio"}],"more":false}`, told, 0},
		"no system contract": {privateChain, "get_table_rows", `{"rows":[],"more":false}`, authz.Rules{}, analysis.AuthorityDepth | analysis.LongestDelay},
		"a depth of 0":       {privateChain, "get_consensus_parameters", `{"chain_config":{"max_authority_depth":0}}`, authz.Rules{}, analysis.AuthorityDepth | analysis.LongestDelay},
		"a silent EOS node":  {eos, "", "", authz.Rules{NoDelays: true, AuthorityDepth: 10, InlineDepth: 10, LongestDelay: 45 * 24 * time.Hour}, 0},
		"EOS after a change": {eos, "get_consensus_parameters", `{"chain_config":` + config + `}`, authz.Rules{NoDelays: true, AuthorityDepth: 9, InlineDepth: 8, LongestDelay: time.Minute}, 0},
	} {
		src, _ := nodeos(t, map[string]string{"get_info": info(c.id, "v4.0.6", 1, 0), c.route: c.reply})
		if src.Rules() != c.want || src.World().Assumed != c.assumed {
			t.Errorf("%s: rules %+v, assuming %b", name, src.Rules(), src.World().Assumed)
		}
	}
}

func TestWhichNodesRefuseDelays(t *testing.T) {
	const stage1 = `{"activated_protocol_features":[{"specification":[{"name":"builtin_feature_codename","value":"DISABLE_DEFERRED_TRXS_STAGE_1"}]}]}`
	for _, c := range []struct {
		id, version string
		earliest    int
		features    string
		want        string
	}{
		{privateChain, "v2.0.13", 0, "", "accepts"},
		{privateChain, "v3.2.5", 1, "", "accepts"},
		{privateChain, "v4.0.6", 1, "", "accepts"},
		{privateChain, "v5.0.3wax02", 1, "", "refuses"},
		{privateChain, "leap-5.0.3", 1, "", "refuses"},
		{privateChain, "v1.2.2", 1, "", "refuses"},
		{privateChain, "spring v2.0.0-dev1.3", 1, "", "refuses"},
		{privateChain, "", 1, stage1, "refuses"},
		{privateChain, "", 1, `{"activated_protocol_features":[]}`, "assumed"},
		{publicchain.Known[0].ID.String(), "", 0, "", "refuses"},
	} {
		src, _ := nodeos(t, map[string]string{"get_info": info(c.id, c.version, c.earliest, 0), "get_activated_protocol_features": c.features})
		got := map[bool]string{false: "accepts", true: "refuses"}[src.Rules().NoDelays]
		if src.World().Assumed&analysis.Delays != 0 {
			got = "assumed"
		}
		if got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

func TestStaleHeadIsRemarkedOn(t *testing.T) {
	if _, notes := nodeos(t, map[string]string{"get_info": info(privateChain, "v1.2.2", 1, 0)}); len(notes) > 0 {
		t.Errorf("a live node: %q", notes)
	}
	_, notes := nodeos(t, map[string]string{"get_info": info(privateChain, "v1.2.2", 1, 180*24*time.Hour+time.Hour)})
	if len(notes) != 1 || !strings.Contains(notes[0], "is 180d old") {
		t.Errorf("a stale node: %q", notes)
	}
}
