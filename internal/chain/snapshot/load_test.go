package snapshot_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/chain/wasm"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/ram"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

func want[T any](t *testing.T, what string, got, wanted T) {
	t.Helper()
	if !reflect.DeepEqual(got, wanted) {
		t.Errorf("%s is %+v, want %+v", what, got, wanted)
	}
}

func TestEachVersionGivesTheWholeState(t *testing.T) {
	for _, version := range snapshots.Versions {
		t.Run(fmt.Sprint(version), func(t *testing.T) {
			s := world(version)
			v, facts := open(t, file(s), snapshot.Options{})
			want(t, "the version", facts.Version, version)
			want(t, "the head's id", facts.HeadID, s.HeadID())
			want(t, "the real chain's id", facts.ChainID, s.Genesis.ChainID())
			want(t, "the counts", []int64{facts.Accounts, facts.Permissions, facts.Links, facts.Contracts, facts.Tables, facts.Rows, facts.OddRAM}, []int64{7, 17, 2, 1, 2, 3, 0})
			want(t, "the doubts", facts.Doubts(), nil)
			checkChain(t, s, v.View)
			checkAccounts(t, s, v.View)
			checkTable(t, v.View)
		})
	}
}

func checkChain(t *testing.T, s *snapshots.State, v *ledger.View) {
	if v.Chain().ID == s.Genesis.ChainID() {
		t.Error("the loaded chain has the real one's id")
	}
	want(t, "the head", v.HeadNum(), s.Head)
	want(t, "the time", v.HeadTime(), antelope.NewTimePoint(s.Time))
	want(t, "the parameters", v.Parameters(), s.Parameters)
	want(t, "the refusal of delays", v.Rules().NoDelays, s.Version >= 8)
	want(t, "the core symbol", v.Chain().CoreSymbol.String(), "8,WAX")
	want(t, "the second feature", v.Features()[1], ledger.Activation{Feature: features.All()[1], Block: 3})
	want(t, "the number of features", len(v.Features()), len(s.Features))
	want(t, "a WASM table's limit", testkit.Must(wasm.ReadLimits(v.Reader())).TableEntries == 8192, s.Version >= 4)

	schedule := testkit.Must(v.ScheduleAt(s.Head))
	want(t, "the schedule", fmt.Sprint(schedule.Version, schedule.Producers[0].Name, schedule.Producers[1].Name), "41 bob alice")
	finalizers, _, err := v.Finalizers()
	want(t, "Savanna", err == nil && finalizers != nil && finalizers.Generation == 4, s.Savanna)
}

func checkAccounts(t *testing.T, s *snapshots.State, v *ledger.View) {
	for a := range s.Accounts {
		got := testkit.Must(v.AccountInfo(a.Name))
		want(t, "what differs in "+a.Name.String(), analysis.Differences(got.Account, a.Account), nil)
		want(t, "its privilege", got.Privileged, a.Privileged)
		want(t, "its links", got.Links, a.Links)
		want(t, "its creation", got.Created, antelope.NewTimePoint(s.Created()))
		want(t, "its code", testkit.Must(v.Code(a.Name)), a.Code)
	}
	contract := testkit.Must(v.AccountInfo(app))
	want(t, "the code's hash", contract.CodeHash, sha256.Sum256(wasmtest.Forwarder()))
	want(t, "the code's time", contract.LastCodeUpdate, antelope.NewTimePoint(s.Time.Add(-time.Hour)))
	want(t, "the ABI", string(testkit.Must(v.ABI(app)).Raw), "any bytes")

	const blocksADay = 172_800
	user := testkit.Must(v.AccountInfo(alice))
	want(t, "the limits", user.Limits, contracts.Limits{NET: 10, CPU: 30, RAM: 20_000})
	want(t, "the share of NET", user.NET.Max, int64(1000*s.Parameters.BlockNET*blocksADay/4))
	want(t, "the CPU used, then and now", []int64{user.CPU.Used, user.CPU.Current}, []int64{173, 166})

	var holders []antelope.Level
	_ = v.ByKey(sketch.Key("B"), func(a ledger.Authorized) bool { holders = append(holders, a.Permission); return true })
	want(t, "the holders of a key", holders, sketch.Levels("alice@pay"))
}

func checkTable(t *testing.T, v *ledger.View) {
	given := items()
	id := tables.ID{Code: app, Scope: alice, Table: given.Name}
	for kind := range tables.Kinds {
		index, order := tables.Index{ID: id, Kind: kind}, []int{1, 0}
		if kind == tables.Primary {
			order = []int{0, 1}
		}
		at := index.Start()
		for _, i := range order {
			row, ok, err := index.Next(v.Reader(), at)
			if entry := given.Entries[kind][i]; !ok || row.Primary != entry.Primary || row.Payer != alice || !bytes.Equal(row.Data, entry.Data) {
				t.Fatalf("kind %d has %+v (%v), want %+v", kind, row, err, entry)
			}
			at = index.After(row)
		}
	}
}

func TestEachWrappingIsRecognisedByContent(t *testing.T) {
	data := file(world(8))
	forms := wrappings(data)
	forms["tar"] = tarred(data)
	forms["two members of gzip"] = append(gzipped(data[:700]), gzipped(data[700:])...)
	forms["pzstd"] = append([]byte("\x50\x2a\x4d\x18\x04\x00\x00\x00size"), zstded(data)...)
	for form, wrapped := range forms {
		want(t, "whether "+form+" is recognised", snapshot.Is(wrapped[:min(len(wrapped), 512)]), true)
		db, facts, err := snapshot.Open(t.Context(), iotest.OneByteReader(bytes.NewReader(wrapped)), snapshot.Options{})
		if err != nil {
			t.Fatalf("%s: %v", form, err)
		}
		want(t, "the accounts of "+form, facts.Accounts, 7)
		want(t, "the outcome of closing", db.Close(), nil)
	}
	for _, text := range []string{"", "People:", `{"account_name":"magic_number"}`, "version: 1\naccounts: {}"} {
		want(t, fmt.Sprintf("whether %q is recognised", text), snapshot.Is([]byte(text)), false)
	}
}

func TestRowsLargerThanTheBuffer(t *testing.T) {
	code := bytes.Repeat([]byte("code"), 300_000)
	v, _ := open(t, file(world(6, snapshots.Account{Account: sketch.Accounts("large")[name("large")], Code: code})), snapshot.Options{})
	want(t, "whether the code is whole", bytes.Equal(testkit.Must(v.Code(name("large"))), code), true)
}

func TestAModifiedNodesParametersAreAssumed(t *testing.T) {
	s := world(3)
	data := edited(s, "global_property_object", func(rows [][]byte) [][]byte {
		return [][]byte{slices.Insert(rows[0], 6+48, 1)}
	})
	v, facts := open(t, data, snapshot.Options{})
	want(t, "the id", facts.ChainID, antelope.Checksum256{})
	want(t, "the depth that is known", facts.Known.AuthorityDepth, nil)
	want(t, "the depth that is assumed", v.Parameters().AuthorityDepth, 6)
	want(t, "whether that is said", strings.Contains(fmt.Sprint(facts.Doubts()), "id is unknown and its parameters are assumed"), true)

	eos := testkit.Must(publicchain.ParseID("eos"))
	v, facts = open(t, data, snapshot.Options{Chain: eos})
	want(t, "the id that was given", facts.ChainID, eos)
	want(t, "that chain's depth", v.Parameters().AuthorityDepth, 10)

	_, _, err := snapshot.Open(t.Context(), bytes.NewReader(file(s)), snapshot.Options{Chain: eos})
	want(t, "the error for another chain", fmt.Sprint(err), fmt.Sprintf("the snapshot is of the chain %s, not EOS (Vaulta)", s.Genesis.ChainID()))
}

func TestOnlyFeaturesTellLeap5FromLeap4(t *testing.T) {
	s := world(6)
	_, facts := open(t, file(s), snapshot.Options{})
	want(t, "what is known of delays", facts.Known.NoDelays, nil)

	s.Features = append(s.Features, features.All()[len(s.Features)].Digest)
	v, facts := open(t, file(s), snapshot.Options{})
	want(t, "what is known of delays", facts.Known.NoDelays, new(true))
	want(t, "the refusal of delays", v.Rules().NoDelays, true)
}

func TestWhatIsLeftOutIsSaid(t *testing.T) {
	s := world(8)
	s.Features = append(s.Features, antelope.Checksum256{1})
	deferred := delayed(time.Hour, 0, sketch.Action("app::tick", "app@active"))
	deferred.Sender = app
	s.Delayed = []snapshots.Delayed{deferred}
	sections := s.Sections()
	head := &sections[find(sections, "block_state")]
	head.Rows = slices.Values([][]byte{slices.Collect(head.Rows)[0][:100]})
	sections = slices.Insert(sections, 5, snapshots.Section{Name: "fork::own_object", Rows: slices.Values([][]byte{make([]byte, 300_000)})})

	_, facts := open(t, snapshots.Bytes(sections), snapshot.Options{})
	doubts := facts.Doubts()
	want(t, "the number of doubts", len(doubts), 4)
	for _, text := range []string{"section own_object", "1 protocol feature", "schedule of producers", "1 deferred transaction"} {
		want(t, "whether they name the "+text, strings.Contains(fmt.Sprint(doubts), text), true)
	}
	want(t, "the accounts billed for what was left out", facts.OddRAM, 1)
}

// Each of these is on a public chain, and none could be made on the ledger.
func TestWhatOnlyANodeCouldHoldIsKeptAndVerifies(t *testing.T) {
	odd := sketch.Accounts("linker; overbilled; unsorted@active = alice@active bob@active")
	odd[name("linker")].Links = []authz.Link{{Contract: app, Permission: name("gone")}}
	slices.Reverse(odd[name("unsorted")].Permission(antelope.Active).Authority.Accounts)
	v, facts := open(t, file(world(6,
		snapshots.Account{Account: odd[name("linker")]},
		snapshots.Account{Account: odd[name("unsorted")]},
		snapshots.Account{Account: odd[name("overbilled")], ExtraRAM: 500},
	)), snapshot.Options{})
	want(t, "the accounts billed otherwise", facts.OddRAM, 1)
	want(t, "the RAM", testkit.Must(v.AccountInfo(name("overbilled"))).RAMUsage, ram.Account(odd[name("overbilled")])+500)
	want(t, "the link", testkit.Must(v.Account(name("linker"))).Links, odd[name("linker")].Links)
	want(t, "the first member", testkit.Must(v.Account(name("unsorted"))).Permission(antelope.Active).Authority.Accounts[0].Level.Actor, name("bob"))
}

func TestWireIsToldByItsNamespace(t *testing.T) {
	s := snapshots.New(6)
	s.Namespace, s.Producers, s.Accounts = "sysio", []antelope.Name{name("sysio")}, slices.Values(snapshots.System(antelope.Wire))
	v, facts := open(t, file(s), snapshot.Options{})
	want(t, "the dialect", v.Chain().Dialect, antelope.Wire)
	want(t, "the accounts billed otherwise", facts.OddRAM, 0)
}

func TestGivenAccountsReplaceTheSnapshots(t *testing.T) {
	given := sketch.Accounts("alice@active = Z; eosio@active = Z; newcomer")
	s := world(8)
	before, _ := open(t, file(s), snapshot.Options{})
	v, facts := open(t, file(s), snapshot.Options{Accounts: []*authz.Account{given[alice], given[name("eosio")], given[name("newcomer")]}})
	for name, a := range given {
		want(t, "what differs in "+name.String(), analysis.Differences(testkit.Must(v.Account(name)), a), nil)
	}
	was, is := testkit.Must(before.AccountInfo(alice)), testkit.Must(v.AccountInfo(alice))
	want(t, "the RAM", is.RAMUsage, was.RAMUsage-ram.Account(was.Account)+ram.Account(is.Account))
	want(t, "the limits", is.Limits, was.Limits)
	want(t, "the system's privilege", testkit.Must(v.Account(name("eosio"))).Privileged, true)
	want(t, "the accounts billed otherwise", facts.OddRAM, 0)
	checkTable(t, v.View)
}

func TestRulesAreRefusedBeforeTheTablesAreRead(t *testing.T) {
	data, refused := file(world(6)), errors.New("no")
	start := data[:bytes.Index(data, []byte("contract_tables"))]
	_, _, err := snapshot.Open(t.Context(), bytes.NewReader(start), snapshot.Options{Adjust: func(*snapshot.Facts, *ledger.Inheritance) error { return refused }})
	want(t, "whether that is the error", errors.Is(err, refused), true)
}

func TestProgressOnlyRises(t *testing.T) {
	data := gzipped(file(snapshots.Crowd(8, 2000, 2)))
	var shares []float64
	open(t, data, snapshot.Options{Size: int64(len(data)), Progress: func(done, total int64) {
		shares = append(shares, float64(done)/float64(total))
	}})
	if last := shares[len(shares)-1]; !slices.IsSorted(shares) || last < 0.9 || last > 1 {
		t.Errorf("the progress was %.2f", slices.Compact(shares))
	}
}
