package wasm

import (
	"math"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/fault"
)

func authorizationFunctions() hostFunctions {
	return hostFunctions{
		"require_auth":  {"I", state, void(func(r *run, a args) { r.check(r.declared().RequireAuth(a.name(0))) })},
		"require_auth2": {"II", state, void(func(r *run, a args) { r.check(r.declared().RequireLevel(a.level(0))) })},
		"has_auth":      {"I:i", state, func(r *run, a args) uint64 { return fromBool(r.declared().HasAuth(a.name(0))) }},

		"check_transaction_authorization": {"iiiiii:i", state, checkTransaction},
		"check_permission_authorization":  {"IIiiiiI:i", state, checkPermission},
		"get_permission_last_used": {"II:I", state, func(r *run, a args) uint64 {
			r.spend(costLookup)
			used, err := r.host.PermissionLastUsed(a.level(0))
			r.check(err)
			return uint64(used)
		}},
	}
}

// declared pays for a search of the action's declared levels.
func (r *run) declared() *contracts.Call {
	r.spend(int64(len(r.call.Action.Authorization)))
	return r.call
}

// evidence reads the packed keys at argument i and the packed levels after them.
// No bytes mean an empty list.
func (r *run) evidence(a args, i int, delay time.Duration) authz.Evidence {
	evidence := authz.Evidence{Delay: delay}
	if packed := r.buffer(a, i); len(packed) > 0 {
		evidence.Keys = decode(r, packed, func(d *antelope.Decoder) []antelope.PublicKey {
			return contracts.DecodeList(d, 33, d.PublicKey)
		})
	}
	if packed := r.buffer(a, i+2); len(packed) > 0 {
		evidence.Approved = decode(r, packed, contracts.DecodeLevels)
	}
	return evidence
}

func (r *run) ask(question func(*authz.Checker) error) uint64 {
	refusal, err := contracts.Ask(r.host, question)
	r.check(err)
	return fromBool(refusal == nil)
}

func checkTransaction(r *run, a args) uint64 {
	transaction := decode(r, r.buffer(a, 0), (*antelope.Decoder).Transaction)
	evidence := r.evidence(a, 2, transaction.Delay())
	return r.ask(func(c *authz.Checker) error { return c.Check(transaction.Actions, evidence) })
}

func checkPermission(r *run, a args) uint64 {
	microseconds := a[6]
	if microseconds > math.MaxInt64 {
		r.failf(fault.ActionValidate, "provided delay is too large")
	}
	evidence := r.evidence(a, 2, time.Duration(min(microseconds, math.MaxInt64/1000))*time.Microsecond)
	return r.ask(func(c *authz.Checker) error { return c.CheckLevel(a.level(0), evidence) })
}
