package send_test

import (
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
)

const (
	edit    = "set account permission ann bot DEV"
	nonEdit = "push action eosio.null hi 00 -p ann"
)

func TestTwoCommandsCannotLockTwoAccounts(t *testing.T) {
	const first, second = "set account permission ann owner bob@owner -p ann@owner", "set account permission bob owner ann@owner -p bob@owner"
	for name, lag := range map[string]struct{ travel, readsLate int }{"a slow block": {8, 0}, "late reads": {1, 8}} {
		t.Run(name, func(t *testing.T) {
			n := newAPINode(t, "ann", "bob")
			n.set(func() { n.travel, n.readsLate = lag.travel, lag.readsLate })
			n.run(first).want(0, `is in block \d+`, "!warning: the node has run")
			n.run(second).want(1, "lock-out guard")
		})
		t.Run(name+", not waited for", func(t *testing.T) {
			n := newAPINode(t, "ann", "bob")
			n.set(func() { n.travel, n.readsLate = lag.travel, lag.readsLate })
			n.run(first+" --wait none").want(0, "not in a block yet")
			n.run(second+" --wait none").want(0, "executed transaction")
			n.pass(20)
			for account, owner := range map[string]string{"ann": "bob", "bob": "ann"} {
				if got := n.direct("get account -j " + account).field("permissions.1.required_auth.accounts.0.permission.actor"); got != owner {
					t.Errorf("%s@owner is held by %s, want %s", account, got, owner)
				}
			}
		})
	}
}

func TestWhatIsWaitedFor(t *testing.T) {
	n := newAPINode(t, "ann")
	waits, cautions := []string{`is in block \d+`, "!warning: the node"}, []string{"!is in block", "warning: the node has run"}
	n.run(nonEdit).want(0, cautions...)
	n.run(nonEdit+" -f --wait block").want(0, waits...)
	n.run(nonEdit+" -f --wait final").want(0, "which is final")
	n.run(nonEdit+" --wait soon").want(2, "none, block or final")
	n.run(edit+" --dry-run").want(0, "!is in block", "!warning: the node")
	n.run(`push action eosio setcode '["ann",0,0,"0061736d0100000001070160037e7e7e0003020100070901056170706c7900000a040102000b"]' -p ann`).want(0, waits...)

	n.direct("multisig propose_trx rotate ann@active " + save(t, n.direct(edit+" -s -d -x 3600")) + " ann").want(0)
	n.run("multisig approve ann rotate ann@active").want(0, waits...)
	n.run("multisig exec ann rotate ann").want(0, waits...)
	n.direct("multisig propose_trx greet ann@active " + save(t, n.direct(nonEdit+" -s -d -x 3600")) + " ann").want(0)
	n.run("multisig approve ann greet ann@active").want(0, cautions...)

	signed := n.run("sign -p --wait final " + save(t, n.direct(nonEdit+" -f -s -d"))).want(0)
	if signed.field("outcome.final") != "true" || signed.field("processed.receipt.status") != "executed" {
		t.Errorf("sign -p printed %s", signed.stdout)
	}
	n.direct(nonEdit+" -f --wait final").want(0, "!is in block", "!warning: the node")
}

func save(t *testing.T, e ending) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved")
	if err := os.WriteFile(path, []byte(e.want(0).stdout), 0o600); err != nil {
		t.Fatal(err)
	}
	return "'" + path + "'"
}

func TestADroppedTransactionExpires(t *testing.T) {
	n := newAPINode(t, "ann")
	n.set(func() { n.drops = true })
	n.run(edit+" -x 1").want(1, "expired at .* without reaching a block", "!executed", "!refused")
	if out := n.run(edit+" -x 1 -j").want(1, "expired").stdout; out != "" {
		t.Errorf("-j printed %s", out)
	}
}

var unclearAnswers = map[string]reply{
	"a timeout":            nodeosError(500, 2, "timeout_exception", "deadline exceeded"),
	"Busy":                 nodeosError(429, 429, "Busy", "Too many bytes in flight"),
	"a slow ABI":           nodeosError(500, 3015010, "abi_serialization_deadline_exception", "too long"),
	"a C++ exception":      nodeosError(500, 13, "N5boost10wrapexceptE", "bad alloc"),
	"a gateway":            {http.StatusBadGateway, "<html>"},
	"a reply cut short":    {http.StatusAccepted, `{"transaction_id":`},
	"a reply that is lost": {},
}

func TestAnUnclearAnswerIsSettled(t *testing.T) {
	n := newAPINode(t, "ann")
	for name, answer := range unclearAnswers {
		t.Log(name)
		n.onSend(func(pass func() reply) reply { pass(); return answer })
		n.run(nonEdit+" -f").want(0, "executed transaction", `is in block \d+`, "!refused")
		n.run(nonEdit+" -f --wait none").want(2, "is unknown", "!refused", "!executed")
	}
	if len(n.sent) != 2*len(unclearAnswers) {
		t.Errorf("%d commands sent %d times", 2*len(unclearAnswers), len(n.sent))
	}
	settled := n.run(nonEdit + " -f -j").want(0)
	if len(settled.field("transaction_id")) != 64 || settled.field("processed.block_num") != settled.field("outcome.block_num") {
		t.Errorf("-j printed %s", settled.stdout)
	}
	n.onSend(func(func() reply) reply { return unclearAnswers["Busy"] })
	n.run(nonEdit+" -f -x 1").want(1, "Busy", "expired at", "!refused")
}

func TestATopiServerIsAskedAboutALostReply(t *testing.T) {
	n := newAPINode(t, "ann")
	n.set(func() { n.isTopi = true })
	n.onSend(func(pass func() reply) reply { pass(); return reply{} })
	n.run(nonEdit).want(0, "executed transaction")
	n.onSend(func(func() reply) reply { return reply{} })
	again := n.run(edit).want(2, "is unknown", "!Reading blocks").advised()
	n.onSend(nil)
	n.topi(again).want(0, "!already has")
	n.topi(again).want(0, "already has", `is in block \d+`)
}

func TestSendingTheSameBytesAgain(t *testing.T) {
	const creation = "create account eosio bob DEV"
	for name, c := range map[string]struct {
		line    string
		arrived bool
		later   int // blocks
		code    int
		says    string
	}{
		"it was lost":                 {nonEdit, false, 2, 0, `is in block \d+`},
		"it ran":                      {nonEdit, true, 2, 0, `already has this transaction(?s).*is in block \d+`},
		"it ran and is past its time": {nonEdit, true, 100, 0, `is in block \d+`},
		"it was lost and has expired": {nonEdit, false, 100, 1, "without reaching a block"},
		"it ran and could not now":    {creation, true, 2, 0, `not sent again(?s).*is in block \d+`},
	} {
		t.Run(name, func(t *testing.T) {
			n := newAPINode(t, "ann")
			n.onSend(func(pass func() reply) reply {
				if c.arrived {
					pass()
				}
				return reply{}
			})
			again := n.run(c.line+" --wait none").want(2, `expires at \d{4}-`).advised()
			kept := testkit.Must(filepath.Glob(filepath.Join(os.Getenv("TOPI_HOME"), "sent", "*")))
			if len(kept) != 1 || !strings.Contains(again, kept[0]) {
				t.Fatalf("%v are kept, and the command is %s", kept, again)
			}
			if mode := testkit.Must(os.Stat(kept[0])).Mode(); mode != 0o600 && runtime.GOOS != "windows" {
				t.Errorf("the file has the mode %s", mode)
			}
			n.onSend(nil)
			n.pass(c.later)
			if e := n.topi(again).want(c.code, c.says, "!chain refused"); c.code == 0 && e.field("transaction_id")+".json" != filepath.Base(kept[0]) {
				t.Errorf("it printed %s", e.stdout)
			}
		})
	}
}

func TestWithNowhereToKeepItTheCommandHoldsTheBytes(t *testing.T) {
	n := newAPINode(t, "ann")
	if err := os.WriteFile(filepath.Join(os.Getenv("TOPI_HOME"), "sent"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	n.onSend(func(pass func() reply) reply { pass(); return reply{} })
	again := n.run(nonEdit+" --wait none").want(2, "could not be kept").advised()
	n.onSend(nil)
	n.pass(2)
	n.topi(again).want(0, "already has this transaction", `is in block \d+`)
}

func TestAnInterruptedWaitIsUnknown(t *testing.T) {
	n := newAPINode(t, "ann")
	n.set(func() {
		n.travel = 3
		n.intercept = func(endpoint string, pass func() reply) reply {
			if endpoint == "get_block" {
				n.interrupt()
			}
			return pass()
		}
	})
	again := n.run(edit).want(2, "is unknown", "interrupted", "!executed").advised()
	n.onSend(nil)
	n.topi(again).want(0, `is in block \d+`)
}

func TestAGatewayThatDeclinesARoute(t *testing.T) {
	n := newAPINode(t, "ann")
	decline := func(status int, endpoints ...string) {
		n.set(func() {
			n.sent = nil
			n.intercept = func(endpoint string, pass func() reply) reply {
				if slices.Contains(endpoints, endpoint) {
					return reply{status, "no"}
				}
				return pass()
			}
		})
	}
	for _, status := range []int{400, 401, 403, 404, 405, 501} {
		decline(status, "send_transaction2")
		n.run(nonEdit+" -f").want(0, "executed transaction", "!may have been")
		if got := strings.Join(n.sent, " "); got != "send_transaction2 send_transaction" {
			t.Errorf("after %d it used %s", status, got)
		}
	}
	decline(403, "send_transaction2", "send_transaction", "push_transaction")
	n.run(nonEdit+" -f").want(2, "nothing ran", "403", "!may have been")

	for _, status := range []int{400, 403} {
		decline(status, "get_accounts_by_authorizers")
		n.run("set account permission ann active ann@owner -d").want(1, "answered HTTP 40", "add --skip-dependants")
		n.run("set account permission ann active ann@owner -d --skip-dependants").want(0, "search for them was skipped")
		n.run("set account permission ann owner ann@owner -p ann@owner -d --skip-dependants").want(1, "add --allow-lockout")
	}
	decline(404, "get_accounts_by_authorizers")
	n.run("set account permission ann active ann@owner -d").want(0, "does not offer")
}

func TestExpiryStartsAfterTheGuard(t *testing.T) {
	n := newAPINode(t, "ann")
	n.set(func() {
		n.intercept = func(endpoint string, pass func() reply) reply {
			if endpoint == "get_accounts_by_authorizers" {
				n.chain.Advance(time.Minute)
			}
			return pass()
		}
	})
	n.run("set account permission ann active ann@owner").want(0, "executed transaction")
	var expiration antelope.TimePointSec
	err := expiration.UnmarshalText([]byte(n.run("set account permission ann active DEV -s -d").want(0).field("expiration")))
	if err != nil || !expiration.Time().After(n.chain.Now()) {
		t.Errorf("unsigned, it expires at %s, and the time is %s (%v)", expiration, n.chain.Now(), err)
	}
}
