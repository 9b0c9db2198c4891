package snapshot_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

var (
	name       = antelope.MustName
	le         = binary.LittleEndian
	alice, app = name("alice"), name("app")
	people     = sketch.Accounts(`
		alice@active = dev; alice@pay/active = 2: A B bob@active 10s; alice@pay -> token::transfer; alice@pay -> app::buy
		bob; app@active = dev app@eosio.code; twin`)
)

// items has two entries of each kind. Each index has them in the other order than their primary keys.
func items() snapshots.Table {
	t := snapshots.Table{Code: app, Scope: alice, Name: name("items"), Payer: alice}
	t.Entries[0] = []snapshots.Entry{{Primary: 1, Data: []byte("one")}, {Primary: 2}}
	for kind, size := range []int{1: 8, 2: 16, 3: 32, 4: 8, 5: 16} {
		if kind > 0 {
			high, low := make([]byte, size), make([]byte, size)
			high[min(size, 16)-1], low[0] = 0x40, 0xff
			t.Entries[kind] = []snapshots.Entry{{Primary: 1, Data: high}, {Primary: 2, Data: low}}
		}
	}
	t.Entries[4][1].Data = le.AppendUint64(nil, math.Float64bits(-3))
	return t
}

// world has some of everything that a snapshot can hold.
func world(version uint32, more ...snapshots.Account) *snapshots.State {
	s := snapshots.New(version)
	s.ScheduleVersion, s.Producers, s.Savanna = 41, []antelope.Name{name("bob"), alice}, version >= 8
	for _, f := range features.Leap4() {
		s.Features = append(s.Features, f.Digest)
	}
	s.Accounts = slices.Values(slices.Concat(snapshots.System(antelope.EOSIO), more, []snapshots.Account{
		{Account: people[name("twin")], Code: wasmtest.Forwarder()},
		{Account: people[alice], Limits: &snapshots.Limits{NET: 10, CPU: 30, RAM: 20_000}, CPUUsed: 1000},
		{Account: people[app], Code: wasmtest.Forwarder(), ABI: []byte("any bytes")},
		{Account: people[name("bob")], Limits: &snapshots.Limits{NET: 30, CPU: 10, RAM: 9000}},
	}))
	market := snapshots.Table{Code: name("eosio"), Scope: name("eosio"), Name: name("rammarket"), Payer: name("eosio")}
	market.Entries[0] = []snapshots.Entry{{Data: append(le.AppendUint64(make([]byte, 48), uint64(testkit.Must(antelope.ParseSymbol("8,WAX")))), make([]byte, 8)...)}}
	s.Tables = slices.Values([]snapshots.Table{market, items()})
	return s
}

func delayed(delay, waited time.Duration, action antelope.Action) snapshots.Delayed {
	d := snapshots.Delayed{Waited: waited}
	d.Actions, d.DelaySec = []antelope.Action{action}, uint32(delay/time.Second)
	return d
}

func file(s *snapshots.State) []byte { return snapshots.Bytes(s.Sections()) }

// edited returns a snapshot in which a section's rows have been changed.
func edited(s *snapshots.State, section string, edit func(rows [][]byte) [][]byte) []byte {
	sections := s.Sections()
	at := &sections[find(sections, section)]
	at.Rows = slices.Values(edit(slices.Collect(at.Rows)))
	return snapshots.Bytes(sections)
}

func find(sections []snapshots.Section, name string) int {
	return slices.IndexFunc(sections, func(s snapshots.Section) bool { return s.Name == name || strings.HasSuffix(s.Name, "::"+name) })
}

// open loads a snapshot that must be sound, and checks that the chain is.
func open(t *testing.T, data []byte, o snapshot.Options) (*ledger.Still, *snapshot.Facts) {
	t.Helper()
	db, facts, err := snapshot.Open(t.Context(), bytes.NewReader(data), o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	if err := ledger.Verify(db.Latest()); err != nil {
		t.Fatal(err)
	}
	still := testkit.Must(ledger.NewStill(db.Latest()))
	t.Cleanup(still.Close)
	return still, facts
}

// refusal loads a snapshot that must not be sound.
func refusal(t *testing.T, data []byte) error {
	t.Helper()
	db, _, err := snapshot.Open(t.Context(), bytes.NewReader(data), snapshot.Options{})
	if err == nil {
		_ = db.Close()
		t.Fatalf("%d bytes were loaded", len(data))
	}
	return err
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

func zstded(data []byte) []byte {
	return testkit.Must(zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))).EncodeAll(data, nil)
}

// tarred puts files into a folder, after the kind of file that macOS adds.
func tarred(files ...[]byte) []byte {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	_ = w.WriteHeader(&tar.Header{Name: "snapshots/", Typeflag: tar.TypeDir})
	for i, data := range append([][]byte{[]byte("\x00\x05\x16\x07")}, files...) {
		_ = w.WriteHeader(&tar.Header{Name: "snapshots/" + string(rune('a'+i)) + ".bin", Size: int64(len(data))})
		_, _ = w.Write(data)
	}
	_ = w.Close()
	return b.Bytes()
}

// wrappings returns a snapshot in each form that providers publish.
func wrappings(data []byte) map[string][]byte {
	return map[string][]byte{
		"bin": data, "gz": gzipped(data), "zst": zstded(data), "tar.gz": gzipped(tarred(data)), "tar.zst": zstded(tarred(data)),
	}
}
