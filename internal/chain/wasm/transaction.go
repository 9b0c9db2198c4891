package wasm

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

func transactionFunctions() hostFunctions {
	return hostFunctions{
		"read_transaction":      {"ii:i", anyone, func(r *run, a args) uint64 { return r.copyOut(r.buffer(a, 0), r.packedTransaction()) }},
		"transaction_size":      {":i", anyone, func(r *run, _ args) uint64 { return fromInt(len(r.packedTransaction())) }},
		"expiration":            {":i", anyone, func(r *run, _ args) uint64 { return uint64(r.call.Transaction.Expiration) }},
		"tapos_block_num":       {":i", anyone, func(r *run, _ args) uint64 { return uint64(r.call.Transaction.RefBlockNum) }},
		"tapos_block_prefix":    {":i", anyone, func(r *run, _ args) uint64 { return uint64(r.call.Transaction.RefBlockPrefix) }},
		"get_action":            {"iiii:i", anyone, getAction},
		"get_context_free_data": {"iii:i", contextFree, getContextFreeData},
	}
}

func (r *run) packedTransaction() []byte {
	if r.transaction == nil {
		r.transaction = r.call.Transaction.Append(nil)
		r.spend(int64(len(r.transaction)))
	}
	return r.transaction
}

func getAction(r *run, a args) uint64 {
	lists := [][]antelope.Action{r.call.Transaction.ContextFreeActions, r.call.Transaction.Actions}
	list, index, buffer := a.u32(0), a.u32(1), r.buffer(a, 2)
	if list >= uint32(len(lists)) {
		r.failf(fault.ActionNotFound, "get_action was given type %d; it takes 0 for context-free actions and 1 for the others", list)
	}
	if index >= uint32(len(lists[list])) {
		return fromInt(-1)
	}
	packed := lists[list][index].Append(nil)
	r.spend(int64(len(packed)))
	return r.copyIfFits(buffer, packed)
}

func getContextFreeData(r *run, a args) uint64 {
	index, buffer := a.u32(0), r.buffer(a, 1)
	if index >= uint32(len(r.call.ContextFreeData)) {
		return fromInt(-1)
	}
	return r.copyOut(buffer, r.call.ContextFreeData[index])
}
