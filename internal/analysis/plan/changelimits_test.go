package plan_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

func TestPlansUnderChangeLimits(t *testing.T) {
	const ops = "a@ops/active = O; "
	for _, c := range []struct {
		limits, chain, file string
		options             plan.Options
		want                string
	}{
		{limits: "a allows owner", chain: "a", file: "a@x/active = K; a@x -> app::go", want: "set a@x under active (owner); link app::go to a@x (owner)"},
		{limits: "a bars active", chain: ops, file: ops + "a@x/ops = K", want: "set a@x under ops (ops)"},
		{limits: "a bars x", chain: "a@x/active = K", file: "a", want: "delete a@x (active)"},
		{
			limits: "a bars active", chain: ops, file: ops + "a@x/ops = K; b", options: plan.Options{Creator: name("a")},
			want: "set a@x under ops (ops); create the account b (active)",
		},
		{
			limits: "a allows owner", chain: "a", file: ops, options: plan.Options{Declare: []antelope.Level{antelope.MustLevel("a@active")}},
			want: "unsignable: cannot set a@ops under active with the permissions given; it takes one of a@owner",
		},
		{
			limits: "a allows owner", chain: "a@owner = null", file: ops + "a@owner = null",
			want: "unsignable: cannot set a@ops under active: nobody can sign for a@owner as the chain stands",
		},
	} {
		w := sketched.Limited(chain(c.chain), c.limits)
		p := mustMake(t, w, file(c.file), c.options)
		if got := outline(p); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.limits, got, c.want)
		}
		for _, transaction := range p.Transactions {
			if _, err := w.RunChangeLimits(transaction.Actions()); err != nil {
				t.Errorf("%s: %v", c.want, err)
			}
		}
	}
}

func TestOnlyEditsWithNoLimitKeepTheirBytes(t *testing.T) {
	for limits, unread := range map[string]bool{"": false, "a unread": true} {
		p := mustMake(t, sketched.Limited(chain("a"), limits), file("a@x/active = K"), plan.Options{})
		s := p.Transactions[0].Steps[0]
		if slices.Equal(s.Action.Data, s.Arguments.Append(nil)) == unread || unread != strings.Contains(strings.Join(p.Notes, " "), "is unknown") {
			t.Errorf("%q: %x, %q", limits, s.Action.Data, p.Notes)
		}
	}
}
