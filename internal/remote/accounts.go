package remote

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/nodejson"
)

// An Account is a reply of get_account, without the system contract's rows.
type Account struct {
	client.Account
	// NETUsed and CPUUsed are its use as it has decayed by now, or -1 if it has no limit.
	NETUsed, CPUUsed int64
	// LinksByAge is from a topi, whose links were not made in the order of its reply.
	LinksByAge []client.LinkedAction
	// Codeless is set if the reply says that code was never set.
	Codeless bool
}

type usage struct {
	client.Usage
	Current *client.Int `json:"current_used"` // from Leap 3.2 on
}

func (u usage) now() int64 { return int64(*cmp.Or(u.Current, &u.Used)) }

type accountRequest struct {
	Name antelope.Name `json:"account_name"`
}

// AccountOf asks for an account. The answer is nil if there is none.
func AccountOf(name antelope.Name) Question[*Account] {
	subject := "the account " + name.String()
	return Question[*Account]{key: subject, subject: subject, steady: steadyAccount, ask: func(ctx context.Context, c *client.Client) (*Account, error) {
		var reply struct {
			client.Account
			NET         usage                 `json:"net_limit"`
			CPU         usage                 `json:"cpu_limit"`
			LinksByAge  []client.LinkedAction `json:"topi_links_by_age"`
			CodeUpdated *antelope.TimePoint   `json:"last_code_update"`
		}
		switch err := call(ctx, c, "get_account", accountRequest{name}, &reply); {
		case errors.Is(err, client.ErrNoAccount):
			return nil, nil
		case err != nil:
			return nil, err
		case reply.Name != name || len(reply.Permissions) == 0:
			return nil, fmt.Errorf("%s answered get_account with something other than %s", c.URL(), subject)
		}
		a := &Account{Account: reply.Account, NETUsed: reply.NET.now(), CPUUsed: reply.CPU.now(), LinksByAge: reply.LinksByAge}
		if reply.CodeUpdated != nil {
			a.LastCodeUpdate, a.Codeless = *reply.CodeUpdated, *reply.CodeUpdated == 0
		}
		a.NetLimit, a.CPULimit = reply.NET.Usage, reply.CPU.Usage
		a.TotalResources, a.SelfDelegatedBandwidth, a.RefundRequest, a.VoterInfo, a.RexInfo = nil, nil, nil, nil, nil
		return a, nil
	}}
}

// steadyAccount leaves out the head, NET and CPU, and the balance, which is a table's.
func steadyAccount(a *Account) *Account {
	if a == nil {
		return nil
	}
	steady := a.Account
	steady.HeadBlockNum, steady.HeadBlockTime, steady.CoreLiquidBalance = 0, 0, nil
	steady.NetLimit, steady.CPULimit = client.Usage{}, client.Usage{}
	return &Account{Account: steady}
}

// A Contract is what an account has deployed, but for the code itself.
type Contract struct {
	// CodeHash is zero for no code, and nil if the node does not say or has no such account.
	CodeHash *antelope.Checksum256 `json:"code_hash"`
	ABI      nodejson.Blob         `json:"abi"`
}

// ContractOf asks for an account's ABI and the hash of its code.
func ContractOf(name antelope.Name) Question[Contract] {
	subject := "the contract of " + name.String()
	return Question[Contract]{key: subject, subject: subject, ask: func(ctx context.Context, c *client.Client) (reply Contract, err error) {
		err = call(ctx, c, "get_raw_abi", accountRequest{name}, &reply)
		if errors.Is(err, client.ErrNoAccount) {
			return Contract{}, nil
		}
		return reply, err
	}}
}

// CodeHashOf asks for the hash of an account's code, which is zero if it has none or does not exist.
func CodeHashOf(name antelope.Name) Question[antelope.Checksum256] {
	subject := "the hash of the code of " + name.String()
	return Question[antelope.Checksum256]{key: subject, subject: subject, ask: func(ctx context.Context, c *client.Client) (none antelope.Checksum256, _ error) {
		var reply Contract
		switch err := call(ctx, c, "get_code_hash", accountRequest{name}, &reply); {
		case errors.Is(err, client.ErrNoAccount):
			return none, nil
		case err != nil:
			return none, err
		case reply.CodeHash == nil:
			return none, fmt.Errorf("%s answered get_code_hash without a hash", c.URL())
		}
		return *reply.CodeHash, nil
	}}
}

// Hashes tell one contract from another. Each is zero where there is no code, or no ABI.
type Hashes struct {
	Code antelope.Checksum256 `json:"code_hash"`
	ABI  antelope.Checksum256 `json:"abi_hash"`
}

// HashesOf asks for the hashes of an account's contract. The node leaves out the ABI itself if its hash is the likely one.
func HashesOf(name antelope.Name, likely antelope.Checksum256) Question[Hashes] {
	subject := "the hashes of the contract of " + name.String()
	return Question[Hashes]{key: subject, subject: subject, ask: func(ctx context.Context, c *client.Client) (Hashes, error) {
		request := struct {
			accountRequest
			ABI antelope.Checksum256 `json:"abi_hash,omitzero"`
		}{accountRequest{name}, likely}
		var reply struct {
			Code *antelope.Checksum256 `json:"code_hash"`
			ABI  *antelope.Checksum256 `json:"abi_hash"`
		}
		switch err := call(ctx, c, "get_raw_abi", request, &reply); {
		case err != nil:
			return Hashes{}, err
		case reply.Code == nil || reply.ABI == nil:
			return Hashes{}, fmt.Errorf("%s answered get_raw_abi without the hashes", c.URL())
		case *reply.ABI == sha256.Sum256(nil):
			return Hashes{Code: *reply.Code}, nil
		}
		return Hashes{*reply.Code, *reply.ABI}, nil
	}}
}

// CodeOf asks for an account's code, which must have that hash.
func CodeOf(name antelope.Name, hash antelope.Checksum256) Question[[]byte] {
	return Question[[]byte]{key: "code " + hash.String(), subject: "the code of " + name.String(), ask: func(ctx context.Context, c *client.Client) ([]byte, error) {
		code, _, err := c.RawCodeAndABI(ctx, name)
		if err == nil && sha256.Sum256(code) != hash {
			err = fmt.Errorf("what %s sent does not have the hash %s that it gave before", c.URL(), hash)
		}
		return code, err
	}}
}

// NamingKey asks for the permissions whose authority holds a key.
func NamingKey(key antelope.PublicKey) Question[[]client.Authorizer] {
	return naming(key.String(), []antelope.PublicKey{key}, nil)
}

// NamingActor asks for the permissions whose authority holds any of an account's.
func NamingActor(actor antelope.Name) Question[[]client.Authorizer] {
	return naming(actor.String(), nil, []antelope.Level{{Actor: actor}})
}

func naming(member string, keys []antelope.PublicKey, levels []antelope.Level) Question[[]client.Authorizer] {
	subject := "the permissions that name " + member
	return Question[[]client.Authorizer]{key: subject, subject: subject, ask: func(ctx context.Context, c *client.Client) ([]client.Authorizer, error) {
		found, err := c.AccountsByAuthorizers(ctx, keys, levels)
		// nodeos's order rests on where things are in its memory.
		slices.SortStableFunc(found, func(a, b client.Authorizer) int {
			return cmp.Or(cmp.Compare(a.Account, b.Account), cmp.Compare(a.Permission, b.Permission))
		})
		return found, err
	}}
}

// Waiting asks for the transactions that were sent with a delay and have not
// run, soonest first. It leaves out those that contracts have deferred.
func Waiting() Question[[]client.ScheduledTransaction] {
	return scheduled("the delayed transactions", false)
}

// Scheduled is like [Waiting], with those that contracts have deferred.
func Scheduled() Question[[]client.ScheduledTransaction] {
	return scheduled("the delayed and deferred transactions", true)
}

func scheduled(subject string, deferred bool) Question[[]client.ScheduledTransaction] {
	return Question[[]client.ScheduledTransaction]{key: subject, subject: subject, ask: func(ctx context.Context, c *client.Client) (all []client.ScheduledTransaction, _ error) {
		seen := 0
		for t, err := range c.ScheduledTransactions(ctx) {
			seen++
			switch {
			case err != nil:
				return nil, err
			case seen > limits.ForkWaiting:
				return nil, fmt.Errorf("there are more than %d", limits.ForkWaiting)
			case t.Sender == 0 || deferred:
				all = append(all, t)
			}
		}
		return all, nil
	}}
}
