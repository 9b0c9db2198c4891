package ledger

import (
	"bytes"
	"errors"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/chain/wasm"
)

// An Origin is another chain, which is read piece by piece. It must be safe for
// concurrent use, and give the same answer each time.
type Origin interface {
	// Account returns nil if there is none.
	Account(antelope.Name) (*InheritedAccount, error)
	// Code and ABI return no bytes if there are none.
	Code(antelope.Name) ([]byte, error)
	ABI(antelope.Name) ([]byte, error)
	// NamingKey and NamingActor list the permissions whose authority holds a
	// key, or any permission of an account.
	NamingKey(antelope.PublicKey) ([]Authorized, error)
	NamingActor(antelope.Name) ([]Authorized, error)
	// Waiting lists the delayed transactions, in the order in which they will run.
	Waiting() ([]Scheduled, error)
	// Finalizers stands in for those of the Inheritance, so that not knowing them
	// fails only whoever asks. It returns nil if the chain has none.
	Finalizers() (*Finalizers, error)
	// Tables serves the keys of package tables.
	Tables() store.Reader
}

// ErrUnlisted says that a chain which is read from an Origin cannot go through all that it has.
var ErrUnlisted = errors.New("a fork cannot list its accounts, since its upstream does not")

// Over returns the state of a new chain that starts with what h and o hold, and
// reads o only as that state is read. It is safe for concurrent use. limits may be nil.
func (h *Inheritance) Over(o Origin, limits *wasm.Limits) (store.Reader, error) {
	r := &originReader{origin: o, first: records{}}
	var err error
	if r.chain, err = h.Write(r.first); err != nil {
		return nil, err
	}
	if limits != nil {
		limits.Write(r.first)
	}
	p, err := r.chain.readProtocol(r.first)
	if err != nil {
		return nil, err
	}
	r.noDelays = p.rules.NoDelays
	return r, nil
}

// originReader gives an Origin the ledger's keys.
type originReader struct {
	origin   Origin
	chain    *Chain
	noDelays bool
	first    records
	parts    sync.Map // a prefix of keys, as a string, to all the records that have it
}

func (r *originReader) Get(k []byte) ([]byte, error) {
	switch {
	case len(k) == 0:
		return nil, nil
	case tables.Holds(k):
		return r.origin.Tables().Get(k)
	case k[0] == prefixCode && len(k) == keySizes[prefixCode]:
		return orNil(r.origin.Code(nameAt(k, 1)))
	case k[0] == prefixABI && len(k) == keySizes[prefixABI]:
		return orNil(r.origin.ABI(nameAt(k, 1)))
	}
	_, part, err := r.partOf(k)
	return part[string(k)], err
}

func orNil(blob []byte, err error) ([]byte, error) {
	if len(blob) == 0 {
		return nil, err
	}
	return blob, err
}

func (r *originReader) Scan(lo, hi []byte, way store.Direction, visit func(k, value []byte) error) error {
	switch {
	case hi != nil && bytes.Compare(lo, hi) >= 0:
		return nil
	case len(lo) == 0 || hi == nil || bytes.Compare(hi, newKey(lo[0]).end()) > 0:
		return ErrUnlisted
	case tables.Holds(lo):
		return r.origin.Tables().Scan(lo, hi, way, visit)
	case slices.Contains([]byte{prefixAccount, prefixProfile, prefixCode, prefixABI}, lo[0]):
		return ErrUnlisted
	}
	prefix, part, err := r.partOf(lo)
	if err != nil {
		return err
	} else if bytes.Compare(hi, prefix.end()) > 0 {
		return ErrUnlisted
	}
	return part.Scan(lo, hi, way, visit)
}

// partOf returns the records that one question to the origin gives: all those
// that start with some prefix of k, and maybe others.
func (r *originReader) partOf(k []byte) (prefix key, _ records, _ error) {
	prefix, fill := r.questionFor(k)
	if prefix == nil {
		return nil, nil, ErrUnlisted
	} else if fill == nil {
		return prefix, r.first, nil
	}
	if known, ok := r.parts.Load(string(prefix)); ok {
		return prefix, known.(records), nil
	}
	part := records{}
	if err := fill(part); err != nil {
		return nil, nil, err
	}
	r.parts.Store(string(prefix), part)
	return prefix, part, nil
}

// questionFor returns a nil prefix if k is too short to name a question, and a
// nil fill if there is nothing to ask.
func (r *originReader) questionFor(k []byte) (prefix key, fill func(records) error) {
	const named = 9 // a kind and a name
	switch kind := k[0]; kind {
	case prefixAccount, prefixProfile, prefixByLevel:
		if len(k) < named {
			return nil, nil
		}
		name := nameAt(k, 1)
		if kind == prefixByLevel {
			return newKey(kind).name(name), func(part records) error { return r.fillByLevel(part, name) }
		}
		return newKey(kind).name(name), func(part records) error { return r.fillAccount(part, name) }
	case prefixByKey:
		d := antelope.NewDecoder(k[1:])
		public := d.PublicKey()
		if d.Err() != nil {
			return nil, nil
		}
		return byKey(public), func(part records) error { return r.fillByKey(part, public) }
	case prefixDue:
		if r.noDelays { // whatever still waits there will never run
			return newKey(kind), nil
		}
		return newKey(kind), r.fillWaiting
	case prefixDelayed:
		return newKey(kind), r.fillWaiting
	case prefixFinalizers:
		return newKey(kind), r.fillFinalizers
	default:
		return newKey(kind), nil
	}
}

func (r *originReader) fillAccount(part records, name antelope.Name) error {
	a, err := r.origin.Account(name)
	if a != nil {
		r.chain.Inherit(part, a)
	}
	return err
}

func (r *originReader) fillByKey(part records, public antelope.PublicKey) error {
	found, err := r.origin.NamingKey(public)
	for _, a := range found {
		part.Set(byKey(public).level(a.Permission), a.append(nil))
	}
	return err
}

func (r *originReader) fillByLevel(part records, actor antelope.Name) error {
	found, err := r.origin.NamingActor(actor)
	for _, a := range found {
		part.Set(newKey(prefixByLevel).level(a.By).level(a.Permission), a.append(nil))
	}
	return err
}

func (r *originReader) fillWaiting(part records) error {
	all, err := r.origin.Waiting()
	for i, s := range all {
		published := max(int32(r.chain.pastBlock(s.Published)), 0)
		w := waiting{published: uint32(published), index: uint32(i), trx: *s.Transaction}
		part.Set(newKey(prefixDelayed).id(s.ID), w.append(nil))
		part.Set(w.queueKey(), s.ID[:])
	}
	return err
}

func (r *originReader) fillFinalizers(part records) error {
	f, err := r.origin.Finalizers()
	if f != nil {
		part.Set(newKey(prefixFinalizers), f.append(nil))
	}
	return err
}
