package parameters

import (
	"cmp"
	"math"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// Known holds the parameters that answers depend on, under nodeos's names. One that is nil is not known.
type Known struct {
	AuthorityDepth  *uint16 `json:"max_authority_depth,omitempty"`
	InlineDepth     *uint16 `json:"max_inline_action_depth,omitempty"`
	LongestDelaySec *uint32 `json:"max_transaction_delay,omitempty"`
	NoDelays        *bool   `json:"no_delays,omitempty"`
}

// Of returns all the parameters of some rules.
func Of(rules authz.Rules) Known {
	r := rules.Checker(nil).Rules()
	return Known{
		AuthorityDepth:  new(uint16(min(max(r.AuthorityDepth, 0), math.MaxUint16))),
		InlineDepth:     new(uint16(min(max(r.InlineDepth, 0), math.MaxUint16))),
		LongestDelaySec: new(uint32(min(max(r.LongestDelay/time.Second, 0), math.MaxUint32))),
		NoDelays:        new(r.NoDelays),
	}
}

// OfDialect returns what holds on every chain of a dialect.
func OfDialect(d antelope.Dialect) Known {
	if (authz.Rules{Dialect: d}).CheckDelay(time.Second) != nil {
		return Known{NoDelays: new(true)}
	}
	return Known{}
}

// Or fills in from other what k does not know.
func (k Known) Or(other Known) Known {
	return Known{
		AuthorityDepth:  cmp.Or(k.AuthorityDepth, other.AuthorityDepth),
		InlineDepth:     cmp.Or(k.InlineDepth, other.InlineDepth),
		LongestDelaySec: cmp.Or(k.LongestDelaySec, other.LongestDelaySec),
		NoDelays:        cmp.Or(k.NoDelays, other.NoDelays),
	}
}

// Beyond returns the parameters of k that other, with defaults for what it lacks, would get wrong.
func (k Known) Beyond(other Known) Known {
	other = other.Or(Of(authz.Rules{}))
	return Known{
		AuthorityDepth:  unless(k.AuthorityDepth, *other.AuthorityDepth),
		InlineDepth:     unless(k.InlineDepth, *other.InlineDepth),
		LongestDelaySec: unless(k.LongestDelaySec, *other.LongestDelaySec),
		NoDelays:        unless(k.NoDelays, *other.NoDelays),
	}
}

func unless[T comparable](value *T, same T) *T {
	if value != nil && *value == same {
		return nil
	}
	return value
}

// Into returns the rules with the known parameters in place of theirs.
func (k Known) Into(r authz.Rules) authz.Rules {
	if k.AuthorityDepth != nil {
		r.AuthorityDepth = stated(int(*k.AuthorityDepth))
	}
	if k.InlineDepth != nil {
		r.InlineDepth = stated(int(*k.InlineDepth))
	}
	if k.LongestDelaySec != nil {
		r.LongestDelay = stated(time.Duration(*k.LongestDelaySec) * time.Second)
	}
	if k.NoDelays != nil {
		r.NoDelays = *k.NoDelays
	}
	return r
}

// stated keeps a chain's own 0 from being taken for the default.
func stated[T int | time.Duration](value T) T { return cmp.Or(value, -1) }
