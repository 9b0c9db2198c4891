package snapshots

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// Town is a [Crowd] whose accounts are held as a public chain's are. See [Resident].
func Town(version uint32, accounts, rowsEach int) *State {
	keys := keyring{}
	return populated(version, accounts, rowsEach, func(n int) *authz.Account { return keys.resident(n, accounts) })
}

// CustodianKey is the owner of one in a hundred of a town's accounts.
func CustodianKey() antelope.PublicKey { return MemberKey(0, 0) }

// Resident is the nth of a town's accounts. Of each hundred, 80 have one key for owner
// and active, 15 have two keys, 2 are a 2 of 3 of accounts far away in the order of
// names, 2 let their own code act, and 1 has the custodian for its owner.
func Resident(n, accounts int) *authz.Account { return keyring{}.resident(n, accounts) }

func (r keyring) resident(n, accounts int) *authz.Account {
	a := authz.NewAccount(Member(n), r.held(n, antelope.Active), r.held(n, antelope.Active))
	owner, active := &a.Permission(antelope.Owner).Authority, &a.Permission(antelope.Active).Authority
	kind := n % 100
	if kind < 20 {
		*owner = r.held(n, antelope.Owner)
	}
	switch {
	case kind == 0:
		*owner = r.held(0, 0)
	case kind <= 2:
		*active = antelope.Authority{Threshold: 2}
		for i := range 3 {
			level := antelope.Level{Actor: Member((n + 10*(i+1)) % accounts), Permission: antelope.Active}
			active.Accounts = append(active.Accounts, antelope.LevelWeight{Level: level, Weight: 1})
		}
		slices.SortFunc(active.Accounts, func(a, b antelope.LevelWeight) int { return cmp.Compare(a.Level.Actor, b.Level.Actor) })
	case kind <= 4:
		active.Accounts = []antelope.LevelWeight{{Level: antelope.Level{Actor: a.Name, Permission: antelope.EOSIO.Code()}, Weight: 1}}
	}
	return a
}
