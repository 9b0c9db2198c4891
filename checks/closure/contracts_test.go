package closure

import (
	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	wasm "github.com/topi-auth/topi/internal/testkit/wasmtest"
)

var (
	// forwarder sends the data of its action forward, a packed action, inline.
	forwarder = contract(func(m *module) wasm.Code {
		return on("forward", m.call("send_inline", "ii", wasm.I32(dataAt), size))
	})

	// wrapper stands in for eosio.wrap: with its own account's authority, exec sends any action.
	wrapper = contract(func(m *module) wasm.Code {
		return on("exec", m.call("require_auth", "I", self), m.call("send_inline", "ii", wasm.I32(dataAt), size))
	})

	// idle is somebody else's contract, and sends nothing.
	idle = contract(func(*module) wasm.Code { return nil })

	// relay is a privileged contract that does for an account whatever its active
	// could do. Its data is a list of that one level, and a transaction of one action.
	relay = contract(func(m *module) wasm.Code {
		const list, header, extensions = 17, 15, 1
		const transaction, action = dataAt + list, dataAt + list + header
		return on("relay",
			m.call("require_auth", "I", at(dataAt+1)),
			m.assert(at(dataAt+9), name("active"), wasm.Equal64),
			m.assert(m.call("check_transaction_authorization", "iiiiii:i",
				wasm.I32(transaction), sizeLess(list), wasm.I32(0), wasm.I32(0), wasm.I32(dataAt), wasm.I32(list))),
			m.call("send_inline", "ii", wasm.I32(action), sizeLess(list+header+extensions)))
	})

	// limiter is a system contract with setpriv and change limits of up to three names.
	// As the real one does, it wants each edit to end in the permission that it declares.
	limiter = contract(func(m *module) wasm.Code {
		const emptyLimit, row = 10, 10_000
		const allowed, barred = row + 10, row + 11
		account, table := at(dataAt), name("limitauthchg")
		found := m.call("db_find_i64", "IIII:i", self, self, table, account)
		limited := wasm.Seq(found, wasm.I32(0), atLeast)
		by := wasm.Seq(sizeLess(8-dataAt), wasm.Load64)
		lists := func(start int32) wasm.Code {
			is := func(n int32) wasm.Code { return wasm.Seq(at(start+8*n), by, wasm.Equal64) }
			return wasm.Seq(is(0), is(1), either, is(2), either)
		}
		allows := wasm.Seq(wasm.I32(allowed-1), loadByte)
		check := wasm.If(limited,
			m.call("require_auth2", "II", account, by),
			m.call("db_get_i64", "iii:i", found, wasm.I32(row), wasm.I32(64)), wasm.Drop,
			wasm.If(allows, m.assert(lists(allowed))),
			wasm.If(wasm.Seq(allows, not), m.assert(lists(barred), not)))
		return wasm.Seq(
			on("setpriv", m.call("require_auth", "I", self), m.call("set_privileged", "Ii", account, wasm.I32(dataAt+8), loadByte)),
			on("limitauthchg",
				m.call("require_auth", "I", account),
				wasm.If(limited, m.call("db_remove_i64", "i", found)),
				wasm.If(wasm.Seq(size, wasm.I32(emptyLimit+1), atLeast), // the byte before the data is the row's version
					m.call("db_store_i64", "IIIIii:i", self, table, account, account, wasm.I32(0), sizeLess(-dataAt)), wasm.Drop)),
			on("updateauth", check), on("deleteauth", check), on("linkauth", check), on("unlinkauth", check))
	})
)

// limiterABI lists the table by which a source knows that the chain has change limits.
func limiterABI() []byte {
	def := abi.Native(dialect)
	def.Tables = append(def.Tables, abi.Table{Name: analysis.LimitAuthChg, IndexType: "i64", Type: "bytes"})
	return def.Append(nil)
}

// An action's data is read to dataAt, and its size is stored at sizeAt.
const dataAt, sizeAt = 1, 9000

var (
	not, atLeast, either, loadByte = wasm.Code{0x45}, wasm.Code{0x4e}, wasm.Code{0x72}, wasm.Code{0x2d, 0, 0}

	self = wasm.Local(0)
	size = wasm.Seq(at(sizeAt), wasm.Code{0xa7})
)

func at(address int32) wasm.Code { return wasm.Seq(wasm.I32(address), wasm.Load64) }
func name(text string) wasm.Code { return wasm.I64(int64(antelope.MustName(text))) }
func sizeLess(n int32) wasm.Code { return wasm.Seq(size, wasm.I32(n), wasm.Sub32) }

func on(action string, body ...wasm.Code) wasm.Code {
	return wasm.If(wasm.Seq(wasm.Local(2), name(action), wasm.Equal64), body...)
}

// A module imports the functions that it calls.
type module struct{ wasm.Module }

func (m *module) call(function, signature string, arguments ...wasm.Code) wasm.Code {
	m.Imports = append(m.Imports, wasm.Function{Name: function, Signature: signature})
	return wasm.Call(len(m.Imports)-1, arguments...)
}

func (m *module) assert(condition ...wasm.Code) wasm.Code {
	return m.call("eosio_assert", "ii", wasm.Seq(condition...), wasm.I32(0))
}

func contract(apply func(*module) wasm.Code) []byte {
	m := &module{wasm.Module{Pages: 1}}
	read := m.call("read_action_data", "ii:i", wasm.I32(dataAt), wasm.I32(8000))
	m.Apply = wasm.Seq(wasm.I32(sizeAt), read, wasm.Extend, wasm.Store64, apply(m))
	return m.Bytes()
}
