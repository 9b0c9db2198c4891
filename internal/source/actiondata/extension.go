package actiondata

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// An extension is the fields that a system contract reads after a native action's own.
type extension struct {
	*native
	added    []abi.Field
	compiled *abi.ABI // has them as the struct extensionType
	assumed  bool     // the chain's ABI was not at hand
}

// extensionType is a name that no compiler gives to a struct, and that an error spells as it is.
const extensionType = "after-the-native-fields"

// plainName is what an added field must be called, so that it cannot be shown as a look-alike of a native one.
var plainName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[a-z0-9_]+$`) })

// extension reads the added fields from the system account's ABI. If that is
// missing, broken or at odds with the node, they are those of the standard contract.
func (c *Codec) extension(n *native) *extension {
	if system := c.contract(n.dialect.System()); system.err == nil && !system.assumed {
		typ, _ := system.abi.Action(n.action)
		fields := fieldsOf(system.def, typ)
		if e := n.extend(*system.def, fields[min(len(fields), len(n.fields)):]); e != nil {
			return e
		}
	}
	return n.standardExtension()
}

func (n *native) standardExtension() *extension {
	var added []abi.Field
	switch n.action.String() {
	case "updateauth", "deleteauth", "linkauth", "unlinkauth":
		added = []abi.Field{{Name: "authorized_by", Type: "name$"}}
	}
	e := n.extend(abi.Def{Version: n.def.Version}, added)
	e.assumed = true
	return e
}

// extend returns nil if the fields, whose types are in def, could pass for the node's own.
func (n *native) extend(def abi.Def, added []abi.Field) *extension {
	for _, f := range added {
		if !plainName().MatchString(f.Name) || position(n.fields, f.Name) >= 0 {
			return nil
		}
	}
	def.Structs = append(slices.Clip(def.Structs), abi.Struct{Name: extensionType, Fields: added})
	compiled, err := abi.Compile(&def)
	if err != nil {
		return nil
	}
	return &extension{native: n, added: added, compiled: compiled}
}

// pack adds the given fields, which are all named or else all in order, to data.
func (e *extension) pack(data []byte, given []Field) ([]byte, error) {
	for i := range given {
		f := &given[i]
		switch {
		case f.Name == "" && i < len(e.added):
			f.Name = e.added[i].Name
		case f.Name == "":
			return nil, e.lacks(fmt.Sprintf("for value %d (%s)", len(e.fields)+i+1, brief(f.Value)))
		case position(e.added, f.Name) < 0:
			return nil, e.lacks(brief(quoted(f.Name)))
		}
	}
	text := Object(given)
	data, err := e.compiled.AppendBinary(data, extensionType, text)
	if unfit, ok := errors.AsType[*abi.Error](err); ok {
		unfit.Path = e.typ + unfit.Path[len(extensionType):]
	}
	if lost := e.compiled.Ignored(extensionType, text); lost != nil {
		return nil, lostFields(e.action, lost)
	}
	return data, err
}

func (e *extension) lacks(field string) error {
	where := "in the ABI of " + e.dialect.System().String()
	if e.assumed {
		where = "as far as is known without a usable ABI of " + e.dialect.System().String()
	}
	names := words.Each(slices.Concat(e.fields, e.added), func(f abi.Field) string { return f.Name })
	return fmt.Errorf("%s has no field %s %s; its fields are %s", e.action, field, where, words.And(names))
}

func brief(value json.RawMessage) string {
	const longest = 40
	if len(value) > longest {
		return fmt.Sprintf("%.*s...", longest, value)
	}
	return string(value)
}

// unpack returns nil if data does not start with added fields.
func (e *extension) unpack(data []byte, spelling antelope.Dialect) []Field {
	text, err := e.compiled.AppendJSON(nil, extensionType, data, spelling)
	if err != nil {
		return nil
	}
	fields, _ := members(text)
	return fields
}
