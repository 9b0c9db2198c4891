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
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

func isNull(arg string) bool { return strings.EqualFold(arg, "null") }

// isAll is false for "all", which may be the name of an action.
func isAll(arg string) bool { return arg != "all" && strings.EqualFold(arg, "all") }

func setAccountPermission() *cobra.Command {
	var addCode, removeCode bool
	cmd := transacting("permission ACCOUNT PERMISSION [AUTHORITY] [PARENT]",
		"Create, change or delete a permission.\n\n"+
			"AUTHORITY is a public key, an actor@permission, M of N, an authority as JSON or in a file,\n"+
			"or NULL to delete. With --add-code or --remove-code it is a contract, by default ACCOUNT.\n"+
			"PARENT is the present one if left out, or active for a new permission.\n\n"+argument.QuorumHelp,
		"ACCOUNT@active",
		func(c *call) error {
			edit := &antelope.UpdateAuth{Account: c.name(0), Permission: c.name(1), Parent: c.optionalName(3)}
			deletion := &antelope.DeleteAuth{Account: edit.Account, Permission: edit.Permission}
			var contract antelope.Name
			switch {
			case addCode || removeCode:
				contract = cmp.Or(c.optionalName(2), edit.Account)
			case isNull(c.arg(2)):
				return c.runEdit(deletion)
			case c.arg(2) == "":
				return errors.New("give an AUTHORITY, NULL, --add-code or --remove-code")
			default:
				edit.Authority = c.authority(2)
			}
			present := c.permission(edit.Account, edit.Permission, contract == 0 && c.flags.OnlyPrints())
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
				if done, ok := errors.AsType[alreadySo](err); ok {
					c.Notef("%s@%s %s, so nothing was sent.", edit.Account, edit.Permission, done)
					return nil
				}
				if err != nil {
					return term.ExitWith(term.No, fmt.Errorf("%s@%s %w", edit.Account, edit.Permission, err))
				}
				edit.Authority = auth
				if len(auth.Keys)+len(auth.Accounts)+len(auth.Waits) == 0 {
					c.Notef("Nothing else is in %s@%s, so it is to be deleted.", edit.Account, edit.Permission)
					return c.runEdit(deletion)
				}
			}
			return c.runEdit(edit)
		},
		"set account permission alice publish PUB_K1_6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5BoDq63",
		"set account permission treasury active '3 of alice, bob, carol, dave, erin'",
		"set account permission team active authority.json owner -p team@owner",
		"set account permission game active --add-code",
		"set account permission alice publish NULL")
	cmd.Flags().BoolVar(&addCode, "add-code", false, "let a contract's code act as this permission, alone")
	cmd.Flags().BoolVar(&removeCode, "remove-code", false, "take a contract's code out of this permission")
	cmd.MarkFlagsMutuallyExclusive("add-code", "remove-code")
	return cmd
}

// accounts returns nil after an error.
func (c *call) accounts() *source.Source {
	if c.err != nil {
		return nil
	}
	src, err := c.Source()
	if err != nil {
		c.err = err
		return nil
	}
	return src
}

// runEdit sends an edit as its account. Under a change limit it adds
// authorized_by and, unless -p is given, declares a permission that is allowed.
func (c *call) runEdit(edit antelope.Native) error {
	account := analysis.Edited(edit)
	levels, src := c.authorization(account), c.accounts()
	if src == nil {
		return c.err
	}
	w := src.World()
	action := w.Dialect.Action(edit, levels...)
	limit, err := w.ChangeLimit(account)
	limit.Unread = err != nil // which the guard tells of
	if len(c.flags.Permissions) == 0 && !limit.Allows(antelope.Active) {
		editor := c.allowedEditor(w, limit, edit)
		c.Notef("Declaring %s, since %s has a change limit that %s.", editor, account, limit)
		action.Authorization = []antelope.Level{editor}
	}
	return c.run(limit.Stamp(action))
}

// allowedEditor returns the lowest permission that may make an edit and that
// the wallet can sign for, or else owner, which every limit allows.
func (c *call) allowedEditor(w analysis.World, limit analysis.ChangeLimit, edit antelope.Native) antelope.Level {
	owner := antelope.Level{Actor: analysis.Edited(edit), Permission: antelope.Owner}
	action := w.Dialect.Action(edit, owner)
	account, _ := w.Account(owner.Actor)
	minimum, err := w.Minimum(owner.Actor, action)
	if err != nil {
		return owner // the guard explains why the edit cannot be made
	}
	after, err := w.Edit(action)
	if err != nil {
		return owner
	}
	var wallet who.Holder
	wallet.Keys, c.err = c.WalletKeys()
	for _, level := range limit.Allowed(analysis.Declarable(account, minimum.Level)) {
		a := who.Open(w.Limit(limits.WhoWork), level).Can(wallet)
		if a.Verdict == who.Yes && len(a.Way.Approvals) == 0 && a.Way.DelaySec <= c.flags.DelaySec && after.Keeps(level) == nil {
			return level
		}
	}
	return owner
}

// warnIfIdle warns of a link to an action that is not there, as after a slip of the finger.
func (c *call) warnIfIdle(link *antelope.LinkAuth) {
	src := c.accounts()
	if src == nil {
		return
	}
	if warning := src.IdleLink(link.Contract, link.Action); warning != "" {
		c.Notef("warning: %s", warning)
	}
	if link.Action.String() == "all" {
		c.Notef("This links only the action named all. For the whole contract, write ALL.")
	}
}

// permission returns nil for one that the account lacks. If mayBeNew is set, a missing account counts as just created.
func (c *call) permission(account, name antelope.Name, mayBeNew bool) *authz.Permission {
	src := c.accounts()
	if src == nil {
		return nil
	}
	a, err := src.Account(account)
	c.err = err
	switch {
	case a != nil || err != nil:
	case mayBeNew:
		a = authz.NewAccount(account, antelope.Authority{}, antelope.Authority{})
	default:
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

// An alreadySo says why a permission needs no change. A script that is run again must get past it.
type alreadySo string

func (a alreadySo) Error() string { return string(a) }

// changeCode adds a code level with enough weight to act alone, or removes it.
func changeCode(present *authz.Permission, code antelope.Level, add bool) (antelope.Authority, error) {
	if present == nil && add {
		return antelope.LevelAuthority(code), nil
	} else if present == nil {
		return antelope.Authority{}, alreadySo("does not exist")
	}
	auth := present.Authority
	at := slices.IndexFunc(auth.Accounts, func(l antelope.LevelWeight) bool { return l.Level == code })
	granted, possible := analysis.WithCode(auth, code)
	switch {
	case !add && at < 0:
		return auth, alreadySo("does not hold " + code.String())
	case !add:
		return analysis.WithoutMember(auth, code), nil
	case at >= 0 && uint32(auth.Accounts[at].Weight) >= auth.Threshold:
		return auth, alreadySo("already holds " + code.String())
	case !possible:
		return auth, fmt.Errorf("has a threshold of %d, more than one weight can reach", auth.Threshold)
	}
	return granted, nil
}

func setActionPermission() *cobra.Command {
	return transacting("permission ACCOUNT CONTRACT ACTION PERMISSION",
		"Link an action to a permission, or unlink it.\n\n"+
			"The permission becomes the least that ACCOUNT may declare for the action. ALL or \"\"\n"+
			"as the ACTION means the whole contract. NULL as the PERMISSION removes the link.",
		"ACCOUNT@active",
		func(c *call) error {
			account, contract := c.name(0), c.name(1)
			var action antelope.Name
			if !isAll(c.arg(2)) {
				action = c.optionalName(2)
			}
			if isNull(c.arg(3)) {
				return c.runEdit(&antelope.UnlinkAuth{Account: account, Contract: contract, Action: action})
			}
			link := &antelope.LinkAuth{Account: account, Contract: contract, Action: action, Permission: c.name(3)}
			c.warnIfIdle(link)
			return c.runEdit(link)
		},
		"set action permission alice eosio.token transfer publish",
		"set action permission alice game ALL play",
		"set action permission alice eosio.token transfer NULL")
}
