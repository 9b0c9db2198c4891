// Package parameters holds the numbers that a chain's genesis file and its system
// contract choose. A running chain has them all, as a [Chain]. A node, a permission
// file and the list of public chains each tell only some, as a [Known].
package parameters

import (
	"cmp"
	"encoding/binary"
	"time"

	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Chain is nodeos's chain_config. Fields are in the order in which they are packed.
type Chain struct {
	BlockNET          uint64 `json:"max_block_net_usage"`
	TargetNET         uint32 `json:"target_block_net_usage_pct"`
	TransactionNET    uint32 `json:"max_transaction_net_usage"`
	BaseNET           uint32 `json:"base_per_transaction_net_usage"`
	NETLeeway         uint32 `json:"net_usage_leeway"`
	DiscountNumerator uint32 `json:"context_free_discount_net_usage_num"`
	DiscountDivisor   uint32 `json:"context_free_discount_net_usage_den"`
	BlockCPU          uint32 `json:"max_block_cpu_usage"`
	TargetCPU         uint32 `json:"target_block_cpu_usage_pct"`
	TransactionCPU    uint32 `json:"max_transaction_cpu_usage"`
	LeastCPU          uint32 `json:"min_transaction_cpu_usage"`
	Lifetime          uint32 `json:"max_transaction_lifetime"`
	DeferredLifetime  uint32 `json:"deferred_trx_expiration_window"`
	Delay             uint32 `json:"max_transaction_delay"`
	InlineBytes       uint32 `json:"max_inline_action_size"`
	InlineDepth       uint16 `json:"max_inline_action_depth"`
	AuthorityDepth    uint16 `json:"max_authority_depth"`
	ReturnValueBytes  uint32 `json:"max_action_return_value_size"`
}

// The packed size of a Chain, and that of its first version, which lacks ReturnValueBytes.
const (
	Size             = 72
	FirstVersionSize = 68
)

// Default returns nodeos's defaults.
func Default() Chain {
	return Chain{
		BlockNET: limits.BlockNETBytes, TargetNET: 1000, TransactionNET: limits.TransactionNETBytes,
		BaseNET: 12, NETLeeway: 500, DiscountNumerator: 20, DiscountDivisor: 100,
		BlockCPU: limits.BlockCPUMicros, TargetCPU: 1000, TransactionCPU: limits.TransactionWork / limits.WorkPerMicrosecond, LeastCPU: 100,
		Lifetime: limits.TransactionLifetimeSec, DeferredLifetime: 600, Delay: uint32(limits.TransactionDelay / time.Second),
		InlineBytes: limits.InlineActionBytes, InlineDepth: limits.InlineDepth,
		AuthorityDepth: limits.AuthorityDepth, ReturnValueBytes: limits.ReturnValueBytes,
	}
}

// Append adds the packed form to b.
func (c Chain) Append(b []byte) []byte {
	b, _ = binary.Append(b, binary.LittleEndian, c) // it has a fixed size
	return b
}

// Unpack reads the packed form. It reports false for any other length.
func Unpack(packed []byte) (c Chain, ok bool) {
	n, err := binary.Decode(packed, binary.LittleEndian, &c)
	return c, err == nil && n == len(packed)
}

// Validate refuses what nodeos would, with a fault.ActionValidate.
func (c Chain) Validate() error {
	const (
		leastTarget, mostTarget = 10, 10_000 // in hundredths of a percent
		leastNET                = 10 << 10
		mostBytes               = 20 << 20
	)
	require := func(ok bool, field string, value uint32, rule string) error {
		if ok {
			return nil
		}
		return fault.ActionValidate.Errorf("%s is %d, and must be %s", field, value, rule)
	}
	return cmp.Or(
		require(leastTarget <= c.TargetNET && c.TargetNET <= mostTarget, "target_block_net_usage_pct", c.TargetNET, "from 10 (0.1%) to 10000 (100%)"),
		require(leastTarget <= c.TargetCPU && c.TargetCPU <= mostTarget, "target_block_cpu_usage_pct", c.TargetCPU, "from 10 (0.1%) to 10000 (100%)"),
		require(uint64(c.TransactionNET) < c.BlockNET, "max_transaction_net_usage", c.TransactionNET, "less than max_block_net_usage"),
		require(c.TransactionCPU < c.BlockCPU, "max_transaction_cpu_usage", c.TransactionCPU, "less than max_block_cpu_usage"),
		require(uint64(c.TransactionNET) >= uint64(c.BaseNET)+leastNET, "max_transaction_net_usage", c.TransactionNET, "at least 10240 more than base_per_transaction_net_usage"),
		require(c.DiscountDivisor > 0, "context_free_discount_net_usage_den", c.DiscountDivisor, "at least 1"),
		require(c.DiscountNumerator <= c.DiscountDivisor, "context_free_discount_net_usage_num", c.DiscountNumerator, "at most context_free_discount_net_usage_den"),
		require(c.LeastCPU <= c.TransactionCPU, "min_transaction_cpu_usage", c.LeastCPU, "at most max_transaction_cpu_usage"),
		require(c.TransactionCPU < c.BlockCPU-c.LeastCPU, "max_transaction_cpu_usage", c.TransactionCPU, "less than max_block_cpu_usage minus min_transaction_cpu_usage"),
		require(c.AuthorityDepth > 0, "max_authority_depth", uint32(c.AuthorityDepth), "at least 1"),
		require(c.ReturnValueBytes <= mostBytes, "max_action_return_value_size", c.ReturnValueBytes, "at most 20971520"),
	)
}

// Into returns r with the depths and the longest delay that c gives.
func (c Chain) Into(r authz.Rules) authz.Rules {
	return Known{AuthorityDepth: &c.AuthorityDepth, InlineDepth: &c.InlineDepth, LongestDelaySec: &c.Delay}.Into(r)
}

// For returns the defaults, with the depths and the longest delay of r.
func For(r authz.Rules) Chain {
	c, k := Default(), Of(r)
	c.AuthorityDepth, c.InlineDepth, c.Delay = *k.AuthorityDepth, *k.InlineDepth, *k.LongestDelaySec
	return c
}
