package fork

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/fork/rows"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/remote"
)

// origin is upstream as a ledger.Origin.
type origin struct {
	*asker
	dialect antelope.Dialect
	tables  *rows.Reader
	cache   codeCache
	codes   remote.Memo[antelope.Checksum256, []byte]

	policy    *remote.Policy
	policyErr error
}

func newOrigin(a *asker, d antelope.Dialect, cache codeCache) *origin {
	noting := func(q remote.Question[remote.Reply]) (remote.Reply, error) { return note(a, q) }
	return &origin{asker: a, dialect: d, cache: cache, tables: rows.New(tableNode(noting))}
}

func (o *origin) Tables() store.Reader { return o.tables }

func (o *origin) Account(name antelope.Name) (*ledger.InheritedAccount, error) {
	var (
		reply            *remote.Account
		contract         remote.Contract
		err, contractErr error
	)
	question := remote.AccountOf(name)
	together(
		func() { reply, err = ask(o.asker, question) },
		func() { contract, contractErr = ask(o.asker, remote.ContractOf(name)) },
	)
	if reply == nil {
		return nil, err
	} else if contractErr != nil {
		return nil, contractErr
	}
	a, err := inherited(reply, contract)
	if err != nil {
		return nil, unread(question.Subject(), err)
	}
	return a, nil
}

func inherited(reply *remote.Account, contract remote.Contract) (*ledger.InheritedAccount, error) {
	switch {
	case !reply.HasLinks():
		return nil, errors.New("the node leaves out links, which decide the permission that an action needs; nodes give them from Leap 3.1 on")
	case reply.RAMUsage == 0 && reply.RAMQuota == 0:
		return nil, errors.New("the node leaves out its resources")
	case contract.CodeHash == nil:
		return nil, errors.New("the node gives no hash of its code")
	}
	a := &ledger.InheritedAccount{
		Account: reply.Authz(), Created: reply.Created, CodeUpdated: reply.LastCodeUpdate, CodeHash: *contract.CodeHash,
		RAMUsage: int64(reply.RAMUsage), NETUsed: unrounded(reply.NETUsed), CPUUsed: unrounded(reply.CPUUsed),
		Limits: contracts.Limits{RAM: int64(reply.RAMQuota), NET: int64(reply.NetWeight), CPU: int64(reply.CPUWeight)},
	}
	orderByAge(a.Links, reply.LinksByAge)
	if len(contract.ABI) > 0 {
		a.ABIHash = sha256.Sum256(contract.ABI)
	}
	if err := a.Validate(); err != nil {
		return nil, fmt.Errorf("no chain could hold it: %s", err.Error()) // without a fault's code
	}
	return a, nil
}

// orderByAge sorts links as upstream has them, if it says how. It decides only
// where get_account lists a link that has moved to another permission.
func orderByAge(links []authz.Link, byAge []client.LinkedAction) {
	place := map[client.LinkedAction]int{}
	for i, l := range byAge {
		place[l] = i
	}
	placeOf := func(l authz.Link) int { return place[client.LinkedAction{Contract: l.Contract, Action: l.Action}] }
	slices.SortStableFunc(links, func(a, b authz.Link) int { return cmp.Compare(placeOf(a), placeOf(b)) })
}

// unrounded takes back a node's rounding up of a use, since the ledger rounds it up again.
func unrounded(used int64) uint64 { return uint64(max(used, 1) - 1) }

func (o *origin) ABI(name antelope.Name) ([]byte, error) {
	contract, err := ask(o.asker, remote.ContractOf(name))
	return contract.ABI, err
}

func (o *origin) Code(name antelope.Name) ([]byte, error) {
	contract, err := ask(o.asker, remote.ContractOf(name))
	if err != nil {
		return nil, err
	}
	return o.code(name, contract)
}

// code is not rechecked, as its hash is.
func (o *origin) code(name antelope.Name, contract remote.Contract) ([]byte, error) {
	hash := *cmp.Or(contract.CodeHash, &antelope.Checksum256{})
	if hash == (antelope.Checksum256{}) {
		return nil, nil
	}
	return o.codes.Get(o.node.Context(), hash, func() ([]byte, error) {
		if code := o.cache.load(hash); code != nil {
			return code, nil
		}
		question := remote.CodeOf(name, hash)
		code, err := question.Answer(o.node)
		if err != nil {
			return nil, unread(question.Subject(), err)
		}
		o.cache.save(hash, code)
		return code, nil
	})
}

func (o *origin) NamingKey(key antelope.PublicKey) ([]ledger.Authorized, error) {
	return o.naming(remote.NamingKey(key), func(a client.Authorizer) bool { return a.Key != nil && *a.Key == key })
}

func (o *origin) NamingActor(actor antelope.Name) ([]ledger.Authorized, error) {
	return o.naming(remote.NamingActor(actor), func(a client.Authorizer) bool { return a.Level != nil && a.Level.Actor == actor })
}

func (o *origin) naming(q remote.Question[[]client.Authorizer], wanted func(client.Authorizer) bool) ([]ledger.Authorized, error) {
	found, err := ask(o.asker, q)
	all := make([]ledger.Authorized, len(found))
	for i, a := range found {
		if !wanted(a) {
			return nil, unread(q.Subject(), errors.New("the node lists others"))
		}
		all[i] = ledger.Authorized{
			Permission: antelope.Level{Actor: a.Account, Permission: a.Permission}, By: *cmp.Or(a.Level, &antelope.Level{}),
			Weight: a.Weight, Threshold: a.Threshold,
		}
	}
	return all, err
}

func (o *origin) Waiting() ([]ledger.Scheduled, error) {
	question := remote.Waiting()
	found, err := ask(o.asker, question)
	all := make([]ledger.Scheduled, len(found))
	for i, t := range found {
		d := antelope.NewDecoder(t.Packed)
		all[i] = ledger.Scheduled{ID: t.ID, Transaction: new(d.Transaction()), Published: t.Published}
		if d.Err() != nil {
			return nil, unread(question.Subject(), fmt.Errorf("%s: %s", t.ID, d.Err().Error()))
		}
	}
	return all, err
}
