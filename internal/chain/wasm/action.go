package wasm

import (
	"bytes"
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

func actionFunctions() hostFunctions {
	return hostFunctions{
		"read_action_data":        {"ii:i", anyone, func(r *run, a args) uint64 { return r.copyOut(r.buffer(a, 0), r.call.Action.Data) }},
		"action_data_size":        {":i", anyone, func(r *run, _ args) uint64 { return fromInt(len(r.call.Action.Data)) }},
		"current_receiver":        {":I", anyone, func(r *run, _ args) uint64 { return uint64(r.call.Receiver) }},
		"get_sender":              {":I", state, func(r *run, _ args) uint64 { return uint64(r.call.Sender) }},
		"set_action_return_value": {"ii", state, void(setReturnValue)},

		"require_recipient": {"I", state, void(func(r *run, a args) {
			r.spend(costSchedule)
			r.check(r.host.Notify(a.name(0)))
		})},
		"send_inline":              {"ii", state, void(func(r *run, a args) { r.check(r.host.SendInline(r.inlineAction(a))) })},
		"send_context_free_inline": {"ii", state, void(func(r *run, a args) { r.check(r.host.SendContextFree(r.inlineAction(a))) })},
		// Today's chains keep these two, and do nothing.
		"send_deferred": {"iIiii", state, void(func(r *run, a args) {
			r.bytes(a.u32(0), 16)
			r.buffer(a, 2)
		})},
		"cancel_deferred": {"i:i", state, void(func(r *run, a args) { r.bytes(a.u32(0), 16) })},

		"current_time":     {":I", state, func(r *run, _ args) uint64 { return uint64(r.call.Now) }},
		"publication_time": {":I", state, func(r *run, _ args) uint64 { return uint64(r.call.Published) }},
		"get_block_num":    {":i", anyone, func(r *run, _ args) uint64 { return uint64(r.call.BlockNum) }},

		"is_account":                {"I:i", state, isAccount},
		"get_account_creation_time": {"I:I", state, func(r *run, a args) uint64 { return uint64(r.account(a.name(0)).Created) }},
		"get_code_hash":             {"Iiii:i", state, getCodeHash},

		"eosio_assert":         {"ii", anyone, void(assert)},
		"eosio_assert_message": {"iii", anyone, void(func(r *run, a args) { r.assert(a.u32(0) != 0, r.buffer(a, 1)) })},
		"eosio_assert_code":    {"iI", anyone, void(assertCode)},
		"eosio_exit":           {"i", anyone, void(func(r *run, _ args) { r.check(errExit) })},
		"abort":                {"", anyone, void(func(r *run, _ args) { r.failf(fault.AbortCalled, "abort() called") })},
	}
}

func setReturnValue(r *run, a args) {
	value := r.kept(a, 0)
	if most := r.host.Parameters().ReturnValueBytes; len(value) > int(most) && !r.call.ReadOnly {
		r.failf(fault.ActionReturnValue, "the action's return value has %d bytes; the limit is %d", len(value), most)
	}
	r.host.SetReturnValue(value)
}

// decode reads a value that a contract has packed.
func decode[T any](r *run, packed []byte, read func(*antelope.Decoder) T) T {
	r.spend(int64(len(packed)) * costPerDecodedByte)
	d := antelope.NewDecoder(packed)
	value := read(d)
	if err := d.Err(); err != nil {
		kind, _ := fault.KindOf(err)
		r.failf(kind, "contract %s gave %s data that cannot be read: %w", r.call.Receiver, r.function, err)
	}
	return value
}

func (r *run) inlineAction(a args) antelope.Action {
	r.spend(costSchedule)
	return decode(r, r.kept(a, 0), (*antelope.Decoder).Action)
}

func (r *run) findAccount(name antelope.Name) (contracts.AccountInfo, bool) {
	r.spend(costLookup)
	info, ok, err := r.host.Account(name)
	r.check(err)
	return info, ok
}

func (r *run) account(name antelope.Name) contracts.AccountInfo {
	info, ok := r.findAccount(name)
	if !ok {
		r.failf(fault.ActionValidate, "account '%s' does not exist", name)
	}
	return info
}

func isAccount(r *run, a args) uint64 {
	_, ok := r.findAccount(a.name(0))
	return fromBool(ok)
}

func getCodeHash(r *run, a args) uint64 {
	const version, vmType, vmVersion = 0, 0, 0
	info, _ := r.findAccount(a.name(0))
	packed := binary.LittleEndian.AppendUint64([]byte{version}, info.CodeSequence)
	return r.copyIfFits(r.buffer(a, 2), append(append(packed, info.CodeHash[:]...), vmType, vmVersion))
}

func assert(r *run, a args) { r.assert(a.u32(0) != 0, r.text(a.u32(1))) }

func (r *run) assert(holds bool, message []byte) {
	if !holds {
		message = message[:min(len(message), limits.AssertMessageBytes)]
		r.check(contracts.Assertion(string(bytes.ToValidUTF8(message, []byte("\uFFFD")))))
	}
}

func assertCode(r *run, a args) {
	switch holds, code := a.u32(0) != 0, contracts.AssertCode(a[1]); {
	case holds:
	case code >= contracts.GenericCode:
		r.failf(fault.RestrictedErrorCode, "eosio_assert_code called with reserved error code: %d", code)
	default:
		r.check(fault.AssertCode.Wrap(code))
	}
}
