package wasm

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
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

// setting is a packed structure in the store.
type setting struct {
	key     string
	initial []byte
}

func words(values ...uint32) (packed []byte) {
	for _, v := range values {
		packed = binary.LittleEndian.AppendUint32(packed, v)
	}
	return packed
}

// chainSetting starts as nodeos's defaults.
var chainSetting = setting{"wchain", words(
	1<<20, 0, 1000, 1<<19, 12, 500, 20, 100, // NET; the first has 64 bits
	200_000, 1000, limits.TransactionWork/limits.WorkPerMicrosecond, 100, // CPU
	3600, 600, uint32(limits.TransactionDelay/time.Second), // times
	512<<10, 4|limits.AuthorityDepth<<16, // inline size; two depths of 16 bits
	limits.ReturnValueBytes,
)}

// parameterOffsets are where chainSetting's fields start, by id, then its end.
var parameterOffsets = [...]int{0, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64, 66, 68, 72}

// firstVersionSize leaves out the field that was added later.
const firstVersionSize = 68

var wasmSetting = setting{"wwasm", words(
	0, // the version
	limits.WASMGlobalBytes, limits.WASMTableEntries, limits.WASMSectionEntries, limits.WASMDataBytes,
	limits.WASMLocalBytes, limits.WASMNesting, limits.WASMSymbolBytes, limits.WASMCodeBytes, limits.WASMCodeBytes,
	limits.WASMPages, limits.WASMCallDepth,
)}

// setting returns a copy that the caller may change.
func (r *run) setting(s setting) []byte {
	r.spend(costLookup)
	packed, err := r.host.State().Get([]byte(s.key))
	switch r.check(err); {
	case packed == nil:
		packed = s.initial
	case len(packed) != len(s.initial):
		r.failf(fault.Database, "the stored record %q is damaged", s.key)
	}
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
