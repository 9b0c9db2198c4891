package wasm

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/fault"
)

// What the privileged functions need, as they read or write.
const (
	inspect    = state | privileged
	administer = inspect | writable
)

func privilegedFunctions() hostFunctions {
	return hostFunctions{
		"is_privileged": {"I:i", inspect, func(r *run, a args) uint64 { return fromBool(r.account(a.name(0)).Privileged) }},
		"set_privileged": {"Ii", administer, void(func(r *run, a args) {
			r.spend(costWrite)
			r.check(r.host.SetPrivileged(a.name(0), a.u32(1) != 0))
		})},
		"get_resource_limits": {"Iiii", inspect, void(func(r *run, a args) {
			limits := r.account(a.name(0)).Limits
			for i, limit := range []int64{limits.RAM, limits.NET, limits.CPU} {
				r.putUint64(a.u32(1+i), uint64(limit))
			}
		})},
		"set_resource_limits": {"IIII", administer, void(func(r *run, a args) {
			r.spend(costWrite)
			r.check(contracts.SetLimits(r.host, a.name(0), contracts.Limits{RAM: int64(a[1]), NET: int64(a[2]), CPU: int64(a[3])}))
		})},

		"get_active_producers":      {"ii:i", state, getActiveProducers},
		"set_proposed_producers":    {"ii:I", administer, func(r *run, a args) uint64 { return r.proposeProducers(keysFormat, r.buffer(a, 0)) }},
		"set_proposed_producers_ex": {"Iii:I", administer, func(r *run, a args) uint64 { return r.proposeProducers(a[0], r.buffer(a, 1)) }},
		"set_finalizers":            {"Iii", administer, void(setFinalizers)},

		"is_feature_activated": {"i:i", state, func(r *run, a args) uint64 { return fromBool(r.host.FeatureActive(r.digest(a))) }},
		"preactivate_feature":  {"i", administer, void(func(r *run, a args) { r.check(r.host.Preactivate(r.digest(a))) })},
		"is_feature_active":    {"I:i", inspect, func(*run, args) uint64 { return fromBool(false) }},
		"activate_feature": {"I", inspect, void(func(r *run, _ args) {
			r.failf(fault.ProtocolFeature, "activate_feature activates nothing on any chain; use preactivate_feature")
		})},
	}
}

func getActiveProducers(r *run, a args) uint64 {
	schedule, err := r.host.Producers()
	r.check(err)
	r.spend(costSeek + costPerCall*int64(len(schedule)))
	var names []byte
	for _, p := range schedule {
		names = p.Name.Append(names)
	}
	return r.copyOut(r.buffer(a, 0), names)
}

// The formats of a proposed schedule.
const (
	keysFormat = iota
	authoritiesFormat
)

func (r *run) proposeProducers(format uint64, packed []byte) uint64 {
	r.spend(costWrite + costPerKeptByte*int64(len(packed)))
	version, err := r.host.ProposeProducers(decode(r, packed, func(d *antelope.Decoder) producers.Schedule {
		if format == keysFormat {
			return producers.DecodeKeys(d)
		}
		schedule, ok := producers.Decode(d)
		if !ok || format != authoritiesFormat {
			r.failf(fault.WASMExecution, "%s was given a schedule in an unknown format", r.function)
		}
		return schedule
	}))
	r.check(err)
	return uint64(version)
}

func setFinalizers(r *run, a args) {
	if a[0] != 0 {
		r.failf(fault.WASMExecution, "set_finalizers was given a policy in the unknown format %d", a[0])
	}
	r.spend(costWrite)
	r.check(r.host.ProposeFinalizers(decode(r, r.kept(a, 1), producers.DecodePolicy)))
}

func (r *run) digest(a args) antelope.Checksum256 {
	r.spend(costLookup)
	return antelope.Checksum256(r.bytes(a.u32(0), 32))
}
