package contracts_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

func wantTrace(t *testing.T, trace *ledger.Trace, want string) {
	t.Helper()
	if got := testchain.Summary(trace); got != want {
		t.Errorf("trace is %q, want %q", got, want)
	}
}

func withToken(t *testing.T) *testchain.Chain {
	c := testchain.New(t, antelope.EOSIO, "alice", "bob", "carol")
	wantTrace(t, c.Do("eosio.token::create", "eosio.token", `["alice","100.00 TOK"]`), "eosio.token<-create eosio.token+264")
	wantTrace(t, c.Do("eosio.token::issue", "alice", `["alice","60.00 TOK",""]`), "eosio.token<-issue alice+240")
	return c
}

func TestTokenRowsAndPayers(t *testing.T) {
	c := withToken(t)
	wantTrace(t, c.Do("eosio.token::transfer", "alice", `["alice","bob","5.00 TOK",%q]`, strings.Repeat("m", 256)),
		"eosio.token<-transfer alice+240; alice<-transfer; bob<-transfer")
	c.WantRows("eosio.token", "bob", "accounts", `alice {"balance":"5.00 TOK"}`)
	// Spending takes over the row but not its table; a recipient who signs pays.
	wantTrace(t, c.Do("eosio.token::transfer", "bob carol", `["bob","carol","5.00 TOK",""]`),
		"eosio.token<-transfer alice-128 bob+128 carol+240; bob<-transfer; carol<-transfer")
	wantTrace(t, c.Do("eosio.token::close", "bob", `["bob","2,TOK"]`), "eosio.token<-close alice-112 bob-128")
	wantTrace(t, c.Do("eosio.token::open", "carol", `["bob","2,TOK","carol"]`), "eosio.token<-open carol+240")
	wantTrace(t, c.Do("eosio.token::open", "alice", `["bob","2,TOK","alice"]`), "eosio.token<-open")
	c.Do("eosio.token::retire", "alice", `["10.00 TOK",""]`)
	c.Do("eosio.token::issue", "alice", `["alice","50.00 TOK",""]`)
	c.WantRows("eosio.token", "TOK", "stat", `eosio.token {"supply":"100.00 TOK","max_supply":"100.00 TOK","issuer":"alice"}`)

	c.Read(func(v *ledger.View) {
		token := antelope.EOSIO.Token()
		balances, err := contracts.Balances(v.Reader(), token, antelope.MustName("alice"))
		if fmt.Sprint(balances) != "[95.00 TOK]" || err != nil {
			t.Fatalf("Balances = %v, %v", balances, err)
		}
		if stats, ok, err := contracts.ReadStats(v.Reader(), token, balances[0].Symbol.Code()); !ok || stats.Supply.Amount != 10000 {
			t.Errorf("ReadStats = %v, %v, %v", stats, ok, err)
		}
	})
}

// Most rows break a later rule too, which pins the order of the checks.
func TestTokenRefusals(t *testing.T) {
	c := withToken(t)
	long := strings.Repeat("m", 257)
	for _, test := range []struct{ action, signer, arguments, want string }{
		{"create", "alice", `["alice","0.00 TOK"]`, "missing authority of eosio.token"},
		{"create", "eosio.token", `["alice","0.00 TOK"]`, "max-supply must be positive"},
		{"create", "eosio.token", `["alice","1 TOK"]`, "token with symbol already exists"},
		{"issue", "bob", `["bob","1 NEW","` + long + `"]`, "memo has more than 256 bytes"},
		{"issue", "bob", `["bob","1 NEW",""]`, "create token before issue"},
		{"issue", "bob", `["bob","0 TOK",""]`, "only be issued to issuer"},
		{"issue", "bob", `["alice","0 TOK",""]`, "missing authority of alice"},
		{"issue", "alice", `["alice","0 TOK",""]`, "must issue positive quantity"},
		{"issue", "alice", `["alice","40.01 TOK",""]`, "quantity exceeds available supply"},
		{"retire", "bob", `["1.00 TOK",""]`, "missing authority of alice"},
		{"retire", "alice", `["60.01 TOK",""]`, "overdrawn balance"},
		{"transfer", "bob", `["alice","alice","1 NEW",""]`, "cannot transfer to self"},
		{"transfer", "bob", `["alice","nobody","1 NEW",""]`, "missing authority of alice"},
		{"transfer", "alice", `["alice","nobody","1 NEW",""]`, "to account does not exist"},
		{"transfer", "alice", `["alice","bob","-1 NEW",""]`, "unable to find key"},
		{"transfer", "alice", `["alice","bob","-1 TOK",""]`, "must transfer positive quantity"},
		{"transfer", "alice", `["alice","bob","1 TOK","` + long + `"]`, "symbol precision mismatch"},
		{"transfer", "bob", `["bob","alice","1.00 TOK","` + long + `"]`, "memo has more than 256 bytes"},
		{"transfer", "bob", `["bob","alice","1.00 TOK",""]`, "no balance object found"},
		{"transfer", "alice", `["alice","bob","60.01 TOK",""]`, "assertion failure with message: overdrawn balance"},
		{"open", "bob", `["nobody","2,NEW","bob"]`, "owner account does not exist"},
		{"open", "bob", `["bob","2,NEW","bob"]`, "symbol does not exist"},
		{"open", "bob", `["bob","3,TOK","bob"]`, "symbol precision mismatch"},
		{"close", "bob", `["alice","2,TOK"]`, "missing authority of alice"},
		{"close", "bob", `["bob","2,TOK"]`, "already deleted or never existed"},
		{"close", "alice", `["alice","2,TOK"]`, "balance is not zero"},
	} {
		_ = c.Refuses(test.want, c.Action("eosio.token::"+test.action, test.signer, "%s", test.arguments))
	}

	transfer := c.Action("eosio.token::transfer", "alice", `["alice","bob","1.00 TOK",""]`)
	transfer.Data[23] = 0x40
	_ = c.Refuses("invalid quantity", transfer)
	transfer.Data = transfer.Data[:32]
	_ = c.Refuses("read past the end", transfer)
	transfer.Name = antelope.MustName("burn")
	if _, err := c.Push(transfer); err != nil {
		t.Errorf("an action that the token does not have: %v", err)
	}
	transfer.Account = antelope.EOSIO.Msig()
	_ = c.Refuses("eosio.msig has no action burn", transfer)

	request, err := c.Request(ledger.ReadOnly, c.Transaction(c.Action("eosio.token::close", "", `["bob","2,TOK"]`)))
	c.Check(err)
	if _, err := c.Submit(context.Background(), request); !errors.Is(err, fault.MissingAuth) {
		t.Errorf("a read-only close: %v", err)
	}
}

func TestEachDialectHasItsToken(t *testing.T) {
	for dialect, token := range map[antelope.Dialect]string{antelope.Proton: "xtokens", antelope.Wire: "sysio.token"} {
		c := testchain.New(t, dialect, "alice")
		c.Do(token+"::create", token, `["alice","9 TOK"]`)
		c.Do(token+"::issue", "alice", `["alice","2 TOK",""]`)
		c.WantRows(token, "alice", "accounts", `alice {"balance":"2 TOK"}`)
		c.Do(dialect.System().String()+"::reqauth", "alice", `["alice"]`)
	}
	if contracts.Builtin(antelope.EOSIO, antelope.MustName("xtokens")) != nil {
		t.Error("xtokens is built in beyond Proton")
	}
}
