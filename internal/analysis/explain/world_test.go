package explain_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
)

var (
	name    = antelope.MustName
	level   = antelope.MustLevel
	keys    = sketch.Keys
	levels  = sketch.Levels
	action  = sketch.Action
	chainID = antelope.Checksum256{1}
)

// A world is a sketch whose keys go by their labels.
type world struct{ *sketched.Chain }

func newWorld(text string) *world {
	w := &world{sketched.New(text)}
	w.Labels = map[antelope.PublicKey]string{}
	for _, label := range strings.Fields("K1 K2 K3 K4 K5 K6") {
		w.Labels[sketch.Key(label)] = label
	}
	for account := range w.Accounts {
		for _, label := range []string{account.String() + ".owner", account.String() + ".active"} {
			w.Labels[sketch.Key(label)] = label
		}
	}
	return w
}

func (w *world) check(t *testing.T, q explain.Question) *explain.Report {
	t.Helper()
	r, err := explain.Check(w.World(), q)
	if err != nil {
		t.Fatal(err)
	}
	t.Log("\n" + report.Check(r, term.Style{}))
	return r
}

func signed(t *testing.T, id antelope.Checksum256, labels string, actions ...antelope.Action) *antelope.SignedTransaction {
	t.Helper()
	trx := &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: actions}}
	for label := range strings.FieldsSeq(labels) {
		if err := trx.Sign(id, testkit.Key(label)); err != nil {
			t.Fatal(err)
		}
	}
	return trx
}

func transaction(t *testing.T, labels string, actions ...antelope.Action) explain.Question {
	return explain.Question{ChainID: chainID, Transaction: signed(t, chainID, labels, actions...)}
}

// want requires a verdict, as "authorized", "unknown" or nodeos's error, a
// reason, and phrases in the order that the plain text gives them.
func want(t *testing.T, r *explain.Report, verdict string, reason explain.Reason, phrases ...string) {
	t.Helper()
	got := string(r.Verdict)
	if r.Verdict == explain.Refused {
		got = r.Error
	}
	if got != verdict || r.Reason != reason {
		t.Errorf("got %s (%s), want %s (%s)", got, r.Reason, verdict, reason)
	}
	says(t, strings.Join(slices.Concat([]string{r.Brief()}, r.Assumes, r.Notes), " "), phrases...)
}

func says(t *testing.T, text string, phrases ...string) {
	t.Helper()
	rest := text
	for _, phrase := range phrases {
		var found bool
		if _, rest, found = strings.Cut(rest, phrase); !found {
			t.Fatalf("no %q in its place in:\n%s", phrase, text)
		}
	}
}

// apply carries out a remedy from its data alone, choosing one signer if it
// offers a choice, and returns what authz then says.
func apply(c analysis.World, w *world, actions []antelope.Action, e authz.Evidence, r explain.Remedy, choice int) error {
	state := authz.Accounts{}
	for n, a := range w.Accounts {
		state[n] = a
	}
	c.State = state
	for _, edit := range r.Edits {
		if err := c.Check([]antelope.Action{edit}, authz.Evidence{Approved: edit.Authorization}); err != nil {
			return err
		}
		changed, err := c.Edit(edit)
		if err != nil {
			return err
		}
		state[changed.Name] = changed
	}
	actions = slices.Clone(actions)
	for i := range actions {
		actions[i].Authorization = slices.Clone(actions[i].Authorization)
		for _, swap := range r.Declare {
			if at := slices.Index(actions[i].Authorization, swap.Old); at >= 0 {
				actions[i].Authorization[at] = swap.New
			}
		}
	}
	if r.AnyOne && len(r.Sign) > 0 {
		r.Sign = r.Sign[choice%len(r.Sign):][:1]
	} else if r.AnyOne {
		r.Approve = r.Approve[choice%len(r.Approve):][:1]
	}
	e.Keys = append(slices.DeleteFunc(slices.Clone(e.Keys), func(k antelope.PublicKey) bool { return slices.Contains(r.Remove, k) }), r.Sign...)
	e.Approved = slices.Concat(e.Approved, r.Approve)
	e.Delay = max(e.Delay, time.Duration(r.DelaySec)*time.Second)
	return c.Check(actions, e)
}
