package source

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
)

// fromReply turns a get_account reply into a record. It refuses what no chain
// could hold, since the rules would give such an account a meaningless answer.
func fromReply(reply *client.Account, origin string) (*record, error) {
	account := reply.Authz()
	if err := validate(account); err != nil {
		return nil, fmt.Errorf("account %s: %w", account.Name, err)
	}
	return &record{
		account: account, linksKnown: reply.HasLinks(),
		origin: origin, created: reply.Created, savedAt: reply.HeadBlockTime, resources: ResourcesOf(reply),
	}, nil
}

func validate(a *authz.Account) error {
	if len(a.Permissions) == 0 {
		return errors.New(`it has no "permissions"`)
	}
	children := make(map[antelope.Name][]antelope.Name, len(a.Permissions))
	for i, p := range a.Permissions {
		switch {
		case p.Name == 0:
			return errors.New(`a permission has no "perm_name"`)
		case i > 0 && a.Permissions[i-1].Name == p.Name:
			return fmt.Errorf("permission %s is listed twice", p.Name)
		case p.Authority.Threshold == 0:
			return fmt.Errorf(`permission %s needs a "required_auth" with a threshold above 0`, p.Name)
		case p.Parent == 0 && p.Name != antelope.Owner:
			return fmt.Errorf(`permission %s has no "parent"`, p.Name)
		}
		if twice := repeatedFactor(p.Authority); twice != "" {
			return fmt.Errorf("permission %s lists %s twice", p.Name, twice)
		}
		children[p.Parent] = append(children[p.Parent], p.Name)
	}
	for _, p := range a.Permissions {
		if p.Parent != 0 && a.Permission(p.Parent) == nil {
			return fmt.Errorf("the parent of %s is %s, which is not listed", p.Name, p.Parent)
		}
	}
	rooted := slices.Clone(children[0])
	for i := 0; i < len(rooted); i++ {
		rooted = append(rooted, children[rooted[i]]...)
	}
	if len(rooted) < len(a.Permissions) {
		return errors.New("the parents of its permissions form a loop")
	}
	return nil
}

func repeatedFactor(a antelope.Authority) string {
	if len(a.Keys) < 2 && len(a.Accounts) < 2 {
		return ""
	}
	a = a.Sorted()
	for i := 1; i < len(a.Keys); i++ {
		if a.Keys[i].Key == a.Keys[i-1].Key {
			return a.Keys[i].Key.String()
		}
	}
	for i := 1; i < len(a.Accounts); i++ {
		if a.Accounts[i].Level == a.Accounts[i-1].Level {
			return a.Accounts[i].Level.String()
		}
	}
	return ""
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
