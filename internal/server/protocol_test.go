package server

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func TestProducerAPI(t *testing.T) {
	n := start(t, ledger.Genesis{Bare: new(true)}, Options{Hosts: []string{"proxy.example"}})
	schedule := func(numbers ...features.Number) testchain.Reply {
		var p scheduledFeatures
		for _, number := range numbers {
			p.Digests = append(p.Digests, features.ByNumber(number).Digest)
		}
		return n.Post(producerPath+"schedule_protocol_feature_activations", testchain.JSON(p))
	}
	first := features.ByNumber(features.Preactivate).Digest.String()
	n.Post(producerPath+"get_supported_protocol_features", "").Want(t, 201, "0.feature_digest", first,
		"0.subjective_restrictions.preactivation_required", "false", "22.subjective_restrictions.preactivation_required", "true")
	if r := n.Post("get_consensus_parameters", ""); strings.Contains(r.Get(""), "return_value") || strings.Contains(r.Get(""), "wasm") {
		t.Errorf("a bare chain has the parameters %s", r.Get(""))
	}
	schedule(features.ReturnValue).Want(t, 500, "error.code", "3250000")
	schedule(features.Preactivate, features.Preactivate).Want(t, 500, "error.code", "3170010")
	schedule(features.Preactivate).Want(t, 201, "result", "ok")
	n.Post(producerPath+"get_scheduled_protocol_feature_activations", "").Want(t, 201, "protocol_features_to_activate.0", first)
	n.Post("get_activated_protocol_features", "").Want(t, 200, "activated_protocol_features", "[]")
	n.chain.Advance(ledger.BlockInterval)
	n.Post("get_activated_protocol_features", "").Want(t, 200, "activated_protocol_features.0.activation_block_num", "362")
	schedule(features.Preactivate).Want(t, 500, "error.code", "3250000")

	for host, server := range map[string]*Server{"proxy.example": n.server, "localhost": New(n.chain.Ledger, Options{AnyHost: true})} {
		reply := httptest.NewRecorder()
		server.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, "http://"+host+producerPath+"paused", nil))
		if reply.Code != http.StatusForbidden {
			t.Errorf("as %s: status %d", host, reply.Code)
		}
	}
}

func TestRepliesFollowTheSystemContract(t *testing.T) {
	n := funded(t)
	n.chain.Deploy("eosio", wasmtest.SystemContract(), nil)
	n.Post("get_finalizer_info", "").Want(t, 200, "active_finalizer_policy", "null", "last_tracked_votes", "[]")
	const authorityDepth = 16
	key := producers.BLSKey(strings.Repeat("k", 96))
	n.Send(
		act.Call("eosio::setparams", "eosio", act.Raw{1, authorityDepth, 9, 0}),
		act.Call("eosio::activate", "eosio", act.Raw(features.ByNumber(features.DisableDeferred1).Digest[:])),
		act.Call("eosio::setprods", "eosio", producers.Schedule{producers.WithKey(name("bob"), antelope.DevelopmentKey().Public())}),
		act.Call("eosio::setfins", "eosio", producers.Policy{Threshold: 1, Finalizers: []producers.Finalizer{{Description: "bob", Weight: 1, Key: key}}}),
	)
	n.Post("get_consensus_parameters", "").Want(t, 200, "chain_config.max_authority_depth", "9")
	n.Post("get_producer_schedule", "").Want(t, 200, "active.version", "0", "proposed.producers.0.producer_name", "bob")
	n.Post("get_finalizer_info", "").Want(t, 200, "pending_finalizer_policy.generation", "1")

	n.chain.Advance(2 * ledger.BlockInterval)
	n.Post("get_producer_schedule", "").Want(t, 200, "active.version", "1", "active.producers.0.producer_name", "bob", "proposed", "null")
	n.Post("get_block_header_state", `{"block_num_or_id":362}`).Want(t, 200, "header.producer", "bob", "header.schedule_version", "1", "active_schedule.version", "1")
	n.Post("get_block", `{"block_num_or_id":361}`).Want(t, 200, "producer", "eosio", "schedule_version", "0")
	n.Post("get_producers", `{"json":true}`).Want(t, 200, "rows.0.owner", "bob")
	n.Post("get_finalizer_info", "").Want(t, 200, "active_finalizer_policy.finalizers.0.public_key", key.String(), "pending_finalizer_policy", "null")
	if info := n.Post("get_info", "").Want(t, 200, "head_block_producer", "bob"); !strings.Contains(info.Get("server_full_version_string"), "no-delays") {
		t.Errorf("the version is %s", info.Get("server_full_version_string"))
	}
	src, done, err := n.server.Source(httptest.NewRequest(http.MethodGet, "/", nil))
	if err != nil {
		t.Fatal(err)
	}
	defer done()
	if rules := src.Rules(); rules.AuthorityDepth != 9 || !rules.NoDelays {
		t.Errorf("questions go by %+v", rules)
	}
}
