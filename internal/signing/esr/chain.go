package esr

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
)

// A chain is an alias or, if full is set, an id.
type chain struct {
	full  bool
	alias uint8
	id    antelope.Checksum256
}

// anyChain is the alias by which version 3 leaves the chain to the wallet.
const anyChain = 0

// aliases gives the public chain of each alias that is in use. The others are of
// chains that have ended, and the specification and the library disagree on 3.
var aliases = map[uint8]string{1: "eos", 2: "telos", 4: "kylin", 10: "wax", 11: "xpr", 12: "fio"}

func chainOf(id antelope.Checksum256) chain {
	public, _ := publicchain.ByID(id)
	for alias, name := range aliases {
		if name == public.Alias {
			return chain{alias: alias}
		}
	}
	return chain{full: true, id: id}
}

func (c chain) append(b []byte) []byte {
	if c.full {
		return append(append(b, 1), c.id[:]...)
	}
	return append(b, 0, c.alias)
}

func readChain(d *antelope.Decoder) (chain, error) {
	switch d.VarUint32() {
	case 0:
		return chain{alias: d.Uint8()}, nil
	case 1:
		return chain{full: true, id: d.Checksum256()}, nil
	}
	return chain{}, errors.New("it names its chain in a way that the protocol does not have")
}

func (c chain) resolve() (antelope.Checksum256, error) {
	if c.full {
		return c.id, nil
	}
	if name, ok := aliases[c.alias]; ok {
		return publicchain.ParseID(name)
	}
	return antelope.Checksum256{}, fmt.Errorf("the request is for the chain with the alias %d, which topi does not know", c.alias)
}

// Chains returns the chains that the request is for, or none if it is for any.
func (r *Request) Chains() (ids []antelope.Checksum256, err error) {
	if r.chain.full || r.chain.alias != anyChain || r.Version < 3 {
		id, err := r.chain.resolve()
		return []antelope.Checksum256{id}, err
	}
	d := r.lookup(chainsKey)
	if d == nil {
		return nil, nil
	}
	unusable := errors.New("the request's list of chains is empty")
	for n := d.Count(2); n > 0 && d.Err() == nil; n-- {
		c, err := readChain(d)
		if err != nil {
			return nil, err
		}
		if id, err := c.resolve(); err == nil {
			ids = append(ids, id)
		} else {
			unusable = err
		}
	}
	switch {
	case d.Err() != nil:
		return nil, fmt.Errorf("the request's list of chains cannot be read: %w", d.Err())
	case ids == nil:
		return nil, unusable
	}
	return ids, nil
}
