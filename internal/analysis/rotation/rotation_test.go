package rotation_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/rotation"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/words"
)

func names(text string) []antelope.Name { return testkit.Must(words.ParseNames(strings.Fields(text))) }

func swap(only string) rotation.Swap {
	return rotation.Swap{Old: sketch.Keys("OLD")[0], New: sketch.Keys("NEW")[0], Only: names(only)}
}

// A node has no search by key, or pending transactions of a test's choice.
type node struct {
	analysis.Index
	noSearch bool
	pending  []analysis.Pending
	unlisted error
}

func (n node) Pending() ([]analysis.Pending, error) { return n.pending, n.unlisted }

func (n node) ByKey(key antelope.PublicKey) ([]antelope.Name, error) {
	if n.noSearch {
		return nil, analysis.ErrCannotList
	}
	return n.Index.ByKey(key)
}

func (n node) over(w analysis.World) analysis.World {
	n.Index = w.Index
	w.Index = n
	return w
}

func TestTheNewKeyTakesTheOldOnesWeight(t *testing.T) {
	for before, after := range map[string]string{
		"OLD":                 "NEW",
		"3: OLD*2 K b@active": "3: NEW*2 K b@active",
		"OLD NEW":             "NEW",
		"2: OLD NEW*2 K":      "2: NEW*2 K",
		"2: OLD NEW":          "",
		"2: OLD NEW K":        "",
		"2: OLD*2 NEW":        "",
	} {
		r := testkit.Must(rotation.Find(sketched.World("b; a@active = "+before), swap(""), nil))
		if after == "" {
			if len(r.Accounts) > 0 || len(r.Problems) != 1 || r.Problems[0].Kind != rotation.KeyListed {
				t.Errorf("%s should be refused: %+v", before, r)
			}
		} else if len(r.Problems) > 0 || !r.Accounts[0].Permission(antelope.Active).Authority.Equal(sketch.Authority(after)) {
			t.Errorf("%s should become %s: %+v", before, after, r)
		}
	}
}

func TestASearchThatFallsShortSaysSo(t *testing.T) {
	const chain = "a@active = OLD; b@active = OLD; c"
	blind := node{noSearch: true}.over(sketched.World(chain))
	if _, err := rotation.Find(blind, swap(""), nil); !errors.Is(err, rotation.ErrNoSearch) {
		t.Errorf("with nowhere to look: %v", err)
	}
	if r := testkit.Must(rotation.Find(blind, swap("a"), names("b"))); fmt.Sprint(r.Permissions, r.Remains) != "[a@active] [b]" || r.Unsearched == "" {
		t.Errorf("with accounts named: %+v", r)
	}
	if r := testkit.Must(rotation.Find(blind, swap("c"), nil)); !plan.Undecided(r.Problems) {
		t.Errorf("finding nothing is no answer: %+v", r)
	}
	unread := sketched.New(chain)
	unread.Unread = names("b")
	if r := testkit.Must(rotation.Find(unread.World(), swap(""), nil)); !plan.Undecided(r.Problems) {
		t.Errorf("an account that cannot be read: %+v", r)
	}
}

func TestApprovalsThatOutliveTheKey(t *testing.T) {
	chain := "a@active = OLD; a@low/active = K; half@active = 2: a@active K; other; hidden; loop@active = K loop@active; far1@active = half@active"
	for i, name := range strings.Fields("far2 far3 far4 far5 fara farb farc") {
		chain += fmt.Sprintf("; %s@active = far%c@active", name, "12345ab"[i])
	}
	c := sketched.New(chain)
	c.Unread = names("hidden")
	for level, outlives := range map[string]bool{
		"a@active": true, "a@low": true, "half@active": true, "farc@active": true, "hidden@active": true,
		"a@owner": false, "other@active": false, "loop@active": false, "ghost@active": false, "a@eosio.code": false,
	} {
		pending := analysis.Pending{Proposer: names("other")[0], Approved: []antelope.Level{antelope.MustLevel(level)}}
		a := testkit.Must(rotation.Find(node{pending: []analysis.Pending{pending}}.over(c.World()), swap(""), nil)).Approvals
		if named := len(a.Pending) == 1 && len(a.Invalidate) == 1; named != outlives || a.Unlisted != "" {
			t.Errorf("%s: %+v", level, a)
		}
	}

	a := testkit.Must(rotation.Find(node{unlisted: analysis.ErrCannotList}.over(c.World()), swap(""), nil)).Approvals
	if got := fmt.Sprint(a.Invalidate); a.Unlisted == "" || got != "[a far1 far2 far3 far4 far5 fara farb farc half]" {
		t.Errorf("where nothing can be listed: %s, %q", got, a.Unlisted)
	}
}
