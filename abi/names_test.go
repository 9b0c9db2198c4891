package abi_test

import (
	"slices"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestNameOffsets(t *testing.T) {
	compiled := testkit.Must(abi.Compile(&abi.Def{
		Version: "eosio::abi/1.1",
		Types:   []abi.Alias{{NewTypeName: "account", Type: "name"}},
		Structs: []abi.Struct{{Name: "order", Fields: []abi.Field{
			{Name: "id", Type: "uint64"}, {Name: "memo", Type: "string"}, {Name: "to", Type: "account[]"},
			{Name: "via", Type: "name?"}, {Name: "price", Type: "extended_asset"},
		}}},
	}))
	text := `[1, "ab", ["ann", "bob"], null, {"quantity": "1 X", "contract": "token"}]`
	data := testkit.Must(compiled.AppendBinary(nil, "order", []byte(text)))
	if got := testkit.Must(compiled.NameOffsets("order", data)); !slices.Equal(got, []int{12, 20, 45}) {
		t.Errorf("names at %v", got)
	}
	if got, err := compiled.NameOffsets("order", data[:len(data)-1]); err == nil {
		t.Errorf("data that is cut short has names at %v", got)
	}
}
