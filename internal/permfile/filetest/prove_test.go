package filetest

import (
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/words"
)

func parse(text string) *permfile.File {
	return testkit.Must(permfile.Parse([]byte("version: 1\nkeys: {k: , other: }\n" + text)))
}

func TestAFileLeavesWhatNoPlanWouldTake(t *testing.T) {
	chain := parse(`accounts:
  app: {is_privileged: true, owner: k, active: k, ops: {signers: k, links: [a::kept, a::moved]}, old: {signers: k, links: a::gone}}
  jill: {owner: k, active: k, ops: {signers: k, links: a::dropped}}`)
	file := parse(`accounts:
  app: {links_unknown: true, owner: k, active: {signers: k, links: a::moved}, ops: k}
  jill: {owner: k, active: k, ops: k}`)
	w, _ := applied(source.Of(t.Context(), authz.Rules{}, chain.Accounts[0].Account, chain.Accounts[1].Account).World(), file)

	app, jill := testkit.Must(w.Existing(antelope.MustName("app"))), testkit.Must(w.Existing(antelope.MustName("jill")))
	links := words.Each(app.Links, func(l authz.Link) string { return l.Target() + " " + l.Permission.String() })
	if !slices.Equal(links, []string{"a::moved active", "a::kept ops"}) || !w.LinksKnown(app.Name) || !app.Privileged {
		t.Errorf("app is %+v", app)
	}
	if len(jill.Links) > 0 || jill.Privileged {
		t.Errorf("jill is %+v", jill)
	}
	if own := file.Accounts[0]; own.Privileged || len(own.Links) != 1 || !own.LinksUnknown {
		t.Errorf("the file was changed: %+v", own)
	}
}
