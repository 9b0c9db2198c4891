package question

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/words"
)

// A Transaction is one that a user gave.
type Transaction struct {
	*antelope.SignedTransaction
	ChainID antelope.Checksum256 // the chain that it says it is for, if it says
	// Exact is false if some action's data was left empty for want of an ABI.
	// Authorization does not depend on that data, but the id does.
	Exact bool
	// Notes say what its JSON had that is not in its bytes.
	Notes []string

	Request *esr.Request // the signing request that it was read from, if any
	// Unresolved is why the request gives no transaction for this chain, such as that
	// its signer is not filled in. The transaction is then not exact either.
	Unresolved error

	unpacked error // why it is not exact
}

// ReadTransaction reads a transaction's JSON as any client writes it. Action
// data that is not packed is packed by the source's ABI; only a signed
// transaction cannot do without that. It also reads a signing request, as signer's wallet would.
func ReadTransaction(src *source.Source, text []byte, signer string) (*Transaction, error) {
	codec := actiondata.OfSource(src)
	if esr.In(text) {
		t, err := ReadRequest(text, signer, src.ID(), codec)
		if err == nil && t.Request.IsSigned() {
			t.Notes = append(t.Notes, makerNote(src, t.Request))
		}
		return t, err
	}
	if err := refuseNulls(text); err != nil {
		return nil, fmt.Errorf("transaction: %w", err)
	}
	t := &Transaction{Exact: true}
	codec.Warn = func(note string) { t.Notes = append(t.Notes, words.Sentence(words.Capital(note))) }
	var err error
	t.SignedTransaction, err = antelope.UnmarshalTransactionByABI(text, func(contract, action antelope.Name, arguments []byte) ([]byte, error) {
		data, err := codec.Pack(contract, action, arguments)
		if codec.IsNative(contract, action) { // its data decides who must sign
			return data, err
		}
		if err != nil && t.Exact {
			t.Exact, t.unpacked = false, fmt.Errorf("the data of %s::%s is not packed, and cannot be: %w", contract, action, err)
		}
		return data, nil
	})
	if err != nil {
		return nil, fmt.Errorf("transaction: %w", err)
	}
	if !t.Exact && len(t.Signatures) > 0 {
		return nil, fmt.Errorf("transaction: %w; signatures can be read only over the exact bytes, so give the packed transaction, or data in hexadecimal", t.unpacked)
	}
	if err := codec.CheckTwins(text); err != nil {
		codec.Warn(fmt.Sprintf(`only "hex_data" is read, and in %v`, err))
	}

	// The id is a hint, so one that cannot be read is no error.
	var named struct {
		Snake antelope.Checksum256 `json:"chain_id"`
		Camel antelope.Checksum256 `json:"chainId"`
	}
	if json.Unmarshal(text, &named) == nil {
		t.ChainID = cmp.Or(named.Snake, named.Camel)
	}
	return t, nil
}

// readResolved is [ReadTransaction] for a question about who must sign, which cannot leave the signer open.
func readResolved(src *source.Source, text []byte, signer string) (*Transaction, error) {
	t, err := ReadTransaction(src, text, signer)
	if err != nil {
		return nil, err
	}
	return t, t.Unresolved
}

// isForAnother reports whether the transaction names a chain, and the one at hand is known to be another.
func (t *Transaction) isForAnother(atHand antelope.Checksum256) bool {
	none := antelope.Checksum256{}
	return t.ChainID != atHand && t.ChainID != none && atHand != none
}
