package wasm

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/features"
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

		// The system account is the only producer, whatever is proposed.
		"get_active_producers": {"ii:i", state, func(r *run, a args) uint64 {
			return r.copyOut(r.buffer(a, 0), r.call.Dialect.System().Append(nil))
		}},
		"set_proposed_producers":    {"ii:I", administer, func(r *run, a args) uint64 { return r.propose(a, 0) }},
		"set_proposed_producers_ex": {"Iii:I", administer, func(r *run, a args) uint64 { return r.propose(a, 1) }},
		"set_finalizers":            {"Iii", administer, func(r *run, a args) uint64 { return r.propose(a, 1) }},

		"is_feature_activated": {"i:i", state, func(r *run, a args) uint64 { return fromBool(isActive(r.digest(a))) }},
		"preactivate_feature": {"i", administer, void(func(r *run, a args) {
			if digest := r.digest(a); !isActive(digest) {
				r.failf(fault.ProtocolFeature, "topi does not have the protocol feature %s; those it has are always active", digest)
			}
		})},
		"is_feature_active": {"I:i", inspect, func(*run, args) uint64 { return fromBool(false) }},
		"activate_feature": {"I", inspect, void(func(r *run, _ args) {
			r.failf(fault.ProtocolFeature, "activate_feature activates nothing on any chain; use preactivate_feature")
		})},
	}
}

// propose answers as a node does when a schedule changes nothing.
func (r *run) propose(a args, i int) uint64 {
	const unchanged = 1<<64 - 1
	r.buffer(a, i)
	return unchanged
}

func (r *run) digest(a args) antelope.Checksum256 {
	r.spend(costLookup)
	return antelope.Checksum256(r.bytes(a.u32(0), 32))
}

// isActive also counts the two features by which later nodes made deferred
// transactions from contracts do nothing.
func isActive(digest antelope.Checksum256) bool {
	switch digest.String() {
	case "fce57d2331667353a0eac6b4209b67b843a7262a848af0a49a6e2fa9f6584eb4",
		"09e86cb0accf8d81c9e85d34bea4b925ae936626d00c984e4691186891f5bc16":
		return true
	}
	return slices.ContainsFunc(features.All(), func(f features.Feature) bool { return f.Digest == digest })
}
