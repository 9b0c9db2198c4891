package antelope

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"time"
)

// An Action is one call to a contract, with its data in binary form.
type Action struct {
	Account       Name    `json:"account"`
	Name          Name    `json:"name"`
	Authorization []Level `json:"authorization"`
	Data          Bytes   `json:"data"`
}

// String returns "contract::action".
func (a Action) String() string { return a.Account.String() + "::" + a.Name.String() }

// Append adds the binary form to b.
func (a Action) Append(b []byte) []byte {
	b = appendList(a.Name.Append(a.Account.Append(b)), a.Authorization, Level.Append)
	return a.Data.Append(b)
}

// Action reads an action.
func (d *Decoder) Action() Action {
	return Action{d.Name(), d.Name(), decodeList(d, 16, (*Decoder).Level), d.Bytes()}
}

// An Extension is an optional part of a transaction. Nodes refuse any that a client sends.
type Extension struct {
	Type uint16 `json:"type"`
	Data Bytes  `json:"data"`
}

// A Transaction is what is signed: actions that run together or not at all.
type Transaction struct {
	Expiration         TimePointSec `json:"expiration"`
	RefBlockNum        uint16       `json:"ref_block_num"`
	RefBlockPrefix     uint32       `json:"ref_block_prefix"`
	MaxNetUsageWords   uint32       `json:"max_net_usage_words"`
	MaxCPUUsageMS      uint8        `json:"max_cpu_usage_ms"`
	DelaySec           uint32       `json:"delay_sec"`
	ContextFreeActions []Action     `json:"context_free_actions"`
	Actions            []Action     `json:"actions"`
	Extensions         []Extension  `json:"transaction_extensions"`
}

// SetReferenceBlock ties the transaction to a recent block of one chain.
func (t *Transaction) SetReferenceBlock(id Checksum256) {
	t.RefBlockNum = binary.BigEndian.Uint16(id[2:])
	t.RefBlockPrefix = binary.LittleEndian.Uint32(id[8:])
}

// Delay returns DelaySec as a duration.
func (t Transaction) Delay() time.Duration { return time.Duration(t.DelaySec) * time.Second }

// Append adds the binary form to b.
func (t Transaction) Append(b []byte) []byte {
	le := binary.LittleEndian
	b = le.AppendUint32(le.AppendUint16(le.AppendUint32(b, uint32(t.Expiration)), t.RefBlockNum), t.RefBlockPrefix)
	b = append(binary.AppendUvarint(b, uint64(t.MaxNetUsageWords)), t.MaxCPUUsageMS)
	b = binary.AppendUvarint(b, uint64(t.DelaySec))
	for _, actions := range [...][]Action{t.ContextFreeActions, t.Actions} {
		b = appendCount(b, len(actions))
		for _, a := range actions {
			b = a.Append(b)
		}
	}
	return appendList(b, t.Extensions, func(e Extension, b []byte) []byte { return e.Data.Append(le.AppendUint16(b, e.Type)) })
}

// Transaction reads a transaction.
func (d *Decoder) Transaction() Transaction {
	const leastAction = 18
	return Transaction{
		Expiration:         TimePointSec(d.Uint32()),
		RefBlockNum:        d.Uint16(),
		RefBlockPrefix:     d.Uint32(),
		MaxNetUsageWords:   d.VarUint32(),
		MaxCPUUsageMS:      d.Uint8(),
		DelaySec:           d.VarUint32(),
		ContextFreeActions: decodeList(d, leastAction, (*Decoder).Action),
		Actions:            decodeList(d, leastAction, (*Decoder).Action),
		Extensions:         decodeList(d, 3, func(d *Decoder) Extension { return Extension{d.Uint16(), d.Bytes()} }),
	}
}

// typicalSize is a first guess at a packed transaction's size.
const typicalSize = 256

// ID returns the hash of the binary form. As on a node, that is the form which
// Append writes, so padding a length or adding trailing bytes makes no new id.
func (t Transaction) ID() Checksum256 { return sha256.Sum256(t.Append(make([]byte, 0, typicalSize))) }

// A SignedTransaction is a transaction with the signatures gathered so far.
type SignedTransaction struct {
	Transaction
	Signatures      []Signature `json:"signatures"`
	ContextFreeData []Bytes     `json:"context_free_data"`
}

// Digest returns what each key signs on the given chain.
func (t SignedTransaction) Digest(chainID Checksum256) Checksum256 {
	return sha256.Sum256(t.AppendPreimage(make([]byte, 0, typicalSize), chainID))
}

// AppendPreimage adds to b the bytes whose SHA-256 is the digest, for a signer that does its own hashing.
func (t SignedTransaction) AppendPreimage(b []byte, chainID Checksum256) []byte {
	var dataHash Checksum256
	if len(t.ContextFreeData) > 0 {
		dataHash = sha256.Sum256(appendList(nil, t.ContextFreeData, Bytes.Append))
	}
	return append(t.Append(append(b, chainID[:]...)), dataHash[:]...)
}

// Keys returns the keys that signed for the given chain; see [RecoverKeys].
func (t SignedTransaction) Keys(chainID Checksum256) ([]PublicKey, error) {
	return RecoverKeys(t.Digest(chainID), t.Signatures)
}

// Sign adds a signature by each key that has not signed yet, and keeps those present.
func (t *SignedTransaction) Sign(chainID Checksum256, keys ...PrivateKey) error {
	digest := t.Digest(chainID)
	signed, err := RecoverKeys(digest, t.Signatures)
	if err != nil {
		return err
	}
	signatures := slices.Clip(t.Signatures)
	for _, key := range keys {
		if slices.Contains(signed, key.Public()) {
			continue
		}
		sig, err := key.Sign(digest)
		if err != nil {
			return err
		}
		signatures, signed = append(signatures, sig), append(signed, key.Public())
	}
	t.Signatures = signatures
	return nil
}
