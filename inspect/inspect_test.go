package inspect_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/inspect"
	"github.com/topi-auth/topi/internal/cli"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/topitest"
)

const treasuryFile = "../examples/treasury.yaml"

var (
	name  = antelope.MustName
	level = antelope.MustLevel
)

func TestReportsAreTheCommandsJSON(t *testing.T) {
	var accounts []*authz.Account
	for _, a := range must(permfile.Read(treasuryFile, nil)).Accounts {
		accounts = append(accounts, a.Account)
	}
	chain := topitest.New(t, topitest.WithAccounts(accounts...), topitest.WithNoDelays())
	alice := permfile.ThrowawayKey("alice-active")
	key := alice.Public()
	trx := chain.Transaction(sketch.Action("alice::pay", "treasury@active"))
	if err := trx.Sign(chain.ID(), alice); err != nil {
		t.Fatal(err)
	}
	edited := bytes.Replace(must(os.ReadFile(treasuryFile)), []byte("threshold: 2"), []byte("threshold: 1"), 1)

	for from, o := range map[string]inspect.Options{treasuryFile: {Files: []string{treasuryFile}}, chain.URL(): {Node: chain.Client()}} {
		src, ctx, id := must(inspect.Open(o)), t.Context(), chain.ID().String()
		same := func(report any, stdin []byte, args ...string) {
			t.Helper()
			var printed, problems bytes.Buffer
			cli.Run(append(args, "--json", "--from", from), bytes.NewReader(stdin), &printed, &problems)
			var got, want any
			if err := errors.Join(json.Unmarshal(must(json.Marshal(report)), &got), json.Unmarshal(printed.Bytes(), &want)); err != nil {
				t.Fatalf("%v: %v\n%s", args, err, &problems)
			}
			delete(want.(map[string]any), "summary")
			delete(want.(map[string]any), "top_keys")
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%v from %s:\n got %v\nwant %v", args, from, got, want)
			}
		}
		same(must(src.Explain(ctx, inspect.Question{Level: level("treasury@active"), Keys: []antelope.PublicKey{key}, Delay: time.Hour})),
			nil, "check", "treasury", "--key", key.String(), "--delay", "1h")
		same(must(src.Explain(ctx, inspect.Question{Transaction: trx, ChainID: chain.ID()})), must(json.Marshal(trx)), "check", "-t", "-", "--chain-id", id)
		same(must(src.Who(ctx, inspect.Query{Transaction: trx, ChainID: chain.ID()})), must(json.Marshal(trx)), "who", "-t", "-", "--chain-id", id)
		same(must(src.Who(ctx, inspect.Query{Account: name("treasury"), Contract: name("eosio.token"), Action: name("transfer")})),
			nil, "who", "treasury", "--action", "eosio.token::transfer")
		same(must(src.Reach(ctx, key)), nil, "who", "--key", key.String())
		same(must(src.Audit(ctx)), nil, "audit")
		same(must(src.Plan(ctx, edited, inspect.PlanOptions{})), edited, "plan", "-")
	}
}

func TestANodeIsReadAfresh(t *testing.T) {
	chain := topitest.New(t)
	chain.CreateAccount("alice")
	src := must(inspect.Open(inspect.Options{Node: chain.Client()}))
	q := inspect.Question{Level: level("alice@active"), Keys: []antelope.PublicKey{chain.Key("alice@active").Public()}}
	before := must(src.Explain(t.Context(), q)).Verdict
	must(chain.Push(sketch.Native(&antelope.UpdateAuth{
		Account: name("alice"), Permission: antelope.Active, Parent: antelope.Owner, Authority: sketch.Authority("new"),
	}, "alice@owner")))
	if after := must(src.Explain(t.Context(), q)).Verdict; before != inspect.Authorized || after != inspect.Refused {
		t.Errorf("a replaced key was %s, and is %s", before, after)
	}
}

func TestRulesDecide(t *testing.T) {
	accounts := sketch.Accounts("a@active = b@active; b@active = c@active; c@active = K; d@active = 2: K 1h")
	for _, c := range []struct {
		rules authz.Rules
		level string
		delay time.Duration
		want  bool
	}{
		{authz.Rules{}, "a@active", 0, true},
		{authz.Rules{AuthorityDepth: 2}, "a@active", 0, false},
		{authz.Rules{}, "d@active", time.Hour, true},
		{authz.Rules{NoDelays: true}, "d@active", time.Hour, false},
	} {
		src := inspect.Over(c.rules, accounts)
		check := must(src.Explain(t.Context(), inspect.Question{Level: level(c.level), Keys: sketch.Keys("K"), Delay: c.delay}))
		ways := must(src.Who(t.Context(), inspect.Query{Level: level(c.level)}))
		if (check.Verdict == inspect.Authorized) != c.want || (len(ways.Sets) > 0) != c.want {
			t.Errorf("%s under %+v: %s, with %d ways", c.level, c.rules, check.Verdict, len(ways.Sets))
		}
	}
}

type stateFunc func(antelope.Name) (*authz.Account, error)

func (f stateFunc) Account(n antelope.Name) (*authz.Account, error) { return f(n) }

func TestAFaultyStateGivesNoAnswer(t *testing.T) {
	sound := sketch.Accounts("a@active = K")[name("a")]
	for what, state := range map[string]stateFunc{
		"an error":        func(antelope.Name) (*authz.Account, error) { return sound, errors.New("down") },
		"a refusal":       func(antelope.Name) (*authz.Account, error) { return nil, &authz.Refusal{Message: "no"} },
		"another account": func(antelope.Name) (*authz.Account, error) { return sketch.Accounts("b@active = K")[name("b")], nil },
		"no owner": func(n antelope.Name) (*authz.Account, error) {
			return &authz.Account{Name: n, Permissions: sound.Permissions[:1]}, nil
		},
	} {
		src := inspect.Over(authz.Rules{}, state)
		check := must(src.Explain(t.Context(), inspect.Question{Level: level("a@active"), Keys: sketch.Keys("K")}))
		if audit := must(src.Audit(t.Context(), name("a"))); check.Verdict != inspect.Undecided || audit.Complete {
			t.Errorf("%s: the check is %s, and the audit complete: %t", what, check.Verdict, audit.Complete)
		}
	}
}

func TestAnEndedContextGivesNoReport(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	src := inspect.Over(authz.Rules{}, stateFunc(func(n antelope.Name) (*authz.Account, error) {
		cancel()
		return sketch.Accounts("a")[n], nil
	}))
	if r, err := src.Audit(ctx, name("a")); r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestBadQuestions(t *testing.T) {
	a := sketch.Accounts("a")[name("a")]
	src, ctx := must(inspect.Of(authz.Rules{}, a)), t.Context()
	for want, ask := range map[string]func() error{
		"name a node":       func() error { return second(inspect.Open(inspect.Options{})) },
		"no such file":      func() error { return second(inspect.Open(inspect.Options{Files: []string{"absent.yaml"}})) },
		"given twice":       func() error { return second(inspect.Of(authz.Rules{}, a, a)) },
		"has no owner":      func() error { return second(inspect.Of(authz.Rules{}, &authz.Account{Name: a.Name})) },
		"name a permission": func() error { return second(src.Explain(ctx, inspect.Question{})) },
		"name the contract": func() error {
			return second(src.Explain(ctx, inspect.Question{Level: level("a@active"), Action: name("go")}))
		},
		"about one thing": func() error {
			return second(src.Who(ctx, inspect.Query{Level: level("a@active"), Contract: name("c"), Action: name("go")}))
		},
		"no account b": func() error { return second(src.Audit(ctx, name("b"))) },
		"cannot list":  func() error { return second(inspect.Over(authz.Rules{}, authz.Accounts{}).Audit(ctx)) },
		"neither":      func() error { return second(src.Plan(ctx, []byte("version: 1\naccounts: {}"), inspect.PlanOptions{})) },
	} {
		if err := ask(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestErrorCodesMatchRefusals(t *testing.T) {
	err := authz.Checker{State: sketch.Accounts("a@active = K")}.CheckLevel(level("a@active"), authz.Evidence{Keys: sketch.Keys("K L")})
	if !errors.Is(err, inspect.ErrIrrelevantSignature) || errors.Is(err, inspect.ErrUnsatisfied) {
		t.Errorf("got %v", err)
	}
	if unanswered := (&client.Error{Status: 502}); errors.Is(unanswered, inspect.ErrorCode(0)) {
		t.Error("a proxy's failure has a node's code")
	}
	if got := inspect.ErrorCode(7).Error(); got != "7" {
		t.Errorf("an unknown code is %q", got)
	}
}
