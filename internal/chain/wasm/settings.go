package wasm

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Parameters are the chain's, as a system contract last set them. They start as
// nodeos's defaults. Fields are in the order in which they are packed.
type Parameters struct {
	Chain chainConfig `json:"chain_config"`
	WASM  wasmConfig  `json:"wasm_config"`
}

type chainConfig struct {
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

type wasmConfig struct {
	Version        uint32 `json:"-"`
	GlobalBytes    uint32 `json:"max_mutable_global_bytes"`
	TableEntries   uint32 `json:"max_table_elements"`
	SectionEntries uint32 `json:"max_section_elements"`
	DataBytes      uint32 `json:"max_linear_memory_init"`
	LocalBytes     uint32 `json:"max_func_local_bytes"`
	Nesting        uint32 `json:"max_nested_structures"`
	SymbolBytes    uint32 `json:"max_symbol_bytes"`
	ModuleBytes    uint32 `json:"max_module_bytes"`
	CodeBytes      uint32 `json:"max_code_bytes"`
	Pages          uint32 `json:"max_pages"`
	CallDepth      uint32 `json:"max_call_depth"`
}

var chainSetting = newSetting("wchain", chainConfig{
	BlockNET: limits.BlockNETBytes, TargetNET: 1000, TransactionNET: limits.TransactionNETBytes,
	BaseNET: 12, NETLeeway: 500, DiscountNumerator: 20, DiscountDivisor: 100,
	BlockCPU: limits.BlockCPUMicros, TargetCPU: 1000, TransactionCPU: limits.TransactionWork / limits.WorkPerMicrosecond, LeastCPU: 100,
	Lifetime: limits.TransactionLifetimeSec, DeferredLifetime: 600, Delay: uint32(limits.TransactionDelay / time.Second),
	InlineBytes: limits.InlineActionBytes, InlineDepth: limits.InlineDepth,
	AuthorityDepth: limits.AuthorityDepth, ReturnValueBytes: limits.ReturnValueBytes,
})

var wasmSetting = newSetting("wwasm", wasmConfig{
	GlobalBytes: limits.WASMGlobalBytes, TableEntries: limits.WASMTableEntries, SectionEntries: limits.WASMSectionEntries,
	DataBytes: limits.WASMDataBytes, LocalBytes: limits.WASMLocalBytes, Nesting: limits.WASMNesting,
	SymbolBytes: limits.WASMSymbolBytes, ModuleBytes: limits.WASMCodeBytes, CodeBytes: limits.WASMCodeBytes,
	Pages: limits.WASMPages, CallDepth: limits.WASMCallDepth,
})

// ReadParameters returns the parameters of the chain in r.
func ReadParameters(r store.Reader) (p Parameters, err error) {
	chain, err := chainSetting.read(r)
	if err != nil {
		return p, err
	}
	wasm, err := wasmSetting.read(r)
	if err == nil {
		_, err = binary.Decode(slices.Concat(chain, wasm), binary.LittleEndian, &p)
	}
	return p, err
}

// setting is a packed structure in the store.
type setting struct {
	key     string
	initial []byte
}

func newSetting[T chainConfig | wasmConfig](key string, initial T) setting {
	packed, _ := binary.Append(nil, binary.LittleEndian, initial) // both have a fixed size
	return setting{key, packed}
}

// read returns bytes that must not be changed.
func (s setting) read(r store.Reader) ([]byte, error) {
	switch packed, err := r.Get([]byte(s.key)); {
	case err != nil:
		return nil, err
	case packed == nil:
		return s.initial, nil
	case len(packed) != len(s.initial):
		return nil, fault.Database.Errorf("the stored record %q is damaged", s.key)
	default:
		return packed, nil
	}
}
