package server

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

type raw []byte

func (r raw) Append(b []byte) []byte { return append(b, r...) }

func u64(n uint64) raw { return binary.LittleEndian.AppendUint64(nil, n) }

func TestAccount(t *testing.T) {
	n := funded(t)
	n.mint("5.00 ABC")
	link := func(contract, action, permission string) antelope.Action {
		return sketch.Native(&antelope.LinkAuth{Account: name("alice"), Contract: name(contract), Action: name(action), Permission: name(permission)}, "alice@active")
	}
	n.Send(link("bob", "z", "active"), link("bob", "", "active"), link("eosio.token", "open", "eosio.any"))
	n.Send(act.Call("eosio::setalimits", "eosio", name("alice"), u64(1<<33), u64(5), u64(7)))
	n.Post("get_account", `{"account_name":"alice"}`).Want(t, 200,
		"created", "2026-12-21T15:00:00.500",
		"core_liquid_balance", "100.0000 EOS",
		"permissions.0.linked_actions", `[{"account":"bob","action":"z"},{"account":"bob"}]`,
		"permissions.1.linked_actions", "[]",
		"eosio_any_linked_actions", `[{"account":"eosio.token","action":"open"}]`,
		"sysio_any_linked_actions", "absent",
		"cpu_weight", "7",
		"voter_info", "null")
	if body := string(n.Post("get_account", `{"account_name":"alice"}`).Body); !strings.Contains(body, `"ram_quota":"8589934592"`) {
		t.Errorf("a number above 32 bits is not quoted: %s", body)
	}
	n.Post("get_account", `{"account_name":"alice","expected_core_symbol":"2,ABC"}`).Want(t, 200, "core_liquid_balance", "5.00 ABC")
	n.Post("get_account", `{"account_name":"alice","expected_core_symbol":"4,ABC"}`).Want(t, 200, "core_liquid_balance", "absent")
	n.Do("GET", "get_account?account_name=bob", "").Want(t, 200, "account_name", "bob", "net_limit.max", "-1")
	n.Post("get_account", `{"account_name":"Alice"}`).Want(t, 400, "error.name", "invalid_http_request")
	n.Post("get_account", `{"account_name":["alice"]}`).Want(t, 400, "error.details.0.message", "Unable to parse valid input from POST body: \"account_name\" cannot be a JSON array")
	for _, endpoint := range []string{"get_account", "get_abi", "get_raw_abi", "get_code", "get_code_hash", "get_raw_code_and_abi"} {
		n.Post(endpoint, `{"account_name":"nobody"}`).Want(t, 500,
			"error.what", "unspecified", "error.details.0.file", "http_plugin.cpp", "error.details.0.message", "unknown key…")
	}
}

// freeRAM writes table rows as a contract would, and bills nobody.
type freeRAM struct{ *store.Overlay }

func (f freeRAM) State() store.Writer                { return f.Overlay }
func (freeRAM) ChargeRAM(antelope.Name, int64) error { return nil }

func (n *node) insert(kind tables.Kind, code, scope, table string, rows ...tables.Row) {
	commit, err := n.chain.Store.Update(func(o *store.Overlay) (err error) {
		for i := 0; i < len(rows) && err == nil; i++ {
			rows[i].Payer = name(code)
			err = tables.Index{ID: tables.ID{Code: name(code), Scope: name(scope), Table: name(table)}, Kind: kind}.Insert(freeRAM{o}, rows[i])
		}
		return err
	})
	if err != nil || commit.Wait(n.T.Context()) != nil {
		n.T.Fatal(err)
	}
}

func TestAccountRowsOfTheSystemContract(t *testing.T) {
	n := funded(t)
	rows := []struct{ field, scope, table, typ string }{
		{"total_resources", "alice", "userres", "user_resources"},
		{"self_delegated_bandwidth", "alice", "delband", "delegated_bandwidth"},
		{"refund_request", "alice", "refunds", "refund_request"},
		{"voter_info", "eosio", "voters", "voter_info"},
		{"rex_info", "eosio", "rexbal", "rex_balance"},
	}
	def := &abi.Def{Version: "eosio::abi/1.1"}
	for _, r := range rows {
		def.Structs = append(def.Structs, abi.Struct{Name: r.typ, Fields: []abi.Field{{Name: r.typ, Type: "name"}}})
		n.insert(tables.Primary, "eosio", r.scope, r.table, tables.Row{Primary: uint64(name("alice")), Data: name(r.table).Append(nil)})
	}
	n.Send(sketch.Native(&antelope.SetABI{Account: name("eosio"), ABI: def.Append(nil)}, "eosio@active"))
	for _, r := range rows {
		n.Post("get_account", `{"account_name":"alice"}`).Want(t, 200, r.field+"."+r.typ, r.table)
		n.Post("get_account", `{"account_name":"bob"}`).Want(t, 200, r.field, "null")
	}
}

func TestDialects(t *testing.T) {
	key := antelope.DevelopmentKey().Public()
	for d, prefix := range map[antelope.Dialect]string{antelope.EOSIO: "EOS6", antelope.Proton: "PUB_K1_6", antelope.Wire: "SYS6"} {
		n := start(t, ledger.Genesis{Dialect: &d}, Options{})
		system := d.System().String()
		n.Post("get_info", "").Want(t, 200, "head_block_producer", system)
		n.Post("get_account", `{"account_name":"`+system+`"}`).Want(t, 200,
			"permissions.0.required_auth.keys.0.key", prefix+"…", system+"_any_linked_actions", "[]")
		n.Post("get_producers", `{"json":true}`).Want(t, 200, "rows.0.owner", system, "rows.0.producer_key", prefix+"…")
		n.Post("get_producer_schedule", "").Want(t, 200, "active.producers.0.authority.1.keys.0.key", prefix+"…")
		transaction := testchain.JSON(antelope.Transaction{Actions: []antelope.Action{act.Call("a::b", system)}})
		for _, spelling := range []string{key.String(), antelope.Wire.FormatKey(key), "FIO" + antelope.EOSIO.FormatKey(key)[3:]} {
			n.Post("get_accounts_by_authorizers", `{"keys":["`+spelling+`"]}`).Want(t, 200, "accounts.0.authorizing_key", prefix+"…")
			n.Post("get_required_keys", `{"available_keys":["`+spelling+`"],"transaction":`+transaction+"}").Want(t, 200, "required_keys.0", prefix+"…")
		}
		n.Post("get_required_keys", `{"available_keys":[],"transaction":`+transaction+"}").Want(t, 401, "error.code", "3090003")
	}
}

func TestAuthorizers(t *testing.T) {
	heavy := antelope.Authority{Threshold: 2, Accounts: []antelope.LevelWeight{{Level: antelope.MustLevel("eosio@active"), Weight: 2}}}
	n := start(t, ledger.Genesis{Accounts: []*authz.Account{
		authz.NewAccount(name("alice"), antelope.LevelAuthority(antelope.MustLevel("eosio@owner")), heavy),
	}}, Options{})
	ask := func(accounts string) testchain.Reply {
		return n.Post("get_accounts_by_authorizers", `{"accounts":`+accounts+"}")
	}
	ask(`["eosio",{"actor":"eosio"}]`).Want(t, 200, "accounts.#", "5", "accounts.0.account_name", "eosio.prods",
		"accounts.3", `{"account_name":"alice","permission_name":"active","authorizing_account":{"actor":"eosio","permission":"active"},"weight":2,"threshold":2}`,
		"accounts.4.permission_name", "owner")
	ask(`[{"actor":"eosio","permission":"owner"}]`).Want(t, 200, "accounts.#", "1")
	ask(`[{"actor":"eosio","permision":"owner"}]`).Want(t, 400)
	ask(`[{"permission":"owner"}]`).Want(t, 400)
	ask(`["a"`+strings.Repeat(`,"a"`, limits.QueryKeys-1)+"]").Want(t, 200, "accounts", "[]")
	ask(`["a"`+strings.Repeat(`,"a"`, limits.QueryKeys)+"]").Want(t, 400)
}

func TestTables(t *testing.T) {
	n := funded(t)
	n.mint("1 A")
	n.mint("2 B")
	rows := func(more string) testchain.Reply {
		return n.Post("get_table_rows", `{"code":"eosio.token","scope":"alice","table":"accounts"`+more+"}")
	}
	rows(`,"json":true,"limit":-1`).Want(t, 200, "rows.#", "3", "more", "false")
	rows(`,"json":"true","limit":"1","lower_bound":66,"upper_bound":null`).Want(t, 200, "rows", `[{"balance":"2 B"}]`, "more", "true", "next_key", "5459781")
	rows(`,"json":1,"reverse":true,"show_payer":true,"limit":1`).Want(t, 200, "rows", `[{"data":{"balance":"100.0000 EOS"},"payer":"alice"}]`, "next_key", "66")
	rows(`,"limit":1`).Want(t, 200, "rows.0", "01000000000000000041000000000000")
	rows(`,"limit":2.0`).Want(t, 200, "rows.#", "2")
	rows(`,"limit":18446744073709551615`).Want(t, 200, "rows.#", "3")
	rows(`,"limit":"many"`).Want(t, 400)
	rows(`,"limit":"NaN"`).Want(t, 400)
	rows(`,"table":"nothing"`).Want(t, 500, "error.name", "contract_table_query_exception")
	rows(`,"code":"nobody"`).Want(t, 500, "error.name", "account_query_exception")
	n.Post("get_table_by_scope", `{"code":"eosio.token","table":"stat","limit":1}`).Want(t, 200, "rows.0.count", "1", "more", "...........42")

	n.Post("get_currency_balance", `{"code":"eosio.token","account":"alice","symbol":null}`).Want(t, 200, "", `["1 A","2 B","100.0000 EOS"]`)
	n.Post("get_currency_balance", `{"code":"eosio.token","account":"alice","symbol":"b"}`).Want(t, 200, "", `["2 B"]`)
	n.Post("get_currency_balance", `{"code":"bob","account":"alice"}`).Want(t, 500, "error.name", "contract_table_query_exception")
	n.Post("get_currency_stats", `{"code":"eosio.token","symbol":"b"}`).Want(t, 200, "", `{"B":{"supply":"2 B","max_supply":"2 B","issuer":"alice"}}`)
	n.Post("get_currency_stats", `{"code":"eosio.token","symbol":"NONE"}`).Want(t, 200, "", "{}")
}

func TestPageEndsWhereRowsGrowLarge(t *testing.T) {
	n := funded(t)
	def := &abi.Def{
		Version: "eosio::abi/1.1", Tables: []abi.Table{{Name: name("rows"), IndexType: "i64", Type: "row"}},
		Structs: []abi.Struct{{Name: "row", Fields: []abi.Field{{Name: strings.Repeat("x", 16000), Type: "bool"}}}},
	}
	n.Send(sketch.Native(&antelope.SetABI{Account: name("bob"), ABI: def.Append(nil)}, "bob@active"))
	rows := make([]tables.Row, 300)
	for i := range rows {
		rows[i] = tables.Row{Primary: uint64(i), Data: []byte{1}}
	}
	n.insert(tables.Primary, "bob", "bob", "rows", rows...)
	page := n.Post("get_table_rows", `{"json":true,"code":"bob","scope":"bob","table":"rows","limit":1000}`)
	page.Want(t, 200, "more", "true", "next_key", page.Get("rows.#"))
}

func TestBlocks(t *testing.T) {
	n := funded(t)
	sent := n.Send(pay("1.0000 EOS", "hi"))
	id, num := sent.Get("transaction_id"), sent.Get("processed.block_num")
	status := func() testchain.Reply { return n.Post("get_transaction_status", `{"id":"`+id+`"}`) }
	status().Want(t, 200, "state", "LOCALLY_APPLIED", "block_id", "absent")
	n.Post("get_block", `{"block_num_or_id":`+num+"}").Want(t, 400, "message", "Unknown Block")

	n.chain.Advance(time.Second)
	block := n.Post("get_block", `{"block_num_or_id":"`+num+`"}`).Want(t, 200,
		"transactions.3.trx.id", id, "transactions.3.trx.transaction.actions.0.data.memo", "hi", "timestamp", sent.Get("processed.block_time"))
	blockID := block.Get("id")
	status().Want(t, 200, "state", "IRREVERSIBLE", "block_id", blockID, "block_number", num)
	n.Post("get_transaction_id", block.Get("transactions.3.trx.transaction")).Want(t, 200, "", id)
	n.Post("get_transaction_status", `{"id":"`+blockID+`"}`).Want(t, 200, "state", "UNKNOWN")
	n.Post("get_block", `{"block_num_or_id":"`+blockID+`"}`).Want(t, 200, "", string(block.Body))
	n.Post("get_block_info", `{"block_num":`+num+"}").Want(t, 200, "id", blockID, "ref_block_prefix", block.Get("ref_block_prefix"))
	n.Post("get_block_header", `{"block_num_or_id":`+num+"}").Want(t, 200, "signed_block_header.previous", block.Get("previous"))
	n.Post("get_block_header", `{"include_extensions":true,"block_num_or_id":`+num+"}").Want(t, 200, "block_extensions", "[]")
	n.Post("get_raw_block", `{"block_num_or_id":`+num+"}").Want(t, 200, "previous", block.Get("previous"), "id", "absent",
		"transactions.3.status", "executed", "transactions.3.trx.0", "1", "transactions.3.trx.1.packed_trx", block.Get("transactions.3.trx.packed_trx"))
	n.Post("get_block_header_state", `{"block_num_or_id":362}`).Want(t, 200, "header.previous", blockID, "id", n.Post("get_info", "").Get("head_block_id"))
	if _, err := antelope.ParseSignature(block.Get("producer_signature")); err != nil {
		t.Error(err)
	}
	for numOrID, want := range map[string]string{
		"0": "unknown_block_exception", fmt.Sprint(uint64(1<<32 + 361)): "unknown_block_exception",
		blockID[:8] + strings.Repeat("0", 56): "unknown_block_exception", "deadbeef": "unknown_block_exception", "head": "block_id_type_exception", "": "block_id_type_exception",
	} {
		if got := n.Post("get_block", `{"block_num_or_id":"`+numOrID+`"}`).Get("error.name"); got != want {
			t.Errorf("block %q gives %s, want %s", numOrID, got, want)
		}
	}
}

func TestEmptyABIHashMatchesNothing(t *testing.T) {
	start(t, ledger.Genesis{}, Options{}).Post("get_raw_abi", `{"account_name":"eosio.null","abi_hash":""}`).Want(t, 200, "abi", "")
}

func TestABIs(t *testing.T) {
	n := funded(t)
	token := n.Post("get_raw_abi", `{"account_name":"eosio.token"}`)
	packed, _ := base64.StdEncoding.DecodeString(token.Get("abi"))
	n.Send(sketch.Native(&antelope.SetABI{Account: name("bob"), ABI: packed}, "bob@active"))
	n.Post("get_raw_code_and_abi", `{"account_name":"bob"}`).Want(t, 200, "abi", token.Get("abi"), "wasm", "")
	n.Post("get_raw_abi", `{"account_name":"bob","abi_hash":"`+token.Get("abi_hash")+`"}`).Want(t, 200, "abi", "absent")
	n.Post("get_raw_abi", `{"account_name":"alice"}`).Want(t, 200, "abi", "", "abi_hash", "e3b0c442…")
	n.Post("get_abi", `{"account_name":"alice"}`).Want(t, 200, "abi", "absent")
	n.Post("get_code", `{"account_name":"bob"}`).Want(t, 200, "abi.tables.0.name", "accounts")

	const args = `{"from":"alice","to":"bob","quantity":"1.0000 EOS","memo":"hi"}`
	data := pay("1.0000 EOS", "hi").Data.String()
	n.Post("abi_json_to_bin", `{"code":"bob","action":"transfer","args":`+args+"}").Want(t, 200, "binargs", data)
	n.Post("abi_bin_to_json", `{"code":"bob","action":"transfer","binargs":"`+data+`"}`).Want(t, 200, "args", args)
	n.Post("abi_bin_to_json", `{"code":"bob","action":"transfer","binargs":"00"}`).Want(t, 500, "error.name", "unpack_exception")
	n.Post("abi_json_to_bin", `{"code":"alice","action":"transfer","args":{}}`).Want(t, 500, "error.name", "abi_not_found_exception")
}

func TestProtocolFeatures(t *testing.T) {
	n := start(t, ledger.Genesis{}, Options{})
	const endpoint, rows = "get_activated_protocol_features", "activated_protocol_features"
	n.Post(endpoint, "").Want(t, 200, rows+".#", "10", "more", "10")
	n.Post(endpoint, `{"lower_bound":10}`).Want(t, 200, rows+".1.specification.0.value", "WEBAUTHN_KEY", "more", "absent")
	n.Post(endpoint, `{"upper_bound":3,"reverse":true,"limit":3}`).Want(t, 200, rows+".0.dependencies.#", "1", "more", "0")
	n.Post(endpoint, `{"lower_bound":2,"search_by_block_num":true}`).Want(t, 200, rows, "[]")
}

func TestConsensusParameters(t *testing.T) {
	start(t, ledger.Genesis{}, Options{}).Post("get_consensus_parameters", "").Want(t, 200,
		"chain_config.max_block_net_usage", "1048576", "chain_config.max_transaction_delay", "3888000",
		"chain_config.max_inline_action_depth", "4", "chain_config.max_authority_depth", "6",
		"wasm_config.max_mutable_global_bytes", "1024", "wasm_config.max_call_depth", "251")
}

func TestRegisteredProducers(t *testing.T) {
	n := funded(t)
	def := &abi.Def{
		Version: "eosio::abi/1.1",
		Tables:  []abi.Table{{Name: producersTable, IndexType: "i64", Type: "producer"}, {Name: globalTable, IndexType: "i64", Type: "global"}},
		Structs: []abi.Struct{
			{Name: "producer", Fields: []abi.Field{{Name: "owner", Type: "name"}}},
			{Name: "global", Fields: []abi.Field{{Name: "total_producer_vote_weight", Type: "float64"}}},
		},
	}
	n.Send(sketch.Native(&antelope.SetABI{Account: name("eosio"), ABI: def.Append(nil)}, "eosio@active"))
	n.insert(tables.Primary, "eosio", "eosio", "global", tables.Row{Primary: uint64(globalTable), Data: u64(math.Float64bits(3))})
	for owner, votes := range map[string]float64{"alice": 1, "bob": 2} {
		n.insert(tables.Primary, "eosio", "eosio", "producers", tables.Row{Primary: uint64(name(owner)), Data: name(owner).Append(nil)})
		n.insert(tables.IndexDouble, "eosio", "eosio", "producers", tables.Row{Primary: uint64(name(owner)), Data: u64(math.Float64bits(-votes))})
	}
	n.Post("get_producers", `{"json":true,"limit":1,"lower_bound":""}`).Want(t, 200, "rows", `[{"owner":"bob"}]`, "more", "alice", "total_producer_vote_weight", "3.0…")
	n.Post("get_producers", `{"lower_bound":"alice"}`).Want(t, 200, "rows", `["0000000000855c34"]`, "more", "")
}
