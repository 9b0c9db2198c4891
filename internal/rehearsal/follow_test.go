package rehearsal

import (
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/source/proposals"
)

func TestFollowingProposals(t *testing.T) {
	b := proposals.Builder{}
	id := func(name string) proposals.ID { return proposals.ID{Name: antelope.MustName(name)} }
	do := func(name string) antelope.Action { return antelope.Action{Name: antelope.MustName(name)} }
	trx := func(actions ...antelope.Action) antelope.Transaction { return antelope.Transaction{Actions: actions} }
	p := &proposals.Proposal{ID: id("p"), Transaction: trx(do("stored"))}
	chain := map[proposals.ID]*proposals.Proposal{p.ID: p, id("loop"): {Transaction: trx(b.Exec(id("loop"), 0))}}
	approve := b.Approve(p, antelope.Level{})
	wrapped := antelope.Action{Account: Wrapper(antelope.EOSIO), Name: proposals.ExecAction, Data: trx(do("x")).Append(make([]byte, 8))}

	for want, actions := range map[string][]antelope.Action{
		"a stored b":       {do("a"), approve, b.Exec(p.ID, 0), do("b")},
		"bad | bad fix":    {do("bad"), b.Propose(id("q"), nil, trx(do("fix")))},
		" | bad | fix":     {b.Propose(id("q"), nil, trx(do("bad"))), b.Propose(id("r"), nil, trx(do("fix")))},
		"new":              {b.Propose(p.ID, nil, trx(do("new"))), b.Exec(p.ID, 0)},
		" |  | stored":     {b.Propose(id("q"), nil, trx(approve))},
		" |  | y | stored": {b.Propose(id("q"), nil, trx(b.Propose(p.ID, nil, trx(do("y"))))), b.Propose(id("r"), nil, trx(b.Exec(p.ID, 0)))},
		"x":                {wrapped},
		"error: it leads":  {b.Exec(id("loop"), 0)},
		"error: it approv": {b.Approve(&proposals.Proposal{ID: p.ID, Hash: antelope.Checksum256{1}}, antelope.Level{})},
		"error: the data":  {{Account: antelope.EOSIO.Msig(), Name: proposals.ProposeAction}},
	} {
		f := follower{fetch: func(id proposals.ID) (*proposals.Proposal, error) { return chain[id], nil }, proposed: map[proposals.ID]*proposals.Proposal{}}
		outcomes, err := f.outcomes(nil, nil, actions)
		var runs []string
		for _, o := range outcomes {
			var names []string
			for _, a := range slices.Concat(o.before, o.actions) {
				names = append(names, a.Name.String())
			}
			runs = append(runs, strings.Join(names, " "))
		}
		if got := strings.Join(runs, " | "); err == nil && got != want || err != nil && !strings.HasPrefix("error: "+err.Error(), want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}
