package abi

import (
	"strings"

	"github.com/topi-auth/topi/antelope"
)

// Native returns the ABI of the actions that a node itself implements on the
// system account: newaccount, updateauth and the rest. The caller may change it.
func Native(d antelope.Dialect) *Def {
	def := &Def{
		Version: d.System().String() + "::abi/1.0",
		Types: []Alias{
			{"account_name", "name"}, {"permission_name", "name"}, {"action_name", "name"}, {"table_name", "name"},
			{"transaction_id_type", "checksum256"}, {"block_id_type", "checksum256"}, {"weight_type", "uint16"},
		},
	}
	add := func(name, base, fields string) {
		s := Struct{Name: name, Base: base}
		for f := range strings.SplitSeq(fields, ", ") {
			name, typ, _ := strings.Cut(f, " ")
			s.Fields = append(s.Fields, Field{Name: name, Type: typ})
		}
		def.Structs = append(def.Structs, s)
	}
	action := func(name, fields string) {
		add(name, "", fields)
		def.Actions = append(def.Actions, Action{Name: antelope.MustName(name), Type: name})
	}
	add("permission_level", "", "actor account_name, permission permission_name")
	add("action", "", "account account_name, name action_name, authorization permission_level[], data bytes")
	add("extension", "", "type uint16, data bytes")
	add("transaction_header", "", "expiration time_point_sec, ref_block_num uint16, ref_block_prefix uint32, "+
		"max_net_usage_words varuint32, max_cpu_usage_ms uint8, delay_sec varuint32")
	add("transaction", "transaction_header", "context_free_actions action[], actions action[], transaction_extensions extension[]")
	add("producer_key", "", "producer_name account_name, block_signing_key public_key")
	add("producer_schedule", "", "version uint32, producers producer_key[]")
	add("block_header", "", "timestamp uint32, producer account_name, confirmed uint16, previous block_id_type, "+
		"transaction_mroot checksum256, action_mroot checksum256, schedule_version uint32, "+
		"new_producers producer_schedule?, header_extensions extension[]")
	add("key_weight", "", "key public_key, weight weight_type")
	add("permission_level_weight", "", "permission permission_level, weight weight_type")
	authority := "threshold uint32, keys key_weight[], accounts permission_level_weight[]"
	if d.HasWaits() {
		add("wait_weight", "", "wait_sec uint32, weight weight_type")
		authority += ", waits wait_weight[]"
	}
	add("authority", "", authority)
	action("newaccount", "creator account_name, name account_name, owner authority, active authority")
	action("setcode", "account account_name, vmtype uint8, vmversion uint8, code bytes")
	action("setabi", "account account_name, abi bytes")
	action("updateauth", "account account_name, permission permission_name, parent permission_name, auth authority")
	action("deleteauth", "account account_name, permission permission_name")
	action("linkauth", "account account_name, code account_name, type action_name, requirement permission_name")
	action("unlinkauth", "account account_name, code account_name, type action_name")
	if d != antelope.WireCurrent { // it has no delayed transactions
		action("canceldelay", "canceling_auth permission_level, trx_id transaction_id_type")
		action("onerror", "sender_id uint128, sent_trx bytes")
	}
	action("onblock", "header block_header")
	return def
}
