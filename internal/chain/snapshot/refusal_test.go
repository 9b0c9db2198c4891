package snapshot_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
)

func TestAFileCutAnywhereSaysSoAndWhere(t *testing.T) {
	try := func(form string, data []byte, step int) {
		for size := 1; size < len(data); size++ {
			if size > 30 && size < len(data)-12 && size%step != 0 {
				continue
			}
			if err := refusal(t, data[:size]); !errors.Is(err, snapshot.ErrCut) || !strings.Contains(err.Error(), "at byte") {
				t.Fatalf("%s cut to %d of %d bytes: %v", form, size, len(data), err)
			}
		}
	}
	try("version 6", file(world(6)), 53)
	for form, data := range wrappings(file(world(8))) {
		try(form, data, 53)
	}
	data := file(world(8))
	at := bytes.Index(data, []byte("permission_link_object")) + len("permission_link_object") + 1 + 32 + 5
	if err := refusal(t, data[:at]); !strings.Contains(err.Error(), "in section permission_link_object after 1 of its 2 rows") {
		t.Error(err)
	}
}

func set(row, at int, value ...byte) func([][]byte) [][]byte {
	return func(rows [][]byte) [][]byte {
		copy(rows[row][at:], value)
		return rows
	}
}

func drop(row int) func([][]byte) [][]byte {
	return func(rows [][]byte) [][]byte { return slices.Delete(rows, row, row+1) }
}

func repeat(row int) func([][]byte) [][]byte {
	return func(rows [][]byte) [][]byte { return append(rows, rows[row]) }
}

func TestDamageIsNamed(t *testing.T) {
	huge := []byte{0xff, 0xff, 0xff, 0xff, 0x0f}
	nan := le.AppendUint64(nil, math.Float64bits(math.NaN()))
	for _, c := range []struct {
		version uint32
		section string
		edit    func([][]byte) [][]byte
		want    string
	}{
		{8, "block_state", set(0, 0, 0, 0), "the head block cannot be read"},
		{6, "block_state", set(0, 0, 1), "the head block cannot be read"},
		{8, "block_state", repeat(0), "it should have one row"},
		{8, "account_object", set(0, 12, huge...), "goes on past the section's end"},
		{8, "account_object", drop(4), "alice has metadata, but is not among the accounts"},
		{8, "account_object", repeat(4), "account alice has its row of account_object twice"},
		{8, "account_metadata_object", drop(4), "account alice lacks its metadata"},
		{8, "account_metadata_object", drop(3), "counts 2 users but has 1"},
		{8, "account_metadata_object", func(rows [][]byte) [][]byte { rows[6] = append(rows[6], 0, 0); return rows }, "2 bytes follow its last row"},
		{8, "protocol_state_object", set(0, 0, huge...), "the protocol features cannot be read"},
		{8, "generated_transaction_object", set(0, 0, 1, 2), "does not have its id"},
		{8, "code_object", set(0, 40, 0xee), "code does not have its hash"},
		{8, "code_object", drop(0), "it lacks the code"},
		{8, "table_id_object", set(1, 32, 13), "table items of app in scope alice counts 13 entries but has 12"},
		{8, "table_id_object", set(1, 32, 11), "counts 11 entries but has more"},
		{8, "table_id_object", set(1, 24, 0x10), "has RAM to pay for, but is not among the accounts"},
		{6, "contract_tables", set(0, 32, 2), "table rammarket of eosio in scope eosio counts 2 entries but has 1"},
		{6, "contract_tables", drop(26), "it has more rows than it says"},
		{8, "key_value_object", set(3, 0, 0), "table number 0 is out of order"},
		{8, "key_value_object", set(3, 7, 0x80), "not among the 2 tables"},
		{8, "key_value_object", set(6, 0, 1), "table items of app in scope alice, or an entry of it, is listed twice"},
		{8, "index_double_object", set(2, 16, nan...), "is not a number"},
		{8, "permission_object", set(1, 45, 9), "9 is not a known type of key"},
		{8, "permission_object", drop(1), "eosio has no active"},
		{8, "permission_object", repeat(1), "eosio@active is listed twice"},
		{8, "permission_link_object", repeat(0), "twice"},
		{8, "resource_usage_object", drop(6), "account bob lacks its resource usage"},
	} {
		s := world(c.version)
		s.Delayed = []snapshots.Delayed{delayed(time.Hour, 0, sketch.Action("app::tick", "app@active"))}
		err := refusal(t, edited(s, c.section, c.edit))
		if !errors.Is(err, snapshot.ErrDamaged) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v\nwant: %s", c.section, err, c.want)
		}
	}
}

func TestOtherFilesAreNamed(t *testing.T) {
	data := file(world(8))
	version := func(n byte) []byte { return edited(world(8), "chain_snapshot_header", set(0, 0, n)) }
	sections := world(8).Sections()
	flipped := gzipped(data)
	flipped[len(flipped)-6] ^= 1
	json := []byte("{\n  \"magic_number\": 810616144,\n")
	noSystem := snapshots.New(8)
	for want, data := range map[string][]byte{
		"version 7, which only Spring 1.0.0 wrote": version(7),
		"version 1, and topi reads":                version(1),
		"version 10, and topi reads":               version(10),
		"container has version 2":                  slices.Concat(data[:4], []byte{2}, data[5:]),
		"it has no sections":                       snapshots.Bytes(nil),
		"the first section should give":            snapshots.Bytes(sections[1:]),
		"lacks the section resource_usage_object":  snapshots.Bytes(sections[:find(sections, "resource_usage_object")]),
		"the section comes twice":                  snapshots.Bytes(append(slices.Clone(sections), sections[2])),
		"should have come before it":               snapshots.Bytes([]snapshots.Section{sections[0], sections[find(sections, "index64_object")]}),
		"neither a section nor the end marker":     slices.Concat(data[:len(data)-8], make([]byte, 64)),
		"no account eosio":                         file(noSystem),
		"invalid checksum":                         flipped,
		"it is a snapshot in JSON":                 json,
		"snapshot in JSON, and topi":               gzipped(tarred(json)),
		"what it holds is not a snapshot":          zstded([]byte("some text")),
		"the archive holds no snapshot":            gzipped(tarred([]byte("blocks"))),
		"holds two snapshots":                      tarred(data, data),
		"packed with xz":                           []byte("\xfd7zXZ\x00\x00\x04"),
		"a zstd window of more than 256 MiB":       []byte("\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00"),
		"it is not a snapshot of nodeos":           []byte("some text"),
	} {
		if err := refusal(t, data); !strings.Contains(err.Error(), want) {
			t.Errorf("%v\nwant: %s", err, want)
		}
	}
}

// Whatever is loaded must be a sound chain.
func FuzzLoad(f *testing.F) {
	for _, version := range snapshots.Versions {
		s := world(version)
		s.Delayed = []snapshots.Delayed{delayed(time.Hour, time.Minute, sketch.Action("app::tick", "app@active"))}
		f.Add(file(s))
	}
	for _, data := range wrappings(file(world(8))) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		db, _, err := snapshot.Open(t.Context(), bytes.NewReader(data), snapshot.Options{})
		if err != nil {
			return
		}
		defer db.Close()
		if err := ledger.Verify(db.Latest()); err != nil {
			t.Fatal(err)
		}
	})
}
