package permissions

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/words"
	"github.com/topi-auth/topi/topitest"
)

func init() { testkit.SeedRapid() }

func names(text string) []antelope.Name {
	list, _ := words.ParseNames(strings.Split(text, " "))
	return list
}

var (
	actors  = names("ann bob cat dan")
	customs = names("p q r s t")
	keys    = func() (list []permfile.Key) {
		for _, name := range []string{"k1", "k2", "k3", "k4"} {
			list = append(list, permfile.Key{Name: name, Public: permfile.ThrowawayKey(name).Public(), Throwaway: true})
		}
		return list
	}()
)

var anyLockout = strings.Join(words.Each(impact.LockoutKinds, func(k impact.Kind) string { return string(k) }), ",")

// chance is true one time in n.
func chance(t *rapid.T, n int) bool {
	return rapid.Uint64().Draw(t, "chance")*0x9e3779b97f4a7c15>>32%uint64(n) == uint64(n-1)
}

func pick[T any](t *rapid.T, from []T) T { return rapid.SampledFrom(from).Draw(t, "pick") }

// drawWorld returns some of the actors, whose authorities and links name each other.
// In a knotted one most permissions name one nearby, and so must wait for it.
func drawWorld(t *rapid.T, least int) []*authz.Account {
	knotted := chance(t, 2)
	var accounts []*authz.Account
	var levels []antelope.Level
	for _, name := range rapid.Permutation(actors).Draw(t, "actors")[:rapid.IntRange(least, len(actors)).Draw(t, "accounts")] {
		a := authz.NewAccount(name, antelope.Authority{}, antelope.Authority{})
		for _, custom := range rapid.Permutation(customs).Draw(t, "customs")[:rapid.IntRange(0, len(customs)).Draw(t, "permissions")] {
			parent := pick(t, a.Permissions)
			if chance(t, 2) {
				parent = a.Permissions[len(a.Permissions)-1]
			}
			a.Permissions = append(a.Permissions, authz.Permission{Name: custom, Parent: parent.Name})
		}
		for _, p := range a.Permissions {
			levels = append(levels, antelope.Level{Actor: name, Permission: p.Name})
		}
		accounts = append(accounts, a)
	}
	for _, a := range accounts {
		for i := range a.Permissions {
			a.Permissions[i].Authority = drawAuthority(t, levels)
			if knotted && i >= 2 && !chance(t, 5) {
				near := antelope.Level{Actor: a.Name, Permission: pick(t, a.Permissions[i:]).Name}
				a.Permissions[i].Authority = antelope.KeyAuthority(pick(t, keys).Public)
				a.Permissions[i].Authority.Accounts = []antelope.LevelWeight{{Level: near, Weight: 1}}
			}
		}
		for _, contract := range []antelope.Name{antelope.EOSIO.Token(), accounts[0].Name} {
			for _, action := range names(" go") {
				link := authz.Link{Contract: contract, Action: action, Permission: pick(t, a.Permissions).Name}
				if chance(t, 3) {
					if chance(t, 6) {
						link.Permission = antelope.EOSIO.Any()
					}
					a.Links = append(a.Links, link)
				}
			}
		}
	}
	return accounts
}

func drawAuthority(t *rapid.T, levels []antelope.Level) antelope.Authority {
	a := antelope.Authority{Threshold: 1}
	if chance(t, 3) {
		level := pick(t, levels)
		if chance(t, 40) {
			level.Permission = pick(t, append(names("eosio.code"), customs...)) // which may not exist
		}
		a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: level, Weight: 1})
	}
	if len(a.Accounts) == 0 || !chance(t, 3) {
		a.Keys = append(a.Keys, antelope.KeyWeight{Key: pick(t, keys).Public, Weight: 1})
	}
	if len(a.Keys)+len(a.Accounts) == 2 && chance(t, 3) {
		a.Threshold = 2
		if chance(t, 4) {
			a.Waits = append(a.Waits, antelope.WaitWeight{Seconds: 60, Weight: 1})
		}
	}
	return a
}

// facts lists an account's permissions and links, in an order of its own.
func facts(a *authz.Account) []string {
	if a == nil {
		return nil
	}
	var list []string
	for _, p := range a.Permissions {
		list = append(list, fmt.Sprint(p))
	}
	for _, l := range a.Links {
		list = append(list, fmt.Sprint(l))
	}
	slices.Sort(list)
	return list
}

// dangles reports whether the file names a permission that will not exist, which alone is cause for a node to refuse it.
func dangles(before, after []*authz.Account) bool {
	state := authz.Accounts{}
	for _, a := range slices.Concat(before, after) {
		state[a.Name] = a
	}
	for _, a := range after {
		for _, p := range a.Permissions {
			for _, f := range p.Authority.Accounts {
				if f.Level.Permission != antelope.EOSIO.Code() && state[f.Level.Actor].Permission(f.Level.Permission) == nil {
					return true
				}
			}
		}
	}
	return false
}

// TestAnyValidFileHasAPlan needs no ledger, and so can try many more pairs.
func TestAnyValidFileHasAPlan(t *testing.T) {
	token := authz.NewAccount(antelope.EOSIO.Token(), antelope.KeyAuthority(keys[0].Public), antelope.KeyAuthority(keys[0].Public))
	system := authz.NewAccount(antelope.EOSIO.System(), antelope.KeyAuthority(keys[0].Public), antelope.KeyAuthority(keys[0].Public))
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			before, after := drawWorld(t, 2), drawWorld(t, 1)
			w := source.Of(t.Context(), authz.Rules{}, append([]*authz.Account{system, token}, before...)...).World()
			file := make([]plan.Wanted, len(after))
			for i, a := range after {
				file[i].Account = a
			}
			p := testkit.Must(plan.Make(w, file, plan.Options{}))
			if slices.ContainsFunc(p.Problems, plan.IsObstacle) {
				if p.Problems[0].Kind != plan.Unsignable && !dangles(before, after) {
					t.Fatalf("a valid file has no plan: %v", p.Problems)
				}
				continue
			}
			for _, trx := range p.Transactions {
				declared := authz.Levels(trx.Actions())
				err := w.Check(trx.Actions(), authz.Evidence{Approved: declared})
				edited, refusal := w.Apply(trx.Actions(), declared)
				if err != nil || refusal != nil {
					t.Fatal(err, refusal)
				}
				w = w.With(edited...)
			}
			for _, want := range after {
				if got := testkit.Must(w.Account(want.Name)); !slices.Equal(facts(got), facts(want)) {
					t.Fatalf("%s is\n%v\nand should be\n%v", want.Name, facts(got), facts(want))
				}
			}
		}
	})
}

// TestAnyChainToAnyFile takes a real ledger from one random world to another.
// It ends equal to the file, or else is untouched and the reason was given.
func TestAnyChainToAnyFile(t *testing.T) {
	noWallet(t)
	var pairs, applied, resumed int
	lengths := map[int32]int{}
	rapid.Check(t, func(t *rapid.T) {
		before, after := drawWorld(t, 2), drawWorld(t, 1)
		chain, err := topitest.Start(topitest.WithAccounts(before...))
		if err != nil {
			t.Fatal(err)
		}
		defer chain.Close()
		var sends atomic.Int32
		failAt := int32(pick(t, []int{0, 2, 3}))
		node := front(chain, func() bool { return sends.Add(1) != failAt })
		defer node.Close()

		want, file := authz.Accounts{}, permfile.File{Keys: keys}
		for _, a := range before {
			want[a.Name] = a
		}
		for _, a := range after {
			file.Accounts = append(file.Accounts, permfile.Account{Account: a})
		}
		text, err := file.YAML()
		if err != nil {
			t.Fatal(err)
		}
		run := func(args ...string) (int, string) {
			return topi(bytes.NewReader(text), append(args, "-", "-u", node.URL)...)
		}
		apply := func() (int, string) { return run("apply", "--yes", "--allow-lockout") }

		planned, said := run("plan", "--allow", anyLockout)
		code, out := apply()
		if failAt > 0 && sends.Load() == failAt {
			resumed++
			if code, out = apply(); code != 0 {
				t.Fatalf("an interrupted change could not be finished:\n%s", out)
			}
			sends.Add(-1)
		}
		pairs++
		explained := strings.Contains(said, "problem: ") && (dangles(before, after) || strings.Contains(said, "nobody can sign"))
		switch {
		case code == 0 && planned == 0 && sends.Load() <= 3:
			applied++
			lengths[sends.Load()]++
			for _, a := range after {
				want[a.Name] = a
			}
			sent := sends.Load()
			if code, out := apply(); code != 0 || sends.Load() != sent {
				t.Fatalf("a second apply did something:\n%s", out)
			}
		case code == 1 && sends.Load() == 0 && (planned == 1 && explained || strings.Contains(said, "Keys alone cannot sign")):
			t.Log(out)
		default:
			t.Fatalf("plan exits %d, and apply %d after %d transactions:\n%s", planned, code, sends.Load(), out)
		}
		for _, name := range actors {
			var got *authz.Account
			if reply, err := chain.Client().Account(t.Context(), name); err == nil {
				got = reply.Authz()
			}
			if !slices.Equal(facts(got), facts(want[name])) {
				t.Fatalf("%s is\n%v\nand should be\n%v\n%s", name, facts(got), facts(want[name]), out)
			}
		}
	})
	t.Logf("%d of %d pairs were applied, %d after an interruption; by number of transactions: %v", applied, pairs, resumed, lengths)
	if applied*4 < pairs*3 || resumed == 0 || lengths[1] == 0 || lengths[3] == 0 {
		t.Error("the pairs do not exercise enough")
	}
}
