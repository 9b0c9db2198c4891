package question

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
)

// A Transaction is one that a user gave.
type Transaction struct {
	*antelope.SignedTransaction
	ChainID antelope.Checksum256 // the chain that it says it is for, if it says
	// Exact is false if some action's data was left empty for want of an ABI.
	// Authorization does not depend on that data, but the id does.
	Exact bool
}

// ReadTransaction reads a transaction's JSON as any client writes it. Action
// data that is not packed is packed by the source's ABI; only a signed
// transaction cannot do without that.
func ReadTransaction(src *source.Source, text []byte) (*Transaction, error) {
	t := &Transaction{Exact: true}
	abis := map[antelope.Name]*abi.ABI{}
	var unpacked error
	var err error
	t.SignedTransaction, err = antelope.UnmarshalTransaction(text, func(contract, action antelope.Name, arguments []byte) ([]byte, error) {
		if _, asked := abis[contract]; !asked && len(abis) < limits.TransactionABIs {
			abis[contract] = loadABI(src, contract)
		}
		data, err := pack(abis[contract], action, arguments)
		if err != nil && t.Exact {
			t.Exact, unpacked = false, fmt.Errorf("the data of %s::%s is not packed, and %w", contract, action, err)
		}
		return data, nil
	})
	if err != nil {
		return nil, fmt.Errorf("transaction: %w", err)
	}
	if !t.Exact && len(t.Signatures) > 0 {
		return nil, fmt.Errorf("transaction: %w; signatures can be read only over the exact bytes, so give the packed transaction, or data in hexadecimal", unpacked)
	}

	// The id is a hint, so one that cannot be read is no error.
	var named struct {
		Snake antelope.Checksum256 `json:"chain_id"`
		Camel antelope.Checksum256 `json:"chainId"`
	}
	if json.Unmarshal(text, &named) == nil {
		if t.ChainID = named.Snake; t.ChainID == (antelope.Checksum256{}) {
			t.ChainID = named.Camel
		}
	}
	return t, nil
}

// loadABI returns a contract's ABI from the source, else the standard one of a
// system contract, else nil.
func loadABI(src *source.Source, contract antelope.Name) *abi.ABI {
	raw, _ := src.RawABI(contract)
	if builtin := contracts.Builtin(src.Chain().Dialect, contract); len(raw) == 0 && builtin != nil {
		raw = builtin.ABI
	}
	loaded, err := abi.Load(raw)
	if err != nil {
		return nil
	}
	return loaded
}

func pack(a *abi.ABI, action antelope.Name, arguments []byte) ([]byte, error) {
	if a == nil {
		return nil, errors.New("the contract's ABI is not at hand")
	}
	typ, ok := a.Action(action)
	if !ok {
		return nil, errors.New("the ABI at hand has no such action")
	}
	data, err := a.AppendBinary(nil, typ, arguments)
	if err != nil {
		return nil, fmt.Errorf("does not fit the ABI: %w", err)
	}
	return data, nil
}
