package wireabi_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/wireabi"
)

// sample is laid out by hand, as Wire's SDK reads an ABI.
var sample = []byte("\x0esysio::abi/1.3" +
	"\x00" + // aliases
	"\x01\x03row\x00\x02\x05state\x06status\x04when\x14block_timestamp_type" + // structs
	"\x00" + // actions
	"\x02" + // tables
	"\x04rows\x03i64\x02\x05scope\x02id\x02\x04name\x06uint64\x03row\x34\x12\x01\x07byowner\x04name\x78\x56" +
	"\x11a_long_table_name\x03i64\x00\x00\x03row\x01\x00\x00" +
	"\x00\x00\x00\x00\x00" + // clauses, errors, extensions, variants, results
	"\x01\x06status\x05uint8\x01\x04open\x01\x00\x00\x00\x00\x00\x00\x00" + // enums
	"\x00") // protobuf types

func TestRead(t *testing.T) {
	table := wireabi.Read(sample).Table(antelope.MustName("rows"))
	if got := fmt.Sprint(table.Scoped(), table.Key(), table.Indexes); got != "true {id uint64 false} [{byowner name}]" {
		t.Errorf("got %s", got)
	}
	for text, want := range map[string]uint64{"1": uint64(antelope.MustName("1")), "0": 0, "17": 17, "SYS": 0x535953} {
		if got, err := table.ParseScope(text); got != want || err != nil {
			t.Errorf("the scope %q is %d, %v", text, got, err)
		}
	}

	compiled, err := abi.Load(sample)
	if err != nil {
		t.Fatal(err)
	}
	const row, data = `{"state":1,"when":"2025-01-01T00:00:01.500"}`, "0103000000"
	packed, err := compiled.AppendBinary(nil, "row", []byte(row))
	if hex.EncodeToString(packed) != data || err != nil {
		t.Errorf("packed %x, %v", packed, err)
	}
	if shown, err := compiled.AppendJSON(nil, "row", packed, antelope.WireCurrent); string(shown) != row || err != nil {
		t.Errorf("shown %s, %v", shown, err)
	}
	if _, err := compiled.AppendBinary(nil, "block_timestamp_type", []byte(`"2024-12-31T00:00:00"`)); err == nil {
		t.Error("a time before the first block was packed")
	}
}

func TestClassicLayoutIsNotTakenForWires(t *testing.T) {
	for _, table := range []string{"", "rows", "twelveletter", "thirteenchara"} {
		def := abi.Native(antelope.Wire)
		if table != "" {
			def.Tables = []abi.Table{{Name: antelope.MustName(table), IndexType: "i64", Type: "authority"}}
		}
		classic := def.Append(nil)
		if wireabi.Read(classic) != nil {
			t.Errorf("with the table %q, a classic ABI was read as one of today's Wire", table)
		}
		back, err := abi.DecodeDef(wireabi.Write(classic, nil))
		if err != nil {
			t.Fatal(err)
		}
		for i := range back.Tables {
			back.Tables[i].KeyNames, back.Tables[i].KeyTypes = nil, nil
		}
		if !bytes.Equal(back.Append(nil), classic) {
			t.Errorf("with the table %q, it came back as %+v", table, back)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, data []byte) {
		if read := wireabi.Read(data); read != nil {
			if _, err := abi.DecodeDef(data); err != nil {
				t.Errorf("its classic form is no ABI: %v", err)
			}
			for _, table := range read.Tables {
				table.Key()
			}
		}
	})
}
