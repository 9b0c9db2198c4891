package rehearsal_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/words"
)

var twoForVault = rehearsal.Options{Policy: control.Policy{Invariants: []control.Invariant{{Of: antelope.MustLevel("vault@active"), NeedsAtLeast: 2}}}}

// guarded returns a world in which ann and ben must both sign for vault.
func guarded(t *testing.T) world {
	w := newWorld(t)
	w.Must(set("vault@active", "2: ann@active ben@active"), set("vault@owner", "2: ann@active ben@active"),
		set("ann@active", "A"), set("ann@owner", "A"), set("ben@active", "B"), set("ben@owner", "B"))
	return w
}

func (w world) signedBy(key string, a antelope.Action) {
	w.t.Helper()
	r, err := w.Request(ledger.Commit, w.Transaction(a))
	w.Check(err)
	r.Keys = sketch.Keys(key)
	_, err = w.Submit(w.t.Context(), r)
	w.Check(err)
}

// verdicts gives each result's invariant as "before>after".
func verdicts(r *rehearsal.Report) string {
	return strings.Join(words.Each(rehearsal.Results(r), func(r *rehearsal.Result) string {
		i := rehearsal.InvariantsOf(r).Results[0]
		return fmt.Sprintf("%s>%s", i.Before, i.Status)
	}), " | ")
}

func (w world) proves(want string, actions ...antelope.Action) {
	w.t.Helper()
	r := w.with(func(src *source.Source) *rehearsal.Report {
		return rehearsal.Transaction(src, &antelope.SignedTransaction{Transaction: trx(actions...)}, twoForVault)
	})
	got := verdicts(r)
	if got != want || rehearsal.LeavesBroken(r) != strings.Contains(want, ">broken") || r.Complete() && strings.Contains(want, ">unknown") {
		w.t.Errorf("got %s, want %s (%s; %+v)", got, want, r.Error, rehearsal.InvariantsOf(&r.Result))
	}
}

func TestInvariantsAfterATransaction(t *testing.T) {
	w := guarded(t)
	w.proves("holds>holds", pay("mal", "1"))
	w.proves("holds>broken", set("vault@active", "mal@active"))
	w.proves("holds>broken", set("ben@owner", "ann@active"))
	w.proves("holds>broken", act.Call("eosio::setpriv", "eosio", name("mal"), act.Raw{1}))

	// What did not run to its end can break one, and cannot uphold it.
	w.proves("holds>unknown", pay("mal", "101"))
	w.proves("holds>broken", pay("mal", "101"), set("vault@active", "mal@active"))
	w.proves("holds>broken", pay("mal", "101"), act.Call("eosio::setpriv", "eosio", name("mal"), act.Raw{1}))

	w.signedBy("B", set("ben@owner", "ann@active"))
	w.proves("broken>broken", pay("mal", "1"))
	w.proves("broken>holds", set("ben@owner", "ben@active"))
}

func TestInvariantsAndProposals(t *testing.T) {
	w := guarded(t)
	takeover := propose("take", "ann@active ben@active", trx(set("vault@active", "mal@active")))
	w.proves("holds>holds | holds>broken", takeover)

	// With one approval stored, ben alone can finish it and hand the vault to himself.
	w.Must(propose("take", "ann@active ben@active", trx(set("vault@active", "ben@active"))))
	w.proves("holds>broken | holds>broken", approve("take", "ann@active"))
	w.signedBy("A", approve("take", "ann@active"))
	w.proves("broken>broken", pay("mal", "1"))
	w.proves("broken>holds", as("ann@active").Unapprove(id("take"), antelope.MustLevel("ann@active")))

	// The proposal is named as the cause, though its approvals are a route already.
	r := w.with(func(src *source.Source) *rehearsal.Report {
		p, err := proposals.In(src)(id("take"))
		w.Check(err)
		return rehearsal.Proposal(src, p, twoForVault)
	})
	if got := verdicts(r); got != "holds>broken" {
		t.Errorf("the proposal gives %s", got)
	}

	// Once it is executed, it is no longer a route.
	w.signedBy("B", approve("take", "ben@active"))
	w.proves("holds>holds", execute("take"), set("vault@active", "2: ann@active ben@active"))
}
