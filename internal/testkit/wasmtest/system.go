package wasmtest

import "github.com/topi-auth/topi/antelope"

// ElectionPeriod is how many blocks apart the elections of SystemContract are.
const ElectionPeriod = 100

// SystemContract stands in for one. Its actions setparams, activate, setprods
// and setfins hand their data to the host, and setprods prints the answer. vote
// stores a packed schedule, which onblock proposes in every ElectionPeriod-th
// block. After sabotage, onblock fails once it has done that.
func SystemContract() []byte {
	m := Module{Pages: 1}
	call := func(function, signature string, arguments ...Code) Code {
		m.Imports = append(m.Imports, Function{Name: function, Signature: signature})
		return Call(len(m.Imports)-1, arguments...)
	}
	var (
		isZero, notNegative, remainder = Code{0x45}, Seq(I32(0), Code{0x4e}), Code{0x70}
		self, vote, sabotage           = Local(0), I64(1), I64(2)
	)
	on := func(action string, body ...Code) Code {
		return If(Seq(Local(2), I64(int64(antelope.MustName(action))), Equal64), body...)
	}
	data := Seq(I32(0), call("read_action_data", "ii:i", I32(0), I32(1<<15)))
	store := func(row Code) Code { return Seq(call("db_store_i64", "IIIIii:i", self, self, self, row, data), Drop) }
	find := func(row Code) Code { return call("db_find_i64", "IIII:i", self, self, self, row) }
	propose := func(schedule ...Code) Code {
		return call("set_proposed_producers_ex", "Iii:I", I64(1), Seq(schedule...))
	}
	m.Apply = Seq(
		on("setparams", call("set_parameters_packed", "ii", data)),
		on("activate", call("preactivate_feature", "i", data, Drop)),
		on("setprods", call("printi", "I", propose(data))),
		on("setfins", call("set_finalizers", "Iii", I64(0), data)),
		on("vote", store(vote)),
		on("sabotage", store(sabotage)),
		on("onblock",
			If(Seq(call("get_block_num", ":i"), I32(ElectionPeriod), remainder, isZero),
				If(Seq(find(vote), notNegative), propose(I32(0), call("db_get_i64", "iii:i", find(vote), I32(0), I32(1<<15))), Drop)),
			If(Seq(find(sabotage), notNegative), Unreachable)),
	)
	return m.Bytes()
}

// BootContract has only the action activate, and so needs only the first protocol feature.
func BootContract() []byte {
	return Module{
		Imports: []Function{{Name: "read_action_data", Signature: "ii:i"}, {Name: "preactivate_feature", Signature: "i"}},
		Pages:   1,
		Apply:   If(Seq(Local(2), I64(int64(antelope.MustName("activate"))), Equal64), Call(0, I32(0), I32(32)), Drop, Call(1, I32(0))),
	}.Bytes()
}
