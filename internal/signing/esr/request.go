package esr

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
)

// A Request asks a wallet for a signature.
type Request struct {
	Version uint8
	chain   chain
	form    form
	// Transaction has only actions unless the request gives a whole one. In a login it is empty.
	Transaction antelope.Transaction
	Login       *Login // set if the wallet is only to prove who holds it

	Broadcast  bool   // the wallet sends the transaction itself
	Background bool   // the wallet posts to Callback, and does not open it
	Callback   string // where the wallet reports the signature; may be empty
	info       []pair

	// Maker is the account that the request says made it, with its signature. Both may be zero.
	Maker          antelope.Name
	MakerSignature antelope.Signature
}

// A Login is what the protocol calls an identity request.
type Login struct {
	Scope antelope.Name   // what it is a login to; version 2 has none
	Level *antelope.Level // nil if the wallet chooses
}

type form uint32

const (
	oneAction form = iota
	someActions
	wholeTransaction
	login
)

const (
	broadcastFlag = 1 << iota
	backgroundFlag
)

type pair struct {
	key   string
	value antelope.Bytes
}

// The keys of info that wallets act on.
const (
	chainsKey     = "chain_ids"
	cosignersKey  = "cosig"
	unmodifiedKey = "no_modify"
)

// ForAction returns a request that the wallet signs and sends one action, under a header of its own.
func ForAction(chainID antelope.Checksum256, a antelope.Action) *Request {
	return &Request{Version: 2, chain: chainOf(chainID), form: oneAction, Transaction: antelope.Transaction{Actions: []antelope.Action{a}}, Broadcast: true}
}

// ForTransaction returns a request to sign exactly trx. The signatures that it has go along.
func ForTransaction(chainID antelope.Checksum256, trx *antelope.SignedTransaction) (*Request, error) {
	if len(trx.ContextFreeData) > 0 {
		return nil, errors.New("a signing request has no place for context-free data")
	}
	r := &Request{Version: 2, chain: chainOf(chainID), form: wholeTransaction, Transaction: trx.Transaction}
	r.info = []pair{{unmodifiedKey, antelope.Bytes{1}}}
	if len(trx.Signatures) > 0 {
		r.info = append(r.info, pair{cosignersKey, appendList(nil, trx.Signatures, antelope.Signature.Append)})
	}
	return r, nil
}

// lookup returns a decoder of the first value under key, or nil.
func (r *Request) lookup(key string) *antelope.Decoder {
	if at := slices.IndexFunc(r.info, func(p pair) bool { return p.key == key }); at >= 0 {
		return antelope.NewDecoder(r.info[at].value)
	}
	return nil
}

// Cosignatures returns the signatures that came with the request.
func (r *Request) Cosignatures() ([]antelope.Signature, error) {
	d := r.lookup(cosignersKey)
	if d == nil {
		return nil, nil
	}
	signatures := readList(d, (*antelope.Decoder).Signature)
	if err := d.Err(); err != nil {
		return nil, fmt.Errorf("the signatures that come with the request cannot be read: %w", err)
	}
	return signatures, nil
}

// IsSigned reports whether the request has a maker's signature.
func (r *Request) IsSigned() bool { return r.MakerSignature != antelope.Signature{} }

// MakerKey returns the key that signed the request itself.
func (r *Request) MakerKey() (antelope.PublicKey, error) {
	return r.MakerSignature.Recover(r.digest())
}

func (r *Request) digest() antelope.Checksum256 {
	return sha256.Sum256(r.appendPayload(append([]byte{r.Version}, "request"...)))
}

// appendPayload adds all but the maker's signature.
func (r *Request) appendPayload(b []byte) []byte {
	b = binary.AppendUvarint(r.chain.append(b), uint64(r.form))
	switch r.form {
	case oneAction:
		b = r.Transaction.Actions[0].Append(b)
	case someActions:
		b = appendList(b, r.Transaction.Actions, antelope.Action.Append)
	case wholeTransaction:
		b = r.Transaction.Append(b)
	case login:
		b = r.Login.append(b, r.Version)
	}
	var flags byte
	if r.Broadcast {
		flags |= broadcastFlag
	}
	if r.Background {
		flags |= backgroundFlag
	}
	b = antelope.Bytes(r.Callback).Append(append(b, flags))
	return appendList(b, r.info, func(p pair, b []byte) []byte { return p.value.Append(antelope.Bytes(p.key).Append(b)) })
}

func (l Login) append(b []byte, version uint8) []byte {
	if version > 2 {
		b = l.Scope.Append(b)
	}
	if l.Level == nil {
		return append(b, 0)
	}
	return l.Level.Append(append(b, 1))
}

// readPayload reads what follows the header, once inflated.
func readPayload(version uint8, payload []byte) (r *Request, err error) {
	d := antelope.NewDecoder(payload)
	r = &Request{Version: version}
	if r.chain, err = readChain(d); err != nil {
		return nil, err
	}
	switch r.form = form(d.VarUint32()); r.form {
	case oneAction:
		r.Transaction.Actions = []antelope.Action{d.Action()}
	case someActions:
		r.Transaction.Actions = readList(d, (*antelope.Decoder).Action)
	case wholeTransaction:
		r.Transaction = d.Transaction()
	case login:
		r.Login = readLogin(d, version)
	default:
		return nil, fmt.Errorf("it asks for a kind of thing, %d, that the protocol does not have", r.form)
	}
	flags := d.Uint8()
	r.Broadcast, r.Background = flags&broadcastFlag != 0, flags&backgroundFlag != 0
	r.Callback = string(d.Bytes())
	r.info = readList(d, func(d *antelope.Decoder) pair { return pair{string(d.Bytes()), d.Bytes()} })
	if d.Err() == nil && d.Len() > 0 {
		r.Maker, r.MakerSignature = d.Name(), d.Signature()
	}
	switch {
	case d.Err() != nil:
		return nil, fmt.Errorf("%w: %w", errCutShort, d.Err())
	case d.Len() > 0:
		return nil, errTrailing
	case r.Login != nil && r.Broadcast:
		return nil, errors.New("it is a login that asks to be broadcast, which wallets refuse")
	}
	return r, nil
}

func readLogin(d *antelope.Decoder, version uint8) *Login {
	l := new(Login)
	if version > 2 {
		l.Scope = d.Name()
	}
	if d.Uint8() != 0 {
		l.Level = new(d.Level())
	}
	return l
}

func readList[T any](d *antelope.Decoder, item func(*antelope.Decoder) T) (list []T) {
	for n := d.Count(1); n > 0 && d.Err() == nil; n-- {
		list = append(list, item(d))
	}
	return list
}

func appendList[T any](b []byte, list []T, item func(T, []byte) []byte) []byte {
	b = binary.AppendUvarint(b, uint64(len(list)))
	for _, v := range list {
		b = item(v, b)
	}
	return b
}

// AnchorRefuses reports whether Anchor, as it is installed, declines a request with this action.
func AnchorRefuses(a antelope.Action) bool {
	return a.Account == antelope.EOSIO.System() && slices.Contains([]string{"updateauth", "linkauth"}, a.Name.String())
}
