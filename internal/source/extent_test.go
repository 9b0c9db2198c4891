package source_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

// eventful has a change limit, an approved proposal, a delayed transaction, a privileged contract, and a table of that.
func eventful(version uint32) []byte {
	name := antelope.MustName
	alice, app, system, msig := name("alice"), name("app"), antelope.EOSIO.System(), antelope.EOSIO.Msig()
	people := sketch.Accounts("alice@active = A; app@active = alice@active; eosio.msig")
	people[app].Privileged = true
	accounts := append(snapshots.System(antelope.EOSIO),
		snapshots.Account{Account: people[alice]},
		snapshots.Account{Account: people[app], Code: wasmtest.Forwarder(), ABI: []byte("any bytes")},
		snapshots.Account{Account: people[msig], Code: wasmtest.Forwarder()})
	accounts[0].ABI = (&abi.Def{Version: "eosio::abi/1.1", Tables: []abi.Table{{Name: analysis.LimitAuthChg}}}).Append(nil)

	s := snapshots.New(version)
	trx := antelope.Transaction{Expiration: antelope.NewTimePointSec(s.Time.Add(time.Hour)), Actions: []antelope.Action{sketch.Action("app::go", "alice@active")}}
	packed, proposal := trx.Append(nil), name("go")
	table := func(code, scope, table, key antelope.Name, row ...[]byte) snapshots.Table {
		t := snapshots.Table{Code: code, Scope: scope, Name: table, Payer: alice}
		t.Entries[0] = []snapshots.Entry{{Primary: uint64(key), Data: slices.Concat(row...)}}
		return t
	}
	s.Accounts, s.Tables = slices.Values(accounts), slices.Values([]snapshots.Table{
		table(system, system, analysis.LimitAuthChg, alice, []byte{0}, alice.Append(nil), []byte{1}, antelope.Owner.Append(nil), []byte{0}),
		table(system, system, name("voters"), alice),
		table(app, alice, name("items"), alice),
		table(msig, alice, contracts.ProposalsTable, proposal, proposal.Append(nil), binary.AppendUvarint(nil, uint64(len(packed))), packed),
		table(msig, alice, contracts.ApprovalsTable, proposal, []byte{1}, proposal.Append(nil), []byte{0, 1}, sketch.Levels("alice@active")[0].Append(nil), make([]byte, 8)),
	})
	trx.DelaySec = 600
	s.Delayed = []snapshots.Delayed{{Transaction: trx}}
	return snapshots.Bytes(s.Sections())
}

func TestEveryExtentOfASnapshotAnswersAlikeOrFails(t *testing.T) {
	name := antelope.MustName
	alice, app, system := name("alice"), name("app"), antelope.EOSIO.System()
	for _, version := range []uint32{6, 8} {
		for _, extent := range []snapshot.Extent{snapshot.Whole, snapshot.Searchable, snapshot.Accounts} {
			src := testkit.Must(source.Open(t.Context(), source.Options{Files: []string{"-"}, Stdin: bytes.NewReader(eventful(version)), Extent: extent}))
			defer src.Close()
			same := func(what string, got, want any) {
				if !reflect.DeepEqual(got, want) {
					t.Errorf("version %d, extent %d: %s: got %v, want %v", version, extent, what, got, want)
				}
			}
			privileged, all := src.Privileged()
			same("privileged", privileged, []antelope.Name{app, system})
			same("all privileged", all, true)
			same("code of app", testkit.Must(src.HasCode(app)), true)
			same("code of alice", testkit.Must(src.HasCode(alice)), false)
			same("limit of alice", testkit.Must(src.ChangeLimit(alice)).InForce(), true)
			same("limit of app", testkit.Must(src.ChangeLimit(app)).InForce(), false)
			same("pending", len(testkit.Must(src.Pending())), 2)
			same("dependants", testkit.Must(src.ByActor(alice)), []antelope.Name{app})

			leftOut := func(what string, from snapshot.Extent, found bool, err error) {
				same(what+" is found", found, extent < from)
				same(what+" is left out", errors.Is(err, store.ErrLeftOut), extent >= from)
			}
			state := testkit.Must(src.Tables())
			for _, id := range []tables.ID{{Code: app, Scope: alice, Table: name("items")}, {Code: system, Scope: system, Table: name("voters")}} {
				_, found, err := tables.Get(state, id, uint64(alice))
				leftOut(id.String(), snapshot.Searchable, found, err)
				found = false
				err = tables.OfContract(state, id.Code, func(tables.Table) error {
					found = true
					return nil
				})
				leftOut("the list of tables", snapshot.Searchable, found, err)
			}
			holders, err := src.ByKey(sketch.Key("A"))
			leftOut("a key", snapshot.Accounts, len(holders) == 1, err)
			raw, err := src.RawABI(app)
			leftOut("an ABI", snapshot.Accounts, raw != nil, err)
		}
	}
}
