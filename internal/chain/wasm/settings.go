package wasm

import (
	"encoding/binary"

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Limits are nodeos's wasm_config. A system contract sets them and expects to read
// them back. They are stored for that alone: topi keeps to the defaults.
type Limits struct {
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

// limitsKey holds the packed Limits, once a contract has set them.
const limitsKey = "wwasm"

var defaultLimits, _ = binary.Append(nil, binary.LittleEndian, Limits{
	GlobalBytes: limits.WASMGlobalBytes, TableEntries: limits.WASMTableEntries, SectionEntries: limits.WASMSectionEntries,
	DataBytes: limits.WASMDataBytes, LocalBytes: limits.WASMLocalBytes, Nesting: limits.WASMNesting,
	SymbolBytes: limits.WASMSymbolBytes, ModuleBytes: limits.WASMCodeBytes, CodeBytes: limits.WASMCodeBytes,
	Pages: limits.WASMPages, CallDepth: limits.WASMCallDepth,
})

// ReadLimits returns those of the chain in r.
func ReadLimits(r store.Reader) (l Limits, err error) {
	packed, err := packedLimits(r)
	if err == nil {
		_, err = binary.Decode(packed, binary.LittleEndian, &l)
	}
	return l, err
}

// packedLimits returns bytes that must not be changed.
func packedLimits(r store.Reader) ([]byte, error) {
	switch packed, err := r.Get([]byte(limitsKey)); {
	case err != nil:
		return nil, err
	case packed == nil:
		return defaultLimits, nil
	case len(packed) != len(defaultLimits):
		return nil, fault.Database.Errorf("the stored record %q is damaged", limitsKey)
	default:
		return packed, nil
	}
}
