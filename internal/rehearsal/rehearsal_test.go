package rehearsal_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

var lock = set("vault@owner", "vault@owner")

func TestTransactions(t *testing.T) {
	w := newWorld(t)
	w.Must(set("vault@owner", "dev app@eosio.code"))
	w.Must(propose("drain", "vault@active", trx(pay("mal", "100"))), propose("lock", "vault@owner", trx(lock)))
	w.Must(propose("loop", "ann@active", trx(approve("loop", "ann@active"))))
	wrongHash := as("vault@active").Approve(&proposals.Proposal{ID: id("drain")}, antelope.MustLevel("vault@active"))
	belowMinimum := lock
	belowMinimum.Authorization = sketch.Levels("vault@active")

	for title, c := range map[string]struct {
		actions    []antelope.Action
		gist, tree string
	}{
		"a payment":                      {list(pay("ann", "7")), "executes ann:0>7 vault:100>93", "transfer"},
		"an overdraft":                   {list(pay("ann", "101"), pay("ben", "1")), "fails read", "transfer! transfer?"},
		"a minimum still holds":          {list(belowMinimum), "fails read vault@owner owner-locked", "updateauth?"},
		"an inline edit":                 {list(forward(lock)), "executes vault@owner owner-locked", "tidy(updateauth)"},
		"an inline check still holds":    {list(forward(set("ann@active", "M"))), "fails read", "tidy!"},
		"an edit that is undone":         {list(set("ann@active", "M"), set("ann@active", "dev")), "executes passing", "updateauth updateauth"},
		"an edit behind a failure":       {list(pay("ann", "101"), lock), "fails read vault@owner owner-locked", "transfer! updateauth?"},
		"an inline edit before one":      {list(forward(lock), pay("ann", "101")), "fails read vault@owner owner-locked", "tidy(updateauth) transfer!"},
		"an approval":                    {list(approve("drain", "vault@active")), "executes | executes mal:0>100 vault:100>0", "approve[transfer]"},
		"an approval sent inline":        {list(forward(approve("lock", "vault@owner"))), "executes | executes vault@owner owner-locked", "tidy(approve[updateauth])"},
		"an approval and its execution":  {list(approve("drain", "vault@active"), execute("drain")), "executes mal:0>100 vault:100>0", "approve exec(transfer)"},
		"an execution that is too early": {list(execute("lock")), "fails read vault@owner owner-locked", "exec!(updateauth?)"},
		"an approval of another hash":    {list(wrongHash), "fails read unchecked", "approve!"},
		"an approval of nothing":         {list(approve("gone", "ann@active")), "fails read unchecked", "approve!"},
		"a wrapper with no contract":     {list(wrap(lock)), "executes | unknown read vault@owner owner-locked", "exec[updateauth?]"},
		"a proposal that is cancelled": {
			list(propose("new", "vault@owner", trx(lock)), as("mal@active").Cancel(id("new"), name("mal"))), "executes", "propose cancel",
		},
		"a proposal on what it leaves": {
			list(pay("ann", "60"), propose("rest", "vault@active", trx(pay("ben", "60")))),
			"executes ann:0>60 vault:100>40 | fails read", "transfer propose[transfer!]",
		},
		"proposals apart": {
			list(propose("a", "vault@active", trx(pay("ann", "60"))), propose("b", "vault@active", trx(pay("ben", "60")))),
			"executes | executes ann:0>60 vault:100>40 | executes ben:0>60 vault:100>40", "propose[transfer] propose[transfer]",
		},
		"a proposal behind a failure": {
			list(pay("ann", "101"), propose("new", "vault@owner", trx(lock))),
			"fails read | unknown read vault@owner owner-locked", "transfer! propose?[updateauth?]",
		},
	} {
		t.Run(title, func(t *testing.T) { want(t, w.rehearse(c.actions...), c.gist, c.tree) })
	}
	if r := w.proposal("loop"); r.Complete() {
		t.Error("a proposal that approves itself counts as complete")
	} else {
		contains(t, r.Later[len(r.Later)-1].Unchecked, "leads to itself")
	}
	contains(t, w.rehearse(forward(set("ann@active", "M"))).Advice, "app@eosio.code")
	w.WantRows("eosio.token", "vault", "accounts", `vault {"balance":"100.0000 EOS"}`)
}

func list(actions ...antelope.Action) []antelope.Action { return actions }

func TestTime(t *testing.T) {
	w := newWorld(t)
	w.Must(set("vault@active", "2: dev 60s"))
	late := trx(pay("ann", "1"))
	late.DelaySec = 60
	want(t, w.transaction(late), "executes ann:0>1 vault:100>99", "transfer")
	w.Advance(25 * time.Hour)
	r := w.transaction(late)
	want(t, r, "fails ann:0>1 vault:100>99", "transfer")
	contains(t, r.ErrorName, "expired_tx_exception")
	late.Expiration = 0
	want(t, w.transaction(late), "executes ann:0>1 vault:100>99", "transfer")
}

func TestProposals(t *testing.T) {
	delayed := func(seconds uint32) antelope.Transaction {
		t := trx(pay("mal", "5"))
		t.DelaySec = seconds
		return t
	}
	const paid = "mal:0>5 vault:100>95"
	for title, c := range map[string]struct {
		proposed antelope.Transaction
		then     func(world)
		gist     string
		says     string
	}{
		"with no approval yet": {delayed(0), func(world) {}, "executes " + paid, ""},
		"with a time lock":     {delayed(3600), func(w world) { w.Must(approve("p", "ann@active")) }, "executes " + paid, ""},
		"with a void approval": {delayed(0), func(w world) {
			w.Must(approve("p", "ann@active"), as("ann@active").Invalidate(name("ann")))
		}, "executes " + paid, ""},
		"with a time lock that an edit did not start": {delayed(60), func(w world) {
			w.Must(set("vault@active", "3: ann@active ben@active mal@active"), approve("p", "ann@active"), approve("p", "ben@active"))
			w.Must(set("vault@active", "2: ann@active ben@active"))
		}, "executes " + paid, ""},
		"expired":                    {delayed(0), func(w world) { w.Advance(25 * time.Hour) }, "fails read", "never run: it expired"},
		"locked until after it ends": {delayed(25 * 3600), func(world) {}, "fails read", "delay cannot end before it expires"},
		"asking too few":             {delayed(0), func(w world) { w.Must(set("vault@active", "mal@active")) }, "fails read", "do not suffice"},
		"asking the dead":            {delayed(0), func(w world) { w.Must(set("ben@active", "null")) }, "fails " + paid, "ben@active, for which nobody can sign"},
	} {
		t.Run(title, func(t *testing.T) {
			w := newWorld(t)
			w.Must(set("vault@active", "2: ann@active ben@active"), propose("p", "ann@active ben@active", c.proposed))
			c.then(w)
			r := w.proposal("p")
			if got := gist(r); got != c.gist || len(r.Rows) > 0 {
				t.Errorf("got %s (%s) and the rows %v, want %s", got, r.Error, r.Rows, c.gist)
			}
			contains(t, string(r.Error)+r.Advice, c.says)
		})
	}
}

func TestAnotherProposalUnderTheSameName(t *testing.T) {
	w := newWorld(t)
	w.Must(propose("p", "vault@active", trx(pay("ann", "1"))), approve("p", "vault@active"))
	want(t, w.with(func(src *source.Source) *rehearsal.Report {
		return rehearsal.Proposal(src, &proposals.Proposal{ID: id("p"), Transaction: trx(lock)}, rehearsal.Options{})
	}), "unknown read vault@owner owner-locked", "updateauth?")
}

// app can be replaced once the transaction is signed, so that it no longer undoes anything.
func TestWhatAContractUndoes(t *testing.T) {
	w := newWorld(t)
	restore := set("vault@owner", "dev")
	w.Must(set("mal@active", "dev app@eosio.code"), propose("lock", "vault@owner", trx(lock)), propose("restore", "vault@owner", trx(restore)))
	const locks = "vault@owner owner-locked"

	want(t, w.rehearse(set("vault@owner", "app@eosio.code"), forward(restore)),
		"executes passing | unknown read vault@owner", "updateauth tidy(updateauth)")
	want(t, w.rehearse(approve("lock", "vault@owner"), forward(as("mal@active").Cancel(id("lock"), name("mal")))),
		"executes | executes "+locks, "approve[updateauth] tidy(cancel)")
	want(t, w.rehearse(approve("lock", "vault@owner"), propose("lock", "ann@active", trx(act.Call("ann::hi", "ann")))),
		"fails read | executes "+locks+" | unknown read", "approve[updateauth] propose![hi?]")
	want(t, w.rehearse(lock, forward(as("mal@active").Exec(id("restore"), name("mal")))),
		"fails read passing | unknown read "+locks, "updateauth tidy(exec!(updateauth?))")
	want(t, w.rehearse(set("ann@active", "M"), forward(sketch.Native(&antelope.UpdateAuth{
		Account: name("mal"), Permission: name("ops"), Parent: antelope.Active, Authority: sketch.Authority("M"),
	}, "mal@active"))), "executes ann@active mal@ops", "updateauth tidy(updateauth)")
}

func TestAPaymentThatComesBack(t *testing.T) {
	w := newWorld(t)
	w.Must(set("mal@active", "dev app@eosio.code"))
	r := w.rehearse(pay("mal", "100"), forward(act.Transfer("mal", "vault", "100.0000 EOS", "")))
	want(t, r, "executes", "transfer tidy(transfer)")
	contains(t, r.Risks[0], "refunded", "vault pays more", "100.0000 EOS", "app@active")
	if r := w.rehearse(pay("mal", "100"), forward(act.Transfer("mal", "ann", "100.0000 EOS", ""))); r.Risks[0].Kind == rehearsal.Refunded {
		t.Errorf("a payment to another account counts as a refund")
	}
}

func TestWhatIsSetUsedAndPutBack(t *testing.T) {
	w := newWorld(t)
	deploy := func(code []byte) antelope.Action {
		return sketch.Native(&antelope.SetCode{Account: name("app"), Code: code}, "app@active")
	}
	r := w.rehearse(deploy(wasmtest.Module{}.Bytes()), deploy(wasmtest.Forwarder()))
	want(t, r, "executes passing code:app[][]", "setcode setcode")
	rehearsal.Expect(r, []rehearsal.Build{{Name: "good.wasm", Code: wasmtest.Forwarder()}})
	contains(t, r.Unexpected, "not the expected build")

	privilege := func(on byte) antelope.Action { return act.Call("eosio::setpriv", "eosio", name("app"), act.Raw{on}) }
	contains(t, w.rehearse(privilege(1), privilege(0)).Passing, "app is privileged")
	contains(t, w.rehearse(set("vault@active", "app@eosio.code"), set("vault@active", "dev")).Passing, "vault@active needs weight 1, from app@eosio.code")
}

func TestAMultisigContractOfAnotherKind(t *testing.T) {
	w := newWorld(t)
	w.Must(propose("old", "vault@owner", trx(lock)))
	w.Deploy("eosio.msig", wasmtest.Module{}.Bytes(), nil) // it takes every action, and shows nothing
	const unknown = "unknown read vault@owner owner-locked"
	want(t, w.rehearse(propose("new", "vault@owner", trx(lock))), "executes | "+unknown, "propose[updateauth?]")
	want(t, w.rehearse(approve("old", "vault@owner")), "executes | "+unknown, "approve[updateauth?]")
	want(t, w.rehearse(approve("old", "vault@owner"), as("mal@active").Cancel(id("old"), name("mal"))), "executes | "+unknown, "approve[updateauth?] cancel")
	want(t, w.rehearse(execute("old")), "executes | "+unknown, "exec[updateauth?]")
	want(t, w.rehearse(approve("none", "vault@owner")), "executes unchecked", "approve")
	want(t, w.proposal("old"), unknown, "updateauth?")
}

func TestCode(t *testing.T) {
	w := newWorld(t)
	code := wasmtest.Module{}.Bytes()
	deploy := sketch.Native(&antelope.SetCode{Account: name("app"), Code: code}, "app@active")
	w.Must(set("ben@active", "dev app@eosio.code"), set("vault@active", "ben@active"), set("mal@active", "2: app@eosio.code ann@active"))
	const grants = "code:app[ben@active vault@active][mal@active]"

	r := w.rehearse(deploy)
	want(t, r, "executes "+grants, "setcode")
	if c := r.Code[0]; c.SHA256 != sha256.Sum256(code) || c.Replaces != sha256.Sum256(wasmtest.Forwarder()) {
		t.Errorf("the hashes are %s and %s", c.SHA256, c.Replaces)
	}
	contains(t, string(r.Actions[0].Data), r.Code[0].SHA256.String())
	want(t, w.rehearse(pay("ann", "101"), deploy), "fails read "+grants, "transfer! setcode?")
	want(t, w.rehearse(set("ann@owner", "dev app@eosio.code"), deploy), "executes ann@owner code:app[ann@owner ben@active vault@active][mal@active]", "updateauth setcode")

	setPriv := act.Call("eosio::setpriv", "eosio", name("app"), act.Raw{1})
	for _, r := range []*rehearsal.Report{w.rehearse(deploy, setPriv), w.rehearse(pay("ann", "101"), deploy, setPriv)} {
		if len(r.Privilege) != 1 || !r.Privilege[0].Privileged || !r.Code[0].Privileged {
			t.Errorf("privilege is missed in %s", gist(r))
		}
	}

	for unexpected, builds := range [][]rehearsal.Build{
		{{Name: "app.wasm", Code: code}},
		{{Name: "app.wasm", Account: name("app"), Code: code}, {Name: "other.wasm", Code: []byte{1}}},
		{{Name: "app.wasm", Account: name("ben"), Code: code}},
	} {
		r := w.rehearse(propose("up", "app@active", trx(deploy)))
		rehearsal.Expect(r, builds)
		if len(r.Unexpected) != unexpected {
			t.Errorf("%v: got %q", builds, r.Unexpected)
		}
	}
}

// tokenABI changes the built-in token's.
func tokenABI(change func(*abi.Def, *abi.Struct)) antelope.Action {
	def := testkit.Must(abi.DecodeDef(contracts.Builtin(antelope.EOSIO, name("eosio.token")).ABI))
	change(def, &def.Structs[slices.IndexFunc(def.Structs, func(s abi.Struct) bool { return s.Name == "account" })])
	return sketch.Native(&antelope.SetABI{Account: name("eosio.token"), ABI: def.Append(nil)}, "eosio.token@active")
}

func TestABIs(t *testing.T) {
	w := newWorld(t)
	w.Must(pay("ann", "1"))
	more := func(typ string) func(*abi.Def, *abi.Struct) {
		return func(_ *abi.Def, row *abi.Struct) { row.Fields = append(row.Fields, abi.Field{Name: "more", Type: typ}) }
	}
	for tables, change := range map[string]func(*abi.Def, *abi.Struct){
		"":                                  func(def *abi.Def, _ *abi.Struct) { def.Actions = nil },
		"accounts false 2 2 more":           more("uint8"),
		"accounts false 2 0 ":               more("uint8$"),
		"accounts false 2 2 8 bytes unread": func(_ *abi.Def, row *abi.Struct) { row.Fields[0].Type = "int64" },
		"stat true 1 1 ": func(def *abi.Def, _ *abi.Struct) {
			def.Tables = slices.DeleteFunc(def.Tables, func(t abi.Table) bool { return t.Name == contracts.StatsTable })
		},
	} {
		got := w.rehearse(tokenABI(change)).ABIs[0]
		if got.Unseen != "" || len(got.Tables) != min(len(tables), 1) {
			t.Fatalf("%s: got %+v", tables, got)
		}
		for _, table := range got.Tables {
			reason, ok := bytes.CutPrefix([]byte(tables), fmt.Appendf(nil, "%s %t %d %d ", table.Table, table.Dropped, table.Examined, table.Unreadable))
			if !ok {
				t.Errorf("got %+v, want %s", table, tables)
			}
			contains(t, table.Example, string(reason))
		}
	}
}

func TestActionsAreDecodedByTheABIOfTheirTime(t *testing.T) {
	w := newWorld(t)
	rename := tokenABI(func(def *abi.Def, _ *abi.Struct) {
		def.Structs[slices.IndexFunc(def.Structs, func(s abi.Struct) bool { return s.Name == "transfer" })].Fields[3].Name = "note"
	})
	r := w.rehearse(pay("ann", "1"), rename, pay("ann", "2"), propose("p", "vault@active", trx(pay("ann", "3"))))
	contains(t, string(r.Actions[0].Data), `"memo"`)
	contains(t, string(r.Actions[2].Data), `"note"`)
	contains(t, string(r.Actions[3].Later[0].Data), `"note"`)
}

func TestRowsAndRAM(t *testing.T) {
	r := newWorld(t).rehearse(act.Call("eosio.token::retire", "vault", act.Asset("1.0000 EOS"), antelope.Bytes{}), pay("ann", "1"))
	if len(r.Rows) != 1 || len(r.RAM) != 1 || r.RAM[0].Account != name("vault") || r.RAM[0].After-r.RAM[0].Before != 240 {
		t.Fatalf("got the rows %+v and the RAM %+v", r.Rows, r.RAM)
	}
	contains(t, string(r.Rows[0].Before), `"supply":"100.0000 EOS"`)
	contains(t, string(r.Rows[0].After), `"supply":"99.0000 EOS"`)
}

// The system contract's voters have such an asset, which no client could write.
func TestARowIsDecodedThoughItCouldNotBeEncoded(t *testing.T) {
	w := newWorld(t)
	def := &abi.Def{
		Version: "eosio::abi/1.1", Tables: []abi.Table{{Name: name("ann"), Type: "row"}},
		Structs: []abi.Struct{{Name: "row", Fields: []abi.Field{{Name: "reserved", Type: "asset"}}}},
	}
	self := wasmtest.Local(0)
	for size, shown := range map[int32]string{16: `{"reserved":`, 17: `"0000000000`} {
		w.Deploy("ann", calling("db_store_i64", "IIIIii:i", self, self, self, self, wasmtest.I32(0), wasmtest.I32(size)), def.Append(nil))
		contains(t, string(w.rehearse(act.Call("ann::go", "ann")).Rows[0].After), shown)
	}
}

func TestLimitsOfResources(t *testing.T) {
	number := func(n uint64) antelope.Name { return antelope.Name(n) }
	r := newWorld(t).rehearse(act.Call("eosio::setalimits", "eosio", name("vault"), number(1<<64-1), number(7), number(0)))
	contains(t, r.RAM, "Account:vault", "QuotaAfter:-1 NETBefore:-1 NETAfter:7 CPUBefore:-1 CPUAfter:0")
}

// calling is a contract that calls one host function, whose arguments are zeros.
func calling(function, signature string, arguments ...wasmtest.Code) []byte {
	body := wasmtest.Call(0, arguments...)
	if strings.Contains(signature, ":") {
		body = wasmtest.Seq(body, wasmtest.Drop)
	}
	return wasmtest.Module{Imports: []wasmtest.Function{{Name: function, Signature: signature}}, Pages: 1, Apply: body}.Bytes()
}

func TestRisks(t *testing.T) {
	w := newWorld(t)
	w.Deploy("ann", calling("current_time", ":I"), nil)
	w.Deploy("ben", calling("tapos_block_num", ":i"), nil)
	w.Must(set("ben@ops", "dev"), sketch.Native(&antelope.LinkAuth{Account: name("ben"), Contract: name("eosio"), Action: name("setcode"), Permission: name("ops")}, "ben@owner"))
	w.Must(propose("p", "vault@active", trx(pay("ann", "1"), pay("ben", "1"))))
	var got []string
	for _, risk := range w.rehearse(approve("p", "vault@active")).Risks {
		got = append(got, fmt.Sprint(risk.Kind, " ", risk.Account, " ", risk.By))
	}
	wanted := []string{
		"proposal-replaced mal [mal@active mal@owner]",
		"code-replaced ann [ann@active ann@owner]", "code-replaced ben [ben@ops ben@owner]",
		"code-replaced eosio.msig [eosio.msig@active eosio.msig@owner]", "code-replaced eosio.token [eosio.token@active eosio.token@owner]",
		"code-deployed vault [vault@active vault@owner]", "rows-changed eosio.token []",
		"reads-clock ann []", "reads-transaction ben []", "executed-later  []",
	}
	if !slices.Equal(got, wanted) {
		t.Errorf("got  %q\nwant %q", got, wanted)
	}
}

func TestTheChainsOwnSettings(t *testing.T) {
	w := newWorld(t)
	w.Deploy("eosio", wasmtest.SystemContract(), nil)
	const authorityDepth = 16
	r := w.rehearse(act.Call("eosio::setparams", "eosio", act.Raw{1, authorityDepth, 2, 0}))
	contains(t, r.Chain, "max_authority_depth changes from 6 to 2")

	schedule := slices.Concat([]byte{1}, name("mal").Append(nil), []byte{0, 1, 0, 0, 0, 1}, sketch.Key("M").Append(nil), []byte{1, 0})
	r = w.rehearse(act.Call("eosio::setprods", "eosio", act.Raw(schedule)))
	contains(t, r.Chain, "The producers become mal.")
	contains(t, gist(r), "eosio.prods@active")
}

// A bare chain stands for a node's, whose limits and host functions topi does not know.
func TestWhatOnlyANodeCanDecide(t *testing.T) {
	chain := testkit.Must(testchain.Open(t, store.Options{}, ledger.Config{Genesis: ledger.Genesis{Bare: new(true)}}))
	defer chain.Close()
	w := world{chain, t}
	zero := wasmtest.I32(0)
	foreign := calling("verify_rsa_sha256_sig", ":i")
	for says, code := range map[string][]byte{
		"deferred transaction":  calling("send_deferred", "iIiii", zero, wasmtest.I64(0), zero, zero, zero),
		"estimate a node's CPU": wasmtest.Module{Apply: wasmtest.DoWhile(wasmtest.I32(1))}.Bytes(),
		"does not provide":      foreign,
	} {
		r := w.rehearse(sketch.Native(&antelope.SetCode{Account: name("eosio"), Code: code}, "eosio@active"), act.Call("eosio::go", "eosio"))
		if r.Outcome != rehearsal.Unknown || r.Complete() {
			t.Errorf("%s: got %s (%s)", says, r.Outcome, r.Error)
		}
		contains(t, r.Error, says)
	}
	want(t, w.rehearse(sketch.Native(&antelope.SetCode{Account: name("eosio"), Code: []byte("junk")}, "eosio@active")), "fails read code:eosio[][]", "setcode!")
}

// hiding is a state with one table that cannot be read.
type hiding struct {
	store.Reader
	table antelope.Name
}

func (h hiding) Get(key []byte) ([]byte, error) {
	if id, ok := tables.Of(key); ok && id.Table == h.table {
		return nil, errors.New("the table " + h.table.String() + " is hidden")
	}
	return h.Reader.Get(key)
}

func TestWhatCannotBeReadIsUnknown(t *testing.T) {
	w := newWorld(t)
	w.Must(propose("p", "vault@active", trx(pay("ann", "1"))))
	for _, table := range []string{"stat", "accounts", "invals"} {
		w.Read(func(v *ledger.View) {
			c := testkit.Must(ledger.NewCopy(hiding{v.Reader(), name(table)}, testchain.Start))
			defer c.Close()
			src := source.OfView(t.Context(), c.View())
			r := rehearsal.Proposal(src, testkit.Must(proposals.In(src)(id("p"))), rehearsal.Options{})
			if gist(r) != "unknown read" || r.Complete() {
				t.Errorf("without %s: got %s", table, gist(r))
			}
			contains(t, r.Error, table)
		})
	}
}

func TestAnEndedRequestIsUnknown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	want(t, newWorld(t).with(func(src *source.Source) *rehearsal.Report {
		return rehearsal.Transaction(src.For(ctx, 1000), &antelope.SignedTransaction{Transaction: trx(pay("ann", "1"))}, rehearsal.Options{})
	}), "unknown read", "transfer?")
}

func TestAccountsAlone(t *testing.T) {
	src := sketched.Source("vault\nann\neosio\neosio.token\neosio.msig\nmal")
	belowMinimum := lock
	belowMinimum.Authorization = sketch.Levels("vault@active")
	for _, c := range []struct {
		actions    []antelope.Action
		gist, tree string
	}{
		{list(lock), "executes vault@owner owner-locked", "updateauth"},
		{list(pay("ann", "1")), "unknown read", "transfer?"},
		{list(pay("ann", "1"), lock), "unknown read vault@owner owner-locked", "transfer? updateauth?"},
		{list(belowMinimum), "fails read vault@owner owner-locked", "updateauth?"},
		{list(set("vault@active", "nobody@active")), "fails read unchecked", "updateauth?"},
		{list(propose("p", "vault@owner", trx(lock))), "unknown read | unknown read vault@owner owner-locked", "propose?[updateauth?]"},
		{list(execute("p")), "unknown read unchecked", "exec?"},
	} {
		want(t, rehearsal.Transaction(src, &antelope.SignedTransaction{Transaction: trx(c.actions...)}, rehearsal.Options{}), c.gist, c.tree)
	}
}

func TestARehearsalForetellsTheChain(t *testing.T) {
	w, random := newWorld(t), rand.New(rand.NewPCG(14, 1))
	people := []string{"vault", "ann", "ben"}
	pick := func(items ...string) string { return items[random.IntN(len(items))] }
	var action func(depth int) antelope.Action
	action = func(depth int) antelope.Action {
		who, proposal := pick(people...), pick("p", "q")
		switch kind := random.IntN(7); {
		case kind == 0:
			return set(who+"@active", pick("dev", "dev app@eosio.code", "dev mal@active"))
		case kind == 1 && depth > 0:
			return forward(action(depth - 1))
		case kind == 2 && depth > 0:
			return propose(proposal, "vault@active ann@active ben@active", trx(action(depth-1)))
		case kind == 3:
			return approve(proposal, who+"@active")
		case kind == 4:
			return execute(proposal)
		}
		return act.Transfer(who, pick(people...), pick("1", "20", "70")+".0000 EOS", "")
	}
	state := func() (balances, authorities map[string]string) {
		balances, authorities = map[string]string{}, map[string]string{}
		w.Read(func(v *ledger.View) {
			for _, who := range people {
				held := append(testkit.Must(contracts.Balances(v.Reader(), name("eosio.token"), name(who))), act.Asset("0.0000 EOS"))
				balances[who], authorities[who] = held[0].String(), fmt.Sprint(testkit.Must(v.Account(name(who))).Permission(antelope.Active).Authority)
			}
		})
		return balances, authorities
	}
	outcomes := map[rehearsal.Outcome]int{}
	for range 300 {
		actions := list(action(2), action(2))[:1+random.IntN(2)]
		balances, authorities := state()
		r := w.rehearse(actions...)
		outcomes[r.Outcome]++
		_, err := w.Push(actions...)
		if (err == nil) != (r.Outcome == rehearsal.Executes) || err != nil && err.Error() != string(r.Error) {
			t.Fatalf("%s: rehearsed as %s (%s), and the chain said %v", tree(r.Actions), r.Outcome, r.Error, err)
		}
		for _, b := range r.Balances {
			balances[b.Account.String()] = b.After.String()
		}
		for _, c := range r.Impact.Changes {
			if err == nil && c.After != nil {
				authorities[c.Permission.Actor.String()] = fmt.Sprint(*c.After)
			}
		}
		if b, a := state(); fmt.Sprint(b, a) != fmt.Sprint(balances, authorities) {
			t.Fatalf("%s: foretold %v %v, and the chain has %v %v", tree(r.Actions), balances, authorities, b, a)
		}
	}
	if min(outcomes[rehearsal.Executes], outcomes[rehearsal.Fails]) < 50 {
		t.Errorf("too lopsided to show much: %v", outcomes)
	}
}
