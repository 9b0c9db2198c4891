package source

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
)

// fromReply turns a get_account reply into a record.
func fromReply(reply *client.Account, origin string) (*record, error) {
	account := reply.Authz()
	if err := Holdable(account); err != nil {
		return nil, err
	}
	return &record{
		account: account, linksKnown: reply.HasLinks(),
		origin: origin, created: reply.Created, savedAt: reply.HeadBlockTime, resources: ResourcesOf(reply),
	}, nil
}

// Holdable is [authz.Account.Validate] for an account that a source gives. Its
// error is not a refusal, lest it be taken for that of a transaction.
func Holdable(a *authz.Account) error {
	if err := a.Validate(); err != nil {
		return fmt.Errorf("no chain could hold the account %s: %s", a.Name, err.Error())
	}
	return nil
}

// dialectOf returns the dialect that a reply gives away, if it does.
func dialectOf(reply *client.Account, keyPrefix string) (antelope.Dialect, bool) {
	switch {
	case reply.SysioAnyLinks != nil || keyPrefix == "SYS":
		return antelope.Wire, true
	case reply.CoreLiquidBalance != nil && reply.CoreLiquidBalance.Symbol == antelope.Proton.CoreSymbol():
		return antelope.Proton, true
	case reply.EosioAnyLinks != nil:
		return antelope.EOSIO, true
	}
	for _, p := range reply.Permissions {
		for _, k := range p.Authority.Keys {
			if !antelope.EOSIO.Supports(k.Key.Type()) {
				return antelope.Wire, true
			}
		}
		for _, l := range p.Authority.Accounts {
			if l.Level.Permission == antelope.Wire.Code() {
				return antelope.Wire, true
			}
		}
	}
	return antelope.EOSIO, keyPrefix == "EOS"
}

// keyPrefix returns the first three letters of the first key in a reply's text.
func keyPrefix(text []byte) string {
	const field, letters = `"key"`, 3
	_, rest, _ := bytes.Cut(text, []byte(field))
	rest = bytes.TrimLeft(rest, ": \t\r\n\"")
	if len(rest) < letters {
		return ""
	}
	prefix := string(rest[:letters])
	if strings.Trim(prefix, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return ""
	}
	return prefix
}

// Resources are what a get_account reply says besides permissions. A Max below zero is no limit.
type Resources struct {
	Created, CodeUpdated antelope.TimePoint
	Balance              *antelope.Asset
	RAM, NET, CPU        client.Usage
}

// ResourcesOf returns nil for a reply that was cut down to its permissions.
func ResourcesOf(a *client.Account) *Resources {
	if a.RAMQuota == 0 {
		return nil
	}
	return &Resources{a.Created, a.LastCodeUpdate, a.CoreLiquidBalance, client.Usage{Used: a.RAMUsage, Max: a.RAMQuota}, a.NetLimit, a.CPULimit}
}

// Resources returns those of an account that was read from a reply or a snapshot, and otherwise nil.
func (s *Source) Resources(name antelope.Name) *Resources {
	r := s.saved.records[name]
	if r == nil && s.held != nil {
		return s.heldResources(name)
	}
	if r == nil && s.node != nil {
		r, _ = s.node.fetch(name)
	}
	if r == nil {
		return nil
	}
	return r.resources
}
