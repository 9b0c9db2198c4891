package actiondata

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// A layout is how a dialect's nodes read native actions.
type layout struct {
	contract
	dialect antelope.Dialect
}

var layouts = sync.OnceValue(func() map[antelope.Dialect]layout {
	all := map[antelope.Dialect]layout{}
	for _, d := range []antelope.Dialect{antelope.EOSIO, antelope.Proton, antelope.Wire, antelope.WireCurrent} {
		compiled := compile(abi.Native(d))
		if compiled.err != nil {
			panic(compiled.err)
		}
		all[d] = layout{compiled, d}
	}
	return all
})

// A native is an action that the node runs itself.
type native struct {
	layout
	action antelope.Name
	typ    string
	fields []abi.Field
}

// native returns nil for an action that only a contract runs.
func (c *Codec) native(account, action antelope.Name) *native {
	_, named := layouts()[antelope.EOSIO].abi.Action(action)
	if !named || account != antelope.EOSIO.System() && account != antelope.Wire.System() {
		return nil
	}
	l := layouts()[c.dialect(account)]
	typ, ok := l.abi.Action(action)
	if !ok || account != l.dialect.System() {
		return nil
	}
	return &native{l, action, typ, fieldsOf(l.def, typ)}
}

// IsNative reports whether the chain's nodes run the action themselves.
func (c *Codec) IsNative(account, action antelope.Name) bool { return c.native(account, action) != nil }

// dialect returns the chain's dialect or, if that cannot be had, one with this system account.
func (c *Codec) dialect(system antelope.Name) antelope.Dialect {
	if c.chain == nil {
		c.chain = sync.OnceValues(c.Dialect)
	}
	if d, err := c.chain(); err == nil {
		return d
	}
	if system == antelope.EOSIO.System() {
		return antelope.EOSIO
	}
	given := c.contracts[system].def
	if given == nil {
		c.warn("which Wire this is cannot be told, so authorities are taken to have classic Wire's list of waits")
		return antelope.Wire
	}
	if fields := fieldsOf(given, "authority"); fields != nil && position(fields, "waits") < 0 {
		return antelope.WireCurrent
	}
	return antelope.Wire
}

// packNative packs the node's fields by the node's layout, and those after them by the chain's ABI.
func (c *Codec) packNative(n *native, arguments []byte, sort bool) ([]byte, error) {
	own, added, err := n.split(arguments)
	if err != nil {
		return nil, err
	}
	data, err := n.pack(own)
	if err == nil && sort {
		data, err = n.sorted(data)
	}
	if err != nil || len(added) == 0 {
		return data, err
	}
	e := c.extension(n)
	if len(e.added) == 0 { // so that what is written for a public chain also runs on a plain one
		if extended, err := n.standardExtension().pack(slices.Clip(data), slices.Clone(added)); err == nil {
			c.warn(fmt.Sprintf("the ABI of %s has no authorized_by for %s; it is packed as a standard system contract reads it", n.dialect.System(), n.action))
			return extended, nil
		}
	}
	return e.pack(data, added)
}

// split parts arguments into the JSON of the node's own fields, and what was given besides.
func (n *native) split(arguments []byte) (own []byte, added []Field, err error) {
	given, ok := members(arguments)
	if !ok {
		return arguments, nil, nil // the layout says what is wrong with them
	}
	var fields []Field
	for i, f := range given {
		if f.Name == "" && i < len(n.fields) && !isObject(arguments) {
			f.Name = n.fields[i].Name
		}
		switch at := position(n.fields, f.Name); {
		case at >= 0 && n.fields[at].Type == "authority" && isObject(f.Value):
			if f.Value, err = n.completeAuthority(f.Value); err != nil {
				return nil, nil, fmt.Errorf("%s.%s: %w", n.action, f.Name, err)
			}
			fields = append(fields, f)
		case at >= 0:
			fields = append(fields, f)
		case f.Name == "" && isObject(arguments):
			return nil, nil, fmt.Errorf("%s has no field without a name", n.action)
		default:
			added = append(added, f)
		}
	}
	for len(added) > 0 && string(added[len(added)-1].Value) == "null" { // how some clients write an absent extension
		added = added[:len(added)-1]
	}
	return Object(fields), added, nil
}

// completeAuthority adds the lists that were left out.
func (n *native) completeAuthority(text []byte) ([]byte, error) {
	var authority antelope.Authority
	if err := json.Unmarshal(text, &authority); err != nil {
		return nil, err
	}
	if len(authority.Waits) > 0 && !n.dialect.HasWaits() {
		return nil, errors.New("this chain's authorities have no waits")
	}
	given, _ := members(text)
	for i, f := range given {
		if slices.ContainsFunc(given[:i], func(other Field) bool { return strings.EqualFold(other.Name, f.Name) }) {
			return nil, fmt.Errorf("%s is given twice", f.Name)
		}
	}
	return json.Marshal(authority)
}

func (n *native) pack(own []byte) ([]byte, error) {
	data, err := n.abi.AppendBinary(nil, n.typ, own)
	lost := slices.DeleteFunc(n.abi.Ignored(n.typ, own), func(path string) bool {
		field, isWaits := strings.CutSuffix(path, ".waits") // the empty list that completeAuthority writes
		at := position(n.fields, field)
		return isWaits && at >= 0 && n.fields[at].Type == "authority"
	})
	if len(lost) > 0 {
		return nil, lostFields(n.action, lost)
	}
	return data, err
}

func lostFields(action antelope.Name, paths []string) error {
	return fmt.Errorf("%s has no place for %s, which would be lost", action, words.And(paths))
}

// sorted puts the lists of the data's authorities in the order that nodes require.
func (n *native) sorted(data []byte) ([]byte, error) {
	decoded, err := n.dialect.Native(antelope.Action{Account: n.dialect.System(), Name: n.action, Data: data})
	switch v := decoded.(type) {
	case *antelope.NewAccount:
		v.Owner, v.Active = v.Owner.Sorted(), v.Active.Sorted()
	case *antelope.UpdateAuth:
		v.Authority = v.Authority.Sorted()
	default:
		return data, err
	}
	return n.dialect.Action(decoded).Data, nil
}

// unpackNative shows the node's fields and then those that the chain's ABI adds.
// If that lacks what follows, unlisted has what the standard contract would make of it.
func (c *Codec) unpackNative(n *native, data []byte, spelling antelope.Dialect) (text json.RawMessage, unlisted []Field, err error) {
	text, rest, err := n.cut(data, spelling)
	if len(rest) == 0 {
		return text, nil, err
	}
	added := c.extension(n).unpack(rest, spelling)
	if added == nil {
		return text, n.standardExtension().unpack(rest, spelling), nil
	}
	fields, _ := members(text)
	return Object(append(fields, added...)), nil, nil
}

// cut returns the JSON of the node's own fields, and any bytes that are known to follow them.
func (n *native) cut(data []byte, spelling antelope.Dialect) (text json.RawMessage, rest []byte, err error) {
	if text, err = n.abi.AppendJSON(nil, n.typ, data, spelling); err != nil {
		return nil, nil, err
	}
	own, _ := n.abi.AppendBinary(nil, n.typ, text)
	if rest, exact := bytes.CutPrefix(data, own); own != nil && exact {
		return text, rest, nil
	}
	return text, nil, nil
}
