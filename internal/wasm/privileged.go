package wasm

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/contracts"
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

		"is_feature_activated": {"i:i", state, func(r *run, a args) uint64 { return fromBool(features[r.digest(a).String()]) }},
		"preactivate_feature": {"i", administer, void(func(r *run, a args) {
			if digest := r.digest(a); !features[digest.String()] {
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

func (r *run) digest(a args) antelope.Checksum256 { return antelope.Checksum256(r.bytes(a.u32(0), 32)) }

// features are the digests of the protocol features that are always active.
var features = map[string]bool{
	"0ec7e080177b2c02b278d5088611686b49d739925a92d9bfcacd7fc6b74053bd": true, // PREACTIVATE_FEATURE
	"1a99a59d87e06e09ec5b028a9cbb7749b4a5ad8819004365d02dc4379a8b7241": true, // ONLY_LINK_TO_EXISTING_PERMISSION
	"ef43112c6543b88db2283a2e077278c315ae2c84719a8b25f25cc88565fbea99": true, // REPLACE_DEFERRED
	"4a90c00d55454dc5b059055ca213579c6ea856967712a56017487886a4d4cc0f": true, // NO_DUPLICATE_DEFERRED_ID
	"e0fb64b1085cc5538970158d05a009c24e276fb94e1a0bf6a528b48fbc4ff526": true, // FIX_LINKAUTH_RESTRICTION
	"68dcaa34c0517d19666e6b33add67351d8c5f69e999ca1e37931bc410a297428": true, // DISALLOW_EMPTY_PRODUCER_SCHEDULE
	"ad9e3d8f650687709fd68f4b90b41f7d825a365b02c23a636cef88ac2ac00c43": true, // RESTRICT_ACTION_TO_SELF
	"8ba52fe7a3956c5cd3a656a3174b931d3bb2abb45578befc59f283ecd816a405": true, // ONLY_BILL_FIRST_AUTHORIZER
	"2652f5f96006294109b3dd0bbde63693f55324af452b799ee137a81a905eed25": true, // FORWARD_SETCODE
	"f0af56d2c5a48d60a4a5b5c903edfb7db3a736a94ed589d0b797df33ff9d3e1d": true, // GET_SENDER
	"4e7bf348da00a945489b2a681749eb56f5de00b900014e137ddae39f48f69d67": true, // RAM_RESTRICTIONS
	"4fca8bd82bbd181e714e283f83e1b45d95ca5af40fb89ad3977b653c448f78c2": true, // WEBAUTHN_KEY
	"299dcb6af692324b899b39f16d5a530a33062804e41f09dc97e9f156b4476707": true, // WTMSIG_BLOCK_SIGNATURES
	"c3a6138c5061cf291310887c0b5c71fcaffeab90d5deb50d3b9e687cead45071": true, // ACTION_RETURN_VALUE
	"d528b9f6e9693f45ed277af93474fd473ce7d831dae2180cca35d907bd10cb40": true, // CONFIGURABLE_WASM_LIMITS2
	"5443fcf88330c586bc0e5f3dee10e7f63c76c00249c87fe4fbf7f38c082006b4": true, // BLOCKCHAIN_PARAMETERS
	"bcd2a26394b36614fd4894241d3c451ab0f6fd110958c3423073621a70826e99": true, // GET_CODE_HASH
	"35c2186cc36f7bb4aeaf4487b36e57039ccf45a9136aa856a5d569ecca55ef2b": true, // GET_BLOCK_NUM
	"6bcb40a24e49c26d0a60513b6aeb8551d264e4717f306b81a37a5afb3b47cedc": true, // CRYPTO_PRIMITIVES
	"fce57d2331667353a0eac6b4209b67b843a7262a848af0a49a6e2fa9f6584eb4": true, // DISABLE_DEFERRED_TRXS_STAGE_1
	"09e86cb0accf8d81c9e85d34bea4b925ae936626d00c984e4691186891f5bc16": true, // DISABLE_DEFERRED_TRXS_STAGE_2
}
