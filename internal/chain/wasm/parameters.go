package wasm

import (
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/parameters"
)

func parameterFunctions() hostFunctions {
	return hostFunctions{
		"get_blockchain_parameters_packed": {"ii:i", inspect, getBlockchainParameters},
		"set_blockchain_parameters_packed": {"ii", administer, void(setBlockchainParameters)},
		"get_parameters_packed":            {"iiii:i", inspect, getParameters},
		"set_parameters_packed":            {"ii", administer, void(setParameters)},
		"get_wasm_parameters_packed":       {"iii:i", inspect, getWASMParameters},
		"set_wasm_parameters_packed":       {"ii", administer, void(setWASMParameters)},
	}
}

func getWASMParameters(r *run, a args) uint64 {
	r.spend(costLookup)
	packed, err := packedLimits(r.host.State())
	r.check(err)
	return r.copyIfFits(r.buffer(a, 0), packed)
}

func setWASMParameters(r *run, a args) {
	packed := decode(r, r.kept(a, 0), func(d *antelope.Decoder) []byte { return d.Raw(len(defaultLimits)) })
	if version := binary.LittleEndian.Uint32(packed); version != 0 {
		r.failf(fault.WASMConfigUnknownVersion, "set_wasm_parameters_packed: Unknown version: %d", version)
	}
	r.spend(costWrite)
	r.host.State().Set([]byte(limitsKey), packed)
}

// parameters returns the chain's, packed, for the caller to change.
func (r *run) parameters() []byte {
	r.spend(costLookup)
	return r.host.Parameters().Append(nil)
}

func (r *run) storeParameters(packed []byte) {
	r.spend(costWrite)
	changed, _ := parameters.Unpack(packed) // it came from r.parameters
	r.check(r.host.SetParameters(changed))
}

func getBlockchainParameters(r *run, a args) uint64 {
	buffer := r.buffer(a, 0)
	if len(buffer) > 0 && len(buffer) < parameters.FirstVersionSize {
		return 0
	}
	return r.copyIfFits(buffer, r.parameters()[:parameters.FirstVersionSize])
}

func setBlockchainParameters(r *run, a args) {
	packed := r.parameters()
	copy(packed, decode(r, r.buffer(a, 0), func(d *antelope.Decoder) []byte { return d.Raw(parameters.FirstVersionSize) }))
	r.storeParameters(packed)
}

// eachParameter reads a list that starts each item with a parameter's id, and
// visits that parameter's field in packed.
func (r *run) eachParameter(list, packed []byte, visit func(d *antelope.Decoder, id byte, field []byte)) (count int) {
	return decode(r, list, func(d *antelope.Decoder) int {
		fields := parameters.Fields()
		seen := make([]bool, len(fields))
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
			visit(d, byte(id), packed[fields[id].Start:fields[id].End])
		}
		return n
	})
}

func getParameters(r *run, a args) uint64 {
	out := []byte{0}
	count := r.eachParameter(r.buffer(a, 0), r.parameters(), func(_ *antelope.Decoder, id byte, field []byte) {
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
	packed := r.parameters()
	r.eachParameter(r.buffer(a, 0), packed, func(d *antelope.Decoder, _ byte, field []byte) { copy(field, d.Raw(len(field))) })
	r.storeParameters(packed)
}
