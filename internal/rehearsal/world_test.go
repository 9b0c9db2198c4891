package rehearsal_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
	"github.com/topi-auth/topi/internal/words"
)

// A world is a chain on which vault has 100 EOS, and app forwards what it is sent.
type world struct {
	*testchain.Chain
	t *testing.T
}

func newWorld(t *testing.T) world {
	w := world{testchain.New(t, antelope.EOSIO, "vault", "ann", "ben", "mal", "app", "eosio.wrap"), t}
	w.Must(act.Mint("vault", "100.0000 EOS")...)
	w.Deploy("app", wasmtest.Forwarder(), nil)
	return w
}

var name = antelope.MustName

// set edits a permission, declaring the account's owner.
func set(level, authority string) antelope.Action {
	l := antelope.MustLevel(level)
	edit := &antelope.UpdateAuth{Account: l.Actor, Permission: l.Permission, Authority: sketch.Authority(authority)}
	if l.Permission != antelope.Owner {
		edit.Parent = antelope.Owner
	}
	return sketch.Native(edit, l.Actor.String()+"@owner")
}

func forward(a antelope.Action) antelope.Action { return act.Call("app::tidy", "ann", a) }

func pay(to, quantity string) antelope.Action {
	return act.Transfer("vault", to, quantity+".0000 EOS", "")
}

func trx(actions ...antelope.Action) antelope.Transaction {
	return antelope.Transaction{Expiration: antelope.NewTimePointSec(testchain.Start.Add(24 * time.Hour)), Actions: actions}
}

func as(level string) proposals.Builder {
	return proposals.Builder{Authorization: sketch.Levels(level)}
}

func id(proposal string) proposals.ID {
	return proposals.ID{Proposer: name("mal"), Name: name(proposal)}
}

func propose(proposal, requested string, t antelope.Transaction) antelope.Action {
	return as("mal@active").Propose(id(proposal), sketch.Levels(requested), t)
}

// approve pins no hash.
func approve(proposal, level string) antelope.Action {
	a := as(level).Unapprove(id(proposal), antelope.MustLevel(level))
	a.Name = proposals.ApproveAction
	return a
}

func execute(proposal string) antelope.Action {
	return as("ann@active").Exec(id(proposal), name("ann"))
}

func wrap(actions ...antelope.Action) antelope.Action {
	return act.Call("eosio.wrap::exec", "eosio.wrap", name("eosio.wrap"), trx(actions...))
}

func (w world) with(ask func(*source.Source) *rehearsal.Report) (r *rehearsal.Report) {
	w.Read(func(v *ledger.View) { r = ask(source.OfView(w.t.Context(), v)) })
	return r
}

func (w world) rehearse(actions ...antelope.Action) *rehearsal.Report {
	return w.transaction(trx(actions...))
}

func (w world) transaction(t antelope.Transaction) *rehearsal.Report {
	return w.with(func(src *source.Source) *rehearsal.Report {
		return rehearsal.Transaction(src, &antelope.SignedTransaction{Transaction: t}, rehearsal.Options{})
	})
}

func (w world) proposal(proposal string) *rehearsal.Report {
	return w.with(func(src *source.Source) *rehearsal.Report {
		p, err := proposals.In(src)(id(proposal))
		w.Check(err)
		return rehearsal.Proposal(src, p, rehearsal.Options{})
	})
}

// gist gives each result as its outcome and changes, and "read" if it did not run to its end.
func gist(r *rehearsal.Report) string {
	return strings.Join(words.Each(rehearsal.Results(r), func(r *rehearsal.Result) string {
		parts := []string{string(r.Outcome)}
		add := func(format string, args ...any) { parts = append(parts, fmt.Sprintf(format, args...)) }
		if !r.Ran {
			add("read")
		}
		if r.Unchecked != "" {
			add("unchecked")
		}
		for _, c := range r.Impact.Changes {
			add("%s", c.Permission)
		}
		for _, a := range r.Impact.Lockouts {
			add("%s", a.Kind)
		}
		for range r.Passing {
			add("passing")
		}
		for _, c := range r.Privilege {
			add("privilege:%s", c.Account)
		}
		for _, c := range r.Code {
			add("code:%s%v%v", c.Account, c.ActsAs, c.HelpsWith)
		}
		for _, b := range r.Balances {
			add("%s:%d>%d", b.Account, b.Before.Amount/10_000, b.After.Amount/10_000)
		}
		return strings.Join(parts, " ")
	}), " | ")
}

// tree writes inline actions in round brackets and later ones in square, and marks those that did not run.
func tree(actions []*rehearsal.Action) string {
	return strings.Join(words.Each(actions, func(a *rehearsal.Action) string {
		text := a.Name.String() + map[rehearsal.Status]string{rehearsal.Failed: "!", rehearsal.NotRun: "?"}[a.Status]
		if len(a.Inline) > 0 {
			text += "(" + tree(a.Inline) + ")"
		}
		if len(a.Later) > 0 {
			text += "[" + tree(a.Later) + "]"
		}
		return text
	}), " ")
}

func want(t *testing.T, r *rehearsal.Report, wantGist, wantTree string) {
	t.Helper()
	if got := gist(r); got != wantGist {
		t.Errorf("got  %s\nwant %s\n(%s; %s)", got, wantGist, r.Error, r.Unchecked)
	}
	if got := tree(r.Actions); got != wantTree {
		t.Errorf("got the actions %s, want %s", got, wantTree)
	}
}

func contains(t *testing.T, got any, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if text := fmt.Sprintf("%+v", got); !strings.Contains(text, part) {
			t.Errorf("%q is not in: %s", part, text)
		}
	}
}
