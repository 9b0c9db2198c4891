package explain_test

import (
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
)

func TestUnreadAccounts(t *testing.T) {
	w := newWorld("bank@active = 2: a@active b@active c@active; a; b; c")
	w.Unread = []antelope.Name{name("a")}
	ask := func(labels, approved string) *explain.Report {
		return w.check(t, explain.Question{Level: level("bank@active"), Keys: keys(labels), Approved: levels(approved)})
	}
	r := ask("b.active", "")
	want(t, r, "unknown", explain.UnreadAccount, "depends on a,")
	if len(r.Unread) != 1 || r.Error != "" || !r.Tree[0].Doubt {
		t.Errorf("report = %+v", r)
	}
	want(t, ask("b.active c.active", ""), "unknown", explain.UnreadAccount, "The rest reaches the threshold")
	want(t, ask("", "b@active c@active"), "authorized", "")
	want(t, ask("", ""), unsatisfied, "unsatisfied", "even if the account that could not be read counted")

	w.Unread = []antelope.Name{name("bank")}
	want(t, ask("K1", ""), "unknown", explain.UnreadAccount, "depends on bank")
}

func TestContractThatIsNotSaved(t *testing.T) {
	w := newWorld("alice")
	want(t, w.check(t, transaction(t, "alice.active", post)), "transaction_exception", "missing-account", "'social' does not exist")
	w.Unread = []antelope.Name{name("social")}
	want(t, w.check(t, transaction(t, "alice.active", post)), "authorized", "", "The account social exists")
}

func TestLinksThatAreNotReported(t *testing.T) {
	w := newWorld("house@oracle = K1; game")
	w.NoLinks = []antelope.Name{name("house")}
	ask := func(declared, labels string) *explain.Report {
		return w.check(t, explain.Question{Level: level(declared), Contract: name("game"), Action: name("resolve"), Keys: keys(labels)})
	}
	want(t, ask("house@oracle", "K1"), "unknown", explain.UnknownLinks, "only if a link allows it")
	want(t, ask("house@oracle", ""), unsatisfied, "unsatisfied")
	want(t, ask("house@active", "house.active"), "authorized", "", "no link that raises the minimum above active")
	if r := ask("house@owner", "house.owner"); r.Verdict != explain.Authorized || len(r.Assumes) > 0 {
		t.Errorf("owner covers every link, yet: %s, assuming %q", r.Verdict, r.Assumes)
	}
}
