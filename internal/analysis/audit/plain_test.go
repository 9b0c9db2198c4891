package audit_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/devkeys"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

// nearlyPlain returns accounts of which about half are plain, and the others mostly one step from it.
func nearlyPlain(random *rand.Rand, d antelope.Dialect, names []antelope.Name) (accounts []*authz.Account) {
	keys := []antelope.PublicKey{sketch.Key("A"), sketch.Key("B"), sketch.Key("C")}
	anyName := func() antelope.Name { return names[random.IntN(len(names))] }
	authority := func() antelope.Authority {
		a := antelope.KeyAuthority(keys[random.IntN(len(keys))])
		switch random.IntN(40) {
		case 0:
			a.Keys[0].Key = devkeys.Published()[random.IntN(len(devkeys.Published()))]
		case 1:
			a.Keys[0].Key = analysis.NullKey
		case 2:
			a.Threshold = 2
		case 3:
			a.Threshold, a.Keys[0].Weight = 2, 3
		case 4:
			a.Waits = []antelope.WaitWeight{{Seconds: 10, Weight: 1}}
		case 5:
			a.Accounts = []antelope.LevelWeight{{Level: antelope.Level{Actor: anyName(), Permission: d.Code()}, Weight: 1}}
		case 6, 7, 8:
			a = antelope.LevelAuthority(antelope.Level{Actor: anyName(), Permission: antelope.Active})
		}
		return a
	}
	for _, name := range names {
		a := authz.NewAccount(name, authority(), authority())
		switch random.IntN(20) {
		case 0:
			a.Privileged = true
		case 1:
			a.Links = []authz.Link{{Contract: anyName(), Permission: d.Any()}}
		case 2:
			a.Permissions = append(a.Permissions, authz.Permission{Name: antelope.MustName("pay"), Parent: antelope.Active, Authority: authority()})
		}
		accounts = append(accounts, a)
	}
	return accounts
}

// eventful gives one account a pending edit, and another a change limit.
type eventful struct {
	analysis.Index
	dialect         antelope.Dialect
	edited, limited antelope.Name
}

func (e eventful) Pending() ([]analysis.Pending, error) {
	owner := []antelope.Level{{Actor: e.edited, Permission: antelope.Owner}}
	edit := e.dialect.Action(&antelope.UpdateAuth{Account: e.edited, Permission: antelope.Owner, Authority: antelope.KeyAuthority(sketch.Key("D"))})
	edit.Authorization = owner
	return []analysis.Pending{{Actions: []antelope.Action{edit}, Approved: owner}}, nil
}

func (e eventful) ChangeLimit(account antelope.Name) (analysis.ChangeLimit, error) {
	if account != e.limited {
		return analysis.ChangeLimit{}, nil
	}
	_, limit := analysis.DecodeChangeLimit(antelope.NewDecoder(append(antelope.Owner.Append(append(account.Append(nil), 1)), 0)))
	return limit, nil
}

func TestPlainAccountsGetWhatTheRulesWouldFind(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		d := []antelope.Dialect{antelope.EOSIO, antelope.Proton, antelope.Wire, antelope.WireCurrent}[seed%4]
		names := []antelope.Name{d.System(), d.Prods(), d.Null()}
		for i := range 5 {
			names = append(names, antelope.MustName(fmt.Sprint("user", i+1)))
		}
		slices.Sort(names)
		rules := authz.Rules{Dialect: d, NoDelays: seed%3 == 0, ParentsSatisfy: seed%7 == 0}
		w := source.Of(t.Context(), rules, nearlyPlain(random, d, names)...).World()
		w.Index = eventful{w.Index, d, names[random.IntN(len(names))], names[random.IntN(len(names))]}

		var got []audit.Finding
		keys := map[antelope.PublicKey]int{}
		r := testkit.Must(audit.Stream(w, audit.Options{}, func(b audit.Batch) error {
			got = append(got, b.Findings...)
			for _, k := range b.Keys {
				keys[k.Key] += k.Accounts
			}
			return nil
		}))
		audit.Sort(got)
		w = w.Noting()
		g := control.ReadWithPending(w, names)
		want := audit.Accounts(w, g, names)
		if !reflect.DeepEqual(got, want.Findings) || r.Accounts != want.Accounts || r.Complete != want.Complete {
			t.Fatalf("seed %d: found\n%+v\nand by the rules\n%+v", seed, got, want.Findings)
		}
		if want := maps.Collect(g.Survey().Keys(names)); !maps.Equal(keys, want) {
			t.Fatalf("seed %d: the keys control %v, and in the graph %v", seed, keys, want)
		}
	}
}
