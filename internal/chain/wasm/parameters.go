package wasm

import (
	"bytes"
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// A system contract sets the chain's parameters and expects to read them back.
// They are stored for that alone: topi's own limits do not follow them.

func parameterFunctions() hostFunctions {
	return hostFunctions{
		"get_blockchain_parameters_packed": {"ii:i", inspect, getBlockchainParameters},
		"set_blockchain_parameters_packed": {"ii", administer, void(func(r *run, a args) {
			packed := r.setting(chainSetting)
			copy(packed, decode(r, r.buffer(a, 0), func(d *antelope.Decoder) []byte { return d.Raw(firstVersionSize) }))
			r.store(chainSetting, packed)
		})},
		"get_parameters_packed":      {"iiii:i", inspect, getParameters},
		"set_parameters_packed":      {"ii", administer, void(setParameters)},
		"get_wasm_parameters_packed": {"iii:i", inspect, func(r *run, a args) uint64 { return r.copyIfFits(r.buffer(a, 0), r.setting(wasmSetting)) }},
		"set_wasm_parameters_packed": {"ii", administer, void(func(r *run, a args) {
			packed := decode(r, r.kept(a, 0), func(d *antelope.Decoder) []byte { return d.Raw(len(wasmSetting.initial)) })
			if version := binary.LittleEndian.Uint32(packed); version != 0 {
				r.failf(fault.WASMConfigUnknownVersion, "set_wasm_parameters_packed: Unknown version: %d", version)
			}
			r.store(wasmSetting, packed)
		})},
	}
}

// parameterOffsets are where chainSetting's fields start, by id, then its end.
var parameterOffsets = [...]int{0, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64, 66, 68, 72}

// firstVersionSize leaves out the field that was added later.
const firstVersionSize = 68

// setting returns a copy that the caller may change.
func (r *run) setting(s setting) []byte {
	r.spend(costLookup)
	packed, err := s.read(r.host.State())
	r.check(err)
	return bytes.Clone(packed)
}

func (r *run) store(s setting, packed []byte) {
	r.spend(costWrite)
	r.host.State().Set([]byte(s.key), packed)
}

func getBlockchainParameters(r *run, a args) uint64 {
	buffer := r.buffer(a, 0)
	if len(buffer) > 0 && len(buffer) < firstVersionSize {
		return 0
	}
	return r.copyIfFits(buffer, r.setting(chainSetting)[:firstVersionSize])
}

// eachParameter reads a list that starts each item with a parameter's id, and
// visits that parameter's field in packed.
func (r *run) eachParameter(list, packed []byte, visit func(d *antelope.Decoder, id byte, field []byte)) (count int) {
	return decode(r, list, func(d *antelope.Decoder) int {
		var seen [len(parameterOffsets) - 1]bool
		n := d.Count(1)
		for range n {
			id := d.VarUint32()
			if d.Err() != nil {
				break
			}
			if id >= uint32(len(seen)) || seen[id] {
				r.failf(fault.ConfigParse, "%s: parameter id %d is unknown or repeated", r.function, id)
			}
			seen[id] = true
			visit(d, byte(id), packed[parameterOffsets[id]:parameterOffsets[id+1]])
		}
		return n
	})
}

func getParameters(r *run, a args) uint64 {
	out := []byte{0}
	count := r.eachParameter(r.buffer(a, 0), r.setting(chainSetting), func(_ *antelope.Decoder, id byte, field []byte) {
		out = append(append(out, id), field...)
	})
	out[0] = byte(count)
	buffer := r.buffer(a, 2)
	if len(buffer) > 0 && len(buffer) < len(out) {
		r.failf(fault.ConfigParse, "get_parameters_packed: buffer size is smaller than %d", len(out))
	}
	return r.copyOut(buffer, out)
}

func setParameters(r *run, a args) {
	packed := r.setting(chainSetting)
	r.eachParameter(r.buffer(a, 0), packed, func(d *antelope.Decoder, _ byte, field []byte) { copy(field, d.Raw(len(field))) })
	r.store(chainSetting, packed)
}
