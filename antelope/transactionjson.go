package antelope

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/internal/nodejson"
)

// MarshalJSON writes an empty authorization as [].
func (a Action) MarshalJSON() ([]byte, error) {
	type plain Action
	a.Authorization = nodejson.List(a.Authorization)
	return json.Marshal(plain(a))
}

// plainTransaction has a Transaction's fields without its methods.
type plainTransaction Transaction

func (t Transaction) plain() plainTransaction {
	t.ContextFreeActions = nodejson.List(t.ContextFreeActions)
	t.Actions = nodejson.List(t.Actions)
	t.Extensions = nodejson.List(t.Extensions)
	return plainTransaction(t)
}

// MarshalJSON writes empty lists as [] and action data in hexadecimal.
func (t Transaction) MarshalJSON() ([]byte, error) { return json.Marshal(t.plain()) }

// MarshalJSON writes the transaction's fields, then its signatures and context-free data.
func (t SignedTransaction) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		plainTransaction
		Signatures      []Signature `json:"signatures"`
		ContextFreeData []Bytes     `json:"context_free_data"`
	}{t.plain(), nodejson.List(t.Signatures), nodejson.List(t.ContextFreeData)})
}

// UnmarshalJSON is [UnmarshalTransaction] with no ABIs, dropping any signatures.
func (t *Transaction) UnmarshalJSON(data []byte) error {
	signed, err := UnmarshalTransaction(data, nil)
	if err == nil {
		*t = signed.Transaction
	}
	return err
}

// UnmarshalJSON is [UnmarshalTransaction] with no ABIs.
func (t *SignedTransaction) UnmarshalJSON(data []byte) error {
	signed, err := UnmarshalTransaction(data, nil)
	if err == nil {
		*t = *signed
	}
	return err
}

// UnmarshalJSON takes an object, or the pair [type, data] that nodes print.
func (e *Extension) UnmarshalJSON(data []byte) error {
	type plain Extension
	if !bytes.HasPrefix(data, []byte("[")) {
		return json.Unmarshal(data, (*plain)(e))
	}
	var pair []json.RawMessage
	if err := json.Unmarshal(data, &pair); err != nil || len(pair) != 2 {
		return errors.New("an extension is a type and its data")
	}
	if err := json.Unmarshal(pair[0], &e.Type); err != nil {
		return err
	}
	return json.Unmarshal(pair[1], &e.Data)
}

// A PackFunc turns an action's JSON arguments into binary, usually by the contract's ABI.
type PackFunc func(contract, action Name, arguments []byte) ([]byte, error)

func (pack PackFunc) orFail(contract, action Name, arguments []byte) ([]byte, error) {
	if pack == nil {
		return nil, errors.New("it is not hexadecimal, and packing it needs the contract's ABI")
	}
	return pack(contract, action, arguments)
}

// UnmarshalTransaction reads a transaction's JSON as any client writes it:
// packed or field by field, signed or not, bare or under "transaction" or
// "trx". An action's data may be hexadecimal or JSON arguments. Arguments are
// given to pack, except the system account's native actions, which need no
// ABI. With a nil pack, other arguments are an error.
//
// A native action's authorities get a list of waits, which [WireCurrent] lacks.
// The four edits may have "authorized_by", which system contracts read after the
// edit's own data. Any other member is an error.
func UnmarshalTransaction(data []byte, pack PackFunc) (*SignedTransaction, error) {
	return UnmarshalTransactionByABI(data, withNatives(pack))
}

// UnmarshalTransactionByABI is like [UnmarshalTransaction], but gives pack the
// arguments of native actions too, for a caller that knows the chain's layout of them.
func UnmarshalTransactionByABI(data []byte, pack PackFunc) (*SignedTransaction, error) {
	const wrappers = 2 // as in {"trx": {"transaction": …}}
	var signatures []Signature
	var freeData []Bytes
	for range wrappers + 1 {
		var in transactionJSON
		if err := json.Unmarshal(data, &in); err != nil {
			return nil, plainJSONError(err)
		}
		if len(signatures) == 0 {
			signatures = in.Signatures
		}
		if len(freeData) == 0 {
			freeData = in.ContextFreeData
		}
		switch {
		case in.Packed != nil && *in.Packed != "":
			return in.unpack(signatures)
		case in.Actions != nil || in.Expiration != nil:
			t, err := in.build(pack)
			if err != nil {
				return nil, err
			}
			return &SignedTransaction{t, signatures, freeData}, nil
		case in.Transaction != nil:
			data = in.Transaction
		case in.Trx != nil:
			data = in.Trx
		default:
			return nil, errNoTransaction
		}
	}
	return nil, errNoTransaction
}

var errNoTransaction = errors.New(`this is not a transaction: it has no "packed_trx", "actions" or "transaction"`)

type transactionJSON struct {
	Transaction json.RawMessage `json:"transaction"`
	Trx         json.RawMessage `json:"trx"`

	Signatures      []Signature `json:"signatures"`
	ContextFreeData []Bytes     `json:"context_free_data"`

	Packed         *string     `json:"packed_trx"`
	PackedFreeData string      `json:"packed_context_free_data"`
	Compression    Compression `json:"compression"`

	Expiration         *TimePointSec      `json:"expiration"`
	RefBlockNum        jsonNumber[uint16] `json:"ref_block_num"`
	RefBlockPrefix     jsonNumber[uint32] `json:"ref_block_prefix"`
	MaxNetUsageWords   jsonNumber[uint32] `json:"max_net_usage_words"`
	MaxCPUUsageMS      jsonNumber[uint8]  `json:"max_cpu_usage_ms"`
	DelaySec           jsonNumber[uint32] `json:"delay_sec"`
	ContextFreeActions []json.RawMessage  `json:"context_free_actions"`
	Actions            []json.RawMessage  `json:"actions"`
	Extensions         []Extension        `json:"transaction_extensions"`
}

func (in *transactionJSON) unpack(signatures []Signature) (*SignedTransaction, error) {
	p := PackedTransaction{Signatures: signatures, Compression: in.Compression}
	if err := p.PackedTransaction.UnmarshalText(bytes.TrimSpace([]byte(*in.Packed))); err != nil {
		return nil, fmt.Errorf("packed_trx: %w", err)
	}
	if err := p.PackedContextFreeData.UnmarshalText(bytes.TrimSpace([]byte(in.PackedFreeData))); err != nil {
		return nil, fmt.Errorf("packed_context_free_data: %w", err)
	}
	t, err := p.Unpack()
	if err == nil && len(p.PackedContextFreeData) == 0 && len(in.ContextFreeData) > 0 {
		t.ContextFreeData = in.ContextFreeData
	}
	return t, err
}

func (in *transactionJSON) build(pack PackFunc) (t Transaction, err error) {
	if in.Expiration != nil {
		t.Expiration = *in.Expiration
	}
	if len(in.Extensions) > 0 {
		t.Extensions = in.Extensions
	}
	t.RefBlockNum = in.RefBlockNum.optional("ref_block_num", &err)
	t.RefBlockPrefix = in.RefBlockPrefix.optional("ref_block_prefix", &err)
	t.MaxNetUsageWords = in.MaxNetUsageWords.optional("max_net_usage_words", &err)
	t.MaxCPUUsageMS = in.MaxCPUUsageMS.optional("max_cpu_usage_ms", &err)
	t.DelaySec = in.DelaySec.optional("delay_sec", &err)
	if err != nil {
		return t, err
	}
	if t.ContextFreeActions, err = unmarshalActions(in.ContextFreeActions, "context_free_actions", pack); err != nil {
		return t, err
	}
	t.Actions, err = unmarshalActions(in.Actions, "actions", pack)
	return t, err
}

func unmarshalActions(list []json.RawMessage, field string, pack PackFunc) ([]Action, error) {
	var actions []Action
	for i, data := range list {
		action, err := unmarshalAction(data, pack)
		if err != nil {
			return nil, fmt.Errorf("%s[%d]: %w", field, i, err)
		}
		actions = append(actions, action)
	}
	return actions, nil
}

// UnmarshalJSON reads data in hexadecimal, from "hex_data", or as the
// arguments of a native action.
func (a *Action) UnmarshalJSON(data []byte) error {
	action, err := unmarshalAction(data, withNatives(nil))
	if err == nil {
		*a = action
	}
	return err
}

func unmarshalAction(data []byte, pack PackFunc) (Action, error) {
	var in struct {
		Account       *Name           `json:"account"`
		Name          *Name           `json:"name"`
		Authorization []Level         `json:"authorization"`
		Data          json.RawMessage `json:"data"`
		HexData       *Bytes          `json:"hex_data"`
	}
	if err := json.Unmarshal(data, &in); err != nil {
		return Action{}, plainJSONError(err)
	}
	if in.Account == nil || in.Name == nil {
		return Action{}, errors.New(`an action needs "account" and "name"`)
	}
	a := Action{Account: *in.Account, Name: *in.Name}
	if len(in.Authorization) > 0 {
		a.Authorization = in.Authorization
	}
	var err error
	switch {
	case bytes.HasPrefix(in.Data, []byte(`"`)):
		err = json.Unmarshal(in.Data, &a.Data)
	case in.HexData != nil:
		a.Data = *in.HexData
	case in.Data == nil || string(in.Data) == "null":
	default:
		a.Data, err = pack.orFail(a.Account, a.Name, in.Data)
	}
	if err != nil {
		return Action{}, fmt.Errorf("data of %s: %w", a, err)
	}
	return a, nil
}
