package watch

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

// transactionReads are the requests for the transactions of proposals.
const transactionReads = `"table":"proposal","lower_bound"`

func TestProposals(t *testing.T) {
	s := newScene(t, "")
	s.propose("eve/own", update("eve@active", "owner", "other"))
	s.look(0)

	s.propose("eve/grab", update("treasury@active", "owner", "eve@active"))
	s.propose("eve/member", update("bob@active", "owner", "eve@active"))
	alerts := s.look(1, "proposal eve/grab touches treasury", "proposal eve/member touches bob and treasury")
	wantIn(t, alerts[0].Detail, "waiting for approvals", "+ eve@active")
	wantIn(t, string(alerts[0].Rehearsal), `"outcome":"executes"`)
	s.look(0)

	s.cancel("eve/grab")
	s.propose("eve/grab", update("treasury@owner", "", "eve@active"))
	s.look(1, "gone another has its name", "proposal eve/grab")

	s.cancel("eve/member")
	for _, route := range []string{"get_table_by_scope", `"approvals2"`, transactionReads} {
		s.refuse(route)
		if route == "get_table_by_scope" {
			s.look(2, "blind the proposals")
		}
		s.look(2)
	}
	s.refuse()
	s.look(0, "sees the proposals", "gone eve/member has been executed or cancelled")
	s.Advance(time.Hour)
	s.look(0, "gone eve/grab has expired")
	s.look(0)
}

func TestWhatHasNotChangedIsNotReadOrRehearsedAgain(t *testing.T) {
	s := newScene(t, "")
	s.propose("eve/own", update("eve@active", "owner", "other"))
	s.propose("ann/edit", update("ann@active", "owner", "other"))
	s.approve("eve/own", "eve@owner")
	s.look(1, "proposal ann/edit")
	s.approve("ann/edit", "ann@owner")
	s.look(0)
	s.look(0)
	if read, eve := s.requests(transactionReads), s.requests(`"account_name":"eve"`); read+eve > 0 {
		t.Errorf("%d requests for transactions, and %d for an account that only a rehearsal needs", read, eve)
	}

	s.edit("bob@active", "owner", "eve@active")
	s.look(1, "proposal eve/own touches bob, eve and treasury")
}

func TestIdleProposersTakeTurns(t *testing.T) {
	s := newScene(t, "")
	const proposers = limits.WatchSweep + 10
	for i := range proposers {
		s.CreateAccount(act.Name("idle", i))
		s.propose(act.Name("idle", i)+"/old", sketch.Action("eve::go", "eve@active"))
	}
	s.Advance(time.Hour)
	s.look(0)
	// The next look starts after those that had their turn, and does not get round to the last of them.
	late := act.Name("idle", limits.WatchSweep-1)
	s.cancel(late + "/old")
	s.propose(late+"/old", sketch.Action("eve::go", "treasury@active"))
	s.look(0)
	if n := s.requests(`"approvals2"`); n != limits.WatchSweep {
		t.Errorf("the approvals of %d proposers were read", n)
	}
	s.look(1, "proposal "+late+"/old touches treasury")
}

func TestAnInlineEditTouches(t *testing.T) {
	s := newScene(t, "")
	s.CreateAccount("relay")
	s.Deploy("relay", wasmtest.Forwarder(), nil)
	s.push(s.Action("eosio::setpriv", `["relay", 1]`, "eosio@active"))
	forward := sketch.Action("relay::go", "eve@active")
	forward.Data = update("treasury@active", "owner", "eve@active").Append(nil)
	s.propose("eve/hidden", forward)
	wantIn(t, s.look(1, "proposal eve/hidden touches treasury")[0].Detail, "sent by relay")
}

func TestAProposalThatCannotBeRehearsedIsNotPassedOver(t *testing.T) {
	s := newScene(t, "")
	s.propose("eve/first", sketch.Action("eve::go", "eve@active"))
	s.refuse(`"account_name":"eve"`)
	s.look(2, "blind what the pending transactions would do")
	s.refuse()
	s.look(0, "sees what the pending transactions would do")

	s.propose("eve/second", sketch.Action("eve::go", "eve@active"))
	s.refuse(`"account_name":"eve"`)
	s.look(2, "blind what the pending transactions would do")
	for range limits.WatchAttempts - 2 {
		s.look(2)
	}
	s.look(1, "sees what the pending", "proposal eve/second may touch")
	s.look(0)
}

func TestAProposalIsHeldToTheInvariants(t *testing.T) {
	s := newScene(t, twoPeople)
	s.propose("eve/crown", s.Action("eosio::setpriv", `["eve", 1]`, "eosio@active"))
	wantIn(t, string(s.look(1, "proposal eve/crown touches treasury")[0].Rehearsal), `"status":"broken"`, `"before":"holds"`)

	s.propose("eve/grab", update("treasury@active", "owner", "eve@active"))
	s.look(1, "proposal eve/grab")
	s.approve("eve/grab", "treasury@owner")
	s.look(1, "invariant-broken needs at least 2")
	s.look(1) // from the state, without reading the transaction again
	s.push(as("treasury").Invalidate(antelope.MustName("treasury")))
	s.look(0, "invariant-mended")
}

func TestDelayedTransactions(t *testing.T) {
	s := newScene(t, "")
	delay := func(action antelope.Action) string {
		trx := s.Transaction(action)
		trx.DelaySec, trx.ContextFreeActions = 600, nil
		testkit.Must(s.Send(trx, s.Key(action.Authorization[0].String())))
		id := trx.ID()
		return hex.EncodeToString(id[:])
	}
	delay(update("eve@active", "owner", "other"))
	id := delay(update("bob@active", "owner", "other"))
	wantIn(t, s.look(1, "delayed-transaction "+id+" touches bob")[0].Detail, "unless it is cancelled", "bob@active changes")
	s.look(0)
	s.Advance(time.Hour)
	s.refuse("get_scheduled_transactions")
	s.look(2, "blind the delayed transactions")
	s.refuse()
	s.look(0, "sees the delayed transactions", "gone "+id)
}

func TestPendingCanBeSkipped(t *testing.T) {
	s := newScene(t, twoPeople)
	s.propose("eve/grab", update("treasury@active", "owner", "eve@active"))
	s.options.SkipPending = true
	s.look(0)
	if asked := strings.Join(s.asked, "\n"); strings.Contains(asked, "get_table_by_scope") || strings.Contains(asked, "get_scheduled") {
		t.Errorf("it asked:\n%s", asked)
	}
}
