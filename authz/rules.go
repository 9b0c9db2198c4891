package authz

import (
	"cmp"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Rules are what differs from one chain to another. The zero value is a
// default Leap 4. Later versions may add fields, whose zero will be the default.
// A negative depth or delay stands for a chain's own 0.
type Rules struct {
	Dialect antelope.Dialect
	// ParentsSatisfy is as in [Checker].
	ParentsSatisfy bool
	// NoDelays refuses delayed transactions, as Leap 5 and Spring do.
	NoDelays bool
	// AuthorityDepth is how many hops from a declared level the walk stops opening permissions.
	AuthorityDepth int
	// InlineDepth is how deep inline actions may nest.
	InlineDepth int
	// LongestDelay is the longest wait that may be set. So long a delay meets any wait.
	LongestDelay time.Duration
}

// Checker returns a checker that applies the rules to the accounts in state.
func (r Rules) Checker(state State) Checker {
	return Checker{State: state, Dialect: r.Dialect, ParentsSatisfy: r.ParentsSatisfy, rules: r}
}

// Rules returns the rules that the checker applies, with the defaults filled in.
func (c Checker) Rules() Rules {
	r := c.rules
	r.Dialect, r.ParentsSatisfy = c.Dialect, c.ParentsSatisfy
	r.NoDelays = r.NoDelays || r.Dialect == antelope.WireCurrent
	r.AuthorityDepth = cmp.Or(r.AuthorityDepth, limits.AuthorityDepth)
	r.InlineDepth = cmp.Or(r.InlineDepth, limits.InlineDepth)
	r.LongestDelay = cmp.Or(r.LongestDelay, limits.TransactionDelay)
	return r
}

// CheckDelay refuses a signed transaction's delay if the chain takes none. A
// proposal's delay is not subject to it, so [Checker.Check] does not apply it.
func (r Rules) CheckDelay(delay time.Duration) error {
	if r.Dialect == antelope.WireCurrent && delay > 0 {
		return refuse(fault.Transaction, NoDelays, antelope.Level{}, "transaction cannot be delayed: this chain refuses delay_sec above 0")
	}
	if r.NoDelays && delay > 0 {
		return refuse(fault.Transaction, NoDelays, antelope.Level{},
			"transaction cannot be delayed: this chain refuses delay_sec above 0, so meet a wait through %s", r.Dialect.Msig())
	}
	return nil
}

// CheckSignatures refuses a signature of a type that the chain does not take.
func (r Rules) CheckSignatures(signatures []antelope.Signature) error {
	for _, s := range signatures {
		if !r.Dialect.Supports(s.Type()) {
			return refuse(fault.UnactivatedSignatureType, Invalid, antelope.Level{}, "a chain of the %s dialect takes no %s signatures", r.Dialect, s.Type())
		}
	}
	return nil
}

// Reserved reports whether a name starts with the system account's and a dot.
// No permission may have such a name, and only a privileged account may create one.
func (r Rules) Reserved(name antelope.Name) bool {
	return strings.HasPrefix(name.String(), r.Dialect.System().String()+".")
}
