package contracts

import (
	"slices"
	"strings"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
)

// builder declares a contract's actions and its ABI together, so that the two
// cannot disagree on which there are.
type builder struct {
	contract *Contract
	def      *abi.Def
}

func newBuilder(account antelope.Name, def *abi.Def) builder {
	return builder{&Contract{Account: account, actions: map[antelope.Name]func(turn) error{}}, def}
}

// emptyABI takes its version, which Wire spells its own way, from the native ABI.
func emptyABI(d antelope.Dialect) *abi.Def {
	prefix, _, _ := strings.Cut(abi.Native(d).Version, "/")
	return &abi.Def{Version: prefix + "/1.2"}
}

// record declares a struct. Each field is a name, a space and a type.
func (b builder) record(name, base string, fields ...string) {
	s := abi.Struct{Name: name, Base: base}
	for _, field := range fields {
		fieldName, fieldType, _ := strings.Cut(field, " ")
		s.Fields = append(s.Fields, abi.Field{Name: fieldName, Type: fieldType})
	}
	b.def.Structs = append(b.def.Structs, s)
}

func (b builder) action(name string, run func(turn) error, fields ...string) {
	b.record(name, "", fields...)
	b.def.Actions = append(b.def.Actions, abi.Action{Name: antelope.MustName(name), Type: name})
	b.contract.actions[antelope.MustName(name)] = run
}

func (b builder) table(name antelope.Name, rowType string, fields ...string) {
	b.record(rowType, "", fields...)
	b.def.Tables = append(b.def.Tables, abi.Table{Name: name, IndexType: "i64", Type: rowType})
}

// build lists the structs by name, as the contracts' compiler does, so that an
// ABI has the same bytes and hash as that of the reference contract.
func (b builder) build() *Contract {
	slices.SortFunc(b.def.Structs, func(x, y abi.Struct) int { return strings.Compare(x.Name, y.Name) })
	b.contract.ABI = b.def.Append(nil)
	return b.contract
}
