package authz_test

import (
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit"
)

func init() { testkit.SeedRapid() }

var (
	name  = antelope.MustName
	level = antelope.MustLevel
	cache sync.Map
)

func key(label string) antelope.PublicKey {
	k, ok := cache.Load(label)
	if !ok {
		k = testkit.Key(label).Public()
		cache.Store(label, k)
	}
	return k.(antelope.PublicKey)
}

// authority reads "2 A b@active*2 5s": a threshold, then keys, levels and waits with optional weights.
func authority(text string) antelope.Authority {
	words := strings.Fields(text)
	threshold, _ := strconv.Atoi(words[0])
	a := antelope.Authority{Threshold: uint32(threshold)}
	for _, word := range words[1:] {
		weight := 1
		factor, times, found := strings.Cut(word, "*")
		if found {
			weight, _ = strconv.Atoi(times)
		}
		if wait, err := time.ParseDuration(factor); err == nil {
			a.Waits = append(a.Waits, antelope.WaitWeight{Seconds: uint32(wait.Seconds()), Weight: uint16(weight)})
		} else if strings.Contains(factor, "@") {
			a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: level(factor), Weight: uint16(weight)})
		} else {
			a.Keys = append(a.Keys, antelope.KeyWeight{Key: key(factor), Weight: uint16(weight)})
		}
	}
	return a.Sorted()
}

// world reads lines such as "a@ops/active = 1 K" and "a@ops -> app::go". An
// owner or active that is not given has a key named after it.
func world(lines ...string) authz.Accounts {
	accounts := authz.Accounts{}
	for _, line := range append(lines, "eosio@active = 1 E") {
		head, rest, _ := strings.Cut(line, " ")
		head, parent, _ := strings.Cut(head, "/")
		l := level(head)
		if accounts[l.Actor] == nil {
			accounts[l.Actor] = authz.NewAccount(l.Actor, authority("1 "+l.Actor.String()+"Owner"), authority("1 "+l.Actor.String()+"Active"))
		}
		a := accounts[l.Actor]
		if target, ok := strings.CutPrefix(rest, "-> "); ok {
			contract, action, _ := strings.Cut(target, "::")
			a.Links = append(a.Links, authz.Link{Contract: name(contract), Action: name(action), Permission: l.Permission})
		} else if p := a.Permission(l.Permission); p != nil {
			p.Authority = authority(rest[2:])
		} else {
			a.Permissions = append(a.Permissions, authz.Permission{Name: l.Permission, Parent: name(parent), Authority: authority(rest[2:])})
		}
	}
	return accounts
}

// evidence reads keys, approved levels and a delay.
func evidence(text string) (e authz.Evidence) {
	for word := range strings.FieldsSeq(text) {
		if delay, err := time.ParseDuration(word); err == nil {
			e.Delay = delay
		} else if actor, permission, found := strings.Cut(word, "@"); found {
			e.Approved = append(e.Approved, antelope.Level{Actor: name(actor), Permission: name(permission)})
		} else {
			e.Keys = append(e.Keys, key(word))
		}
	}
	return e
}

func call(target string, levels ...string) antelope.Action {
	contract, action, _ := strings.Cut(target, "::")
	a := antelope.Action{Account: name(contract), Name: name(action)}
	for _, l := range levels {
		a.Authorization = append(a.Authorization, level(l))
	}
	return a
}

func native(data antelope.Native, levels ...string) antelope.Action {
	return antelope.EOSIO.Action(data, call("::", levels...).Authorization...)
}

// verdict is "ok", a refusal's name without its suffix, or "no answer".
func verdict(err error) string {
	if r, ok := errors.AsType[*authz.Refusal](err); ok {
		return strings.TrimSuffix(r.Name, "_exception")
	}
	if err != nil {
		return "no answer"
	}
	return "ok"
}

const (
	unsatisfied = "unsatisfied_authorization"
	surplus     = "tx_irrelevant_sig"
	tooLow      = "irrelevant_auth"
	invalid     = "action_validate"
)
