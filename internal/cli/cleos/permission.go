package cleos

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

func isNull(arg string) bool { return strings.EqualFold(arg, "null") }

func setAccountPermission() *cobra.Command {
	var addCode, removeCode bool
	cmd := transacting("permission ACCOUNT PERMISSION [AUTHORITY] [PARENT]",
		"Create, change or delete a permission.\n\n"+
			"AUTHORITY is a public key, an actor@permission, an authority as JSON or in a file, or\n"+
			"NULL to delete. With --add-code or --remove-code it is a contract, by default ACCOUNT.\n"+
			"PARENT is the present one if left out, or active for a new permission.",
		"ACCOUNT@active",
		func(c *call) error {
			edit := &antelope.UpdateAuth{Account: c.name(0), Permission: c.name(1), Parent: c.optionalName(3)}
			deletion := &antelope.DeleteAuth{Account: edit.Account, Permission: edit.Permission}
			var contract antelope.Name
			switch {
			case addCode || removeCode:
				contract = cmp.Or(c.optionalName(2), edit.Account)
			case isNull(c.arg(2)):
				return c.runNative(edit.Account, deletion)
			case c.arg(2) == "":
				return errors.New("give an AUTHORITY, NULL, --add-code or --remove-code")
			default:
				edit.Authority = c.authority(2)
			}
			present := c.permission(edit.Account, edit.Permission)
			if c.err != nil {
				return c.err
			}
			if edit.Permission == antelope.Owner && edit.Parent != 0 {
				return c.ownerHasNoParent(edit.Account)
			}
			if present != nil {
				edit.Parent = cmp.Or(edit.Parent, present.Parent)
			} else {
				edit.Parent = cmp.Or(edit.Parent, antelope.Active)
			}
			if contract != 0 {
				code := antelope.Level{Actor: contract, Permission: c.dialect().Code()}
				auth, err := changeCode(present, code, addCode)
				if err != nil {
					return term.ExitWith(term.No, fmt.Errorf("%s@%s %w", edit.Account, edit.Permission, err))
				}
				edit.Authority = auth
				if len(auth.Keys)+len(auth.Accounts)+len(auth.Waits) == 0 {
					c.Notef("Nothing else is in %s@%s, so it is to be deleted.", edit.Account, edit.Permission)
					return c.runNative(edit.Account, deletion)
				}
			}
			return c.runNative(edit.Account, edit)
		},
		"set account permission alice publish PUB_K1_6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5BoDq63",
		"set account permission team active authority.json owner -p team@owner",
		"set account permission game active --add-code",
		"set account permission alice publish NULL")
	cmd.Flags().BoolVar(&addCode, "add-code", false, "let a contract's code act as this permission, alone")
	cmd.Flags().BoolVar(&removeCode, "remove-code", false, "take a contract's code out of this permission")
	cmd.MarkFlagsMutuallyExclusive("add-code", "remove-code")
	return cmd
}

// permission returns nil if the account, which must exist, has no such permission.
func (c *call) permission(account, name antelope.Name) *authz.Permission {
	if c.err != nil {
		return nil
	}
	src, err := c.Source()
	if err != nil {
		c.err = err
		return nil
	}
	a, err := src.Account(account)
	c.err = err
	if a == nil && err == nil {
		c.err = c.about(account, client.ErrNoAccount)
	}
	return a.Permission(name)
}

func (c *call) ownerHasNoParent(account antelope.Name) error {
	line := []string{"set account permission", account.String(), "owner"}
	if c.arg(2) != "" {
		line = append(line, words.Quote(c.arg(2)))
	}
	for _, flag := range []string{"add-code", "remove-code"} {
		if c.cmd.Flags().Changed(flag) {
			line = append(line, "--"+flag)
		}
	}
	return term.ExitWith(term.No, fmt.Errorf("owner has no parent, so leave PARENT out:\n  %s -p %s@owner", c.CommandLine(line...), account))
}

// changeCode adds a code level with enough weight to act alone, or removes it.
func changeCode(present *authz.Permission, code antelope.Level, add bool) (antelope.Authority, error) {
	if present == nil && add {
		return antelope.LevelAuthority(code), nil
	} else if present == nil {
		return antelope.Authority{}, errors.New("does not exist")
	}
	auth := present.Authority
	at := slices.IndexFunc(auth.Accounts, func(l antelope.LevelWeight) bool { return l.Level == code })
	granted, possible := analysis.WithCode(auth, code)
	switch {
	case !add && at < 0:
		return auth, fmt.Errorf("does not hold %s", code)
	case !add:
		return analysis.WithoutMember(auth, code), nil
	case at >= 0 && uint32(auth.Accounts[at].Weight) >= auth.Threshold:
		return auth, fmt.Errorf("already holds %s", code)
	case !possible:
		return auth, fmt.Errorf("has a threshold of %d, more than one weight can reach", auth.Threshold)
	}
	return granted, nil
}

func setActionPermission() *cobra.Command {
	return transacting("permission ACCOUNT CONTRACT ACTION PERMISSION",
		"Link an action to a permission, or unlink it.\n\n"+
			"The permission becomes the least that ACCOUNT may declare for the action. An empty\n"+
			"ACTION (\"\") means the whole contract. NULL as the PERMISSION removes the link.",
		"ACCOUNT@active",
		func(c *call) error {
			account, contract, action := c.name(0), c.name(1), c.optionalName(2)
			if isNull(c.arg(3)) {
				return c.runNative(account, &antelope.UnlinkAuth{Account: account, Contract: contract, Action: action})
			}
			return c.runNative(account, &antelope.LinkAuth{Account: account, Contract: contract, Action: action, Permission: c.name(3)})
		},
		"set action permission alice eosio.token transfer publish",
		"set action permission alice eosio.token transfer NULL")
}
