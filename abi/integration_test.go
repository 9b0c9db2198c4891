//go:build integration

package abi_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
)

func realABIs(t *testing.T) map[string]*abi.ABI {
	files, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "real/abis"), "*.json"))
	abis := map[string]*abi.ABI{"": compile(t, define())}
	for _, file := range files {
		text, err := os.ReadFile(file)
		var def abi.Def
		if err == nil {
			err = json.Unmarshal(text, &def)
		}
		if err == nil {
			abis[filepath.Base(file)], err = abi.Load(def.Append(nil))
		}
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
	}
	return abis
}

// Every vector must pack to its bytes and survive printing. Those that a node
// printed must come out spelled the same.
func TestIntegrationSharedVectors(t *testing.T) {
	abis := realABIs(t)
	for _, name := range []string{"real/abi-vectors.jsonl", "real/type-vectors.jsonl"} {
		text, err := os.ReadFile(testkit.Shared(t, name))
		if err != nil || len(text) == 0 {
			t.Fatalf("%s is empty: %v", name, err)
		}
		count, exact := 0, 0
		for line := range bytes.Lines(text) {
			var v struct {
				ABI, Type string
				JSON      json.RawMessage
				Hex       antelope.Bytes
				From      string `json:"json_from"`
			}
			if err := json.Unmarshal(line, &v); err != nil {
				t.Fatal(err)
			}
			count++
			a := abis[v.ABI]
			if data, err := a.AppendBinary(nil, v.Type, v.JSON); err != nil || !bytes.Equal(data, v.Hex) {
				t.Errorf("%s:%d packs to %x, %v", name, count, data, err)
			}
			printed, err := a.AppendJSON(nil, v.Type, v.Hex, antelope.EOSIO)
			if len(v.Hex) == 0 && err != nil && v.From != "node" {
				continue // an empty struct, which libraries print and nodeos does not
			} else if err != nil {
				t.Errorf("%s:%d: %v", name, count, err)
			}
			if v.From == "node" {
				exact++
				if !reflect.DeepEqual(spelling(printed), spelling(v.JSON)) {
					t.Errorf("%s:%d prints as\n%s, not\n%s", name, count, printed, v.JSON)
				}
			}
			// With its 17 decimals, nodeos prints the tiniest floats as zero.
			tiny := string(printed) == `"0.00000000000000000"`
			if data, err := a.AppendBinary(nil, v.Type, printed); err != nil || !tiny && !bytes.Equal(data, v.Hex) {
				t.Errorf("%s:%d prints as %s, which packs to %x, %v", name, count, printed, data, err)
			}
		}
		t.Logf("%s: %d vectors, %d printed by a node; %d ABIs", name, count, exact, len(abis)-1)
	}
}

// spelling keeps how each value is written but not the order of members, which
// some recordings have sorted.
func spelling(text []byte) (v any) {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	_ = d.Decode(&v)
	return v
}
