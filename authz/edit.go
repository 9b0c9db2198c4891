package authz

import (
	"cmp"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/words"
)

// Edit runs newaccount, updateauth, deleteauth, linkauth or unlinkauth, and
// returns the one account that it creates or changes. State is left as it was.
// For any other action the account is nil.
//
// Edit applies the rules that a node applies while running a native action,
// including that its account is among the declared actors. Whether the action
// is authorized is for [Checker.Check], against the state before the transaction.
func (c Checker) Edit(action antelope.Action) (*Account, error) { return c.edit(action, nil) }

// edit is [Checker.Edit], but changes the accounts in own where they are.
func (c *Checker) edit(action antelope.Action, own Accounts) (*Account, error) {
	native, err := c.native(action)
	if native == nil {
		return nil, err
	}
	if link, ok := native.(*antelope.LinkAuth); ok && link.Permission == 0 {
		return nil, invalid(antelope.Level{Actor: link.Account}, "a link needs a permission")
	}
	name := subject(native)
	declared := slices.ContainsFunc(action.Authorization, func(l antelope.Level) bool { return l.Actor == name })
	if !declared && !c.systemSets(native) {
		return nil, refuse(fault.MissingAuth, WrongAuthorizer, antelope.Level{Actor: name}, "missing authority of %s", name)
	}
	account, err := c.existing(fault.AccountQuery, "account", name)
	if err != nil {
		return nil, err
	}
	editable := func() Account {
		a := *account
		if own[name] == nil {
			a.Permissions, a.Links = slices.Clone(a.Permissions), slices.Clone(a.Links)
		}
		return a
	}
	switch data := native.(type) {
	case *antelope.NewAccount:
		return c.create(account, data)
	case *antelope.UpdateAuth:
		return c.update(editable(), data)
	case *antelope.DeleteAuth:
		return remove(editable(), data)
	case *antelope.LinkAuth:
		return c.link(editable(), data)
	case *antelope.UnlinkAuth:
		return unlink(editable(), data)
	}
	return nil, nil
}

func (c *Checker) create(creator *Account, data *antelope.NewAccount) (*Account, error) {
	owner := antelope.Level{Actor: data.Name, Permission: antelope.Owner}
	active := antelope.Level{Actor: data.Name, Permission: antelope.Active}
	if err := cmp.Or(validAuthority(c.Dialect, owner, data.Owner), validAuthority(c.Dialect, active, data.Active)); err != nil {
		return nil, err
	}
	if err := cmp.Or(validName(data.Name), c.mayCreate(creator, data.Name)); err != nil {
		return nil, err
	}
	who := antelope.Level{Actor: data.Name}
	if !creator.Privileged && c.Rules().Reserved(data.Name) {
		return nil, invalid(who, "only a privileged account may create a name that starts with '%s.', and %s is not", c.Dialect.System(), creator.Name)
	}
	taken, err := c.account(data.Name)
	if err != nil {
		return nil, err
	}
	if taken != nil {
		return nil, refuse(fault.AccountNameExists, Invalid, who, "cannot create '%s': that name is already taken", data.Name)
	}
	account := NewAccount(data.Name, data.Owner, data.Active)
	if err := c.factorsExist(account, slices.Concat(data.Owner.Accounts, data.Active.Accounts)); err != nil {
		return nil, err
	}
	if err := cmp.Or(c.keysSupported(owner, data.Owner), c.keysSupported(active, data.Active)); err != nil {
		return nil, err
	}
	return account, nil
}

// factorsExist checks the levels that an authority of self names.
func (c *Checker) factorsExist(self *Account, factors []antelope.LevelWeight) error {
	for _, f := range factors {
		account := self
		if f.Level.Actor != self.Name {
			var err error
			if account, err = c.existing(fault.ActionValidate, "the authority's account", f.Level.Actor); err != nil {
				return err
			}
		}
		if err := wellFormed(f.Level); err != nil {
			return err
		}
		if f.Level.Permission != c.Dialect.Code() && account.Permission(f.Level.Permission) == nil {
			return missingPermission(fault.ActionValidate, account, f.Level)
		}
	}
	return nil
}

func (c *Checker) update(account Account, data *antelope.UpdateAuth) (*Account, error) {
	level := antelope.Level{Actor: data.Account, Permission: data.Permission}
	if err := c.validUpdate(level, data.Parent, data.Authority); err != nil {
		return nil, err
	}
	if err := c.factorsExist(&account, data.Authority.Accounts); err != nil {
		return nil, err
	}
	if data.Parent != 0 && account.Permission(data.Parent) == nil {
		return nil, missingPermission(fault.PermissionQuery, &account, antelope.Level{Actor: data.Account, Permission: data.Parent})
	}
	i := account.index(data.Permission)
	if i >= 0 && account.Permissions[i].Parent != data.Parent {
		parent := account.Permissions[i].Parent
		r := refuse(fault.ActionValidate, ParentChanged, level,
			"%s is under %s, and a permission cannot be moved: delete it and create it again under %s", level, parent, data.Parent)
		r.Minimum = antelope.Level{Actor: data.Account, Permission: parent}
		return nil, r
	}
	if err := c.keysSupported(level, data.Authority); err != nil {
		return nil, err
	}
	p := Permission{data.Permission, data.Parent, data.Authority}
	if i >= 0 {
		account.Permissions[i] = p
	} else {
		i, _ = slices.BinarySearchFunc(account.Permissions, p.Name, byName)
		account.Permissions = slices.Insert(account.Permissions, i, p)
	}
	return &account, nil
}

func remove(account Account, data *antelope.DeleteAuth) (*Account, error) {
	level := antelope.Level{Actor: data.Account, Permission: data.Permission}
	if data.Permission == antelope.Owner || data.Permission == antelope.Active {
		return nil, invalid(level, "%s cannot be deleted: every account has owner and active", level)
	}
	if err := wellFormed(level); err != nil {
		return nil, err
	}
	if err := inUse(&account, level); err != nil {
		return nil, err
	}
	i := account.index(data.Permission)
	if i < 0 {
		return nil, missingPermission(fault.PermissionQuery, &account, level)
	}
	account.Permissions = slices.Delete(account.Permissions, i, i+1)
	return &account, nil
}

// inUse names all that stands in the way of deleting a permission.
func inUse(account *Account, level antelope.Level) error {
	var links []Link
	var children []antelope.Name
	var blockers []string
	for _, l := range account.Links {
		if l.Permission == level.Permission {
			links = append(links, l)
		}
	}
	for i := range account.Permissions {
		if p := &account.Permissions[i]; p.Parent == level.Permission {
			children = append(children, p.Name)
		}
	}
	if links != nil {
		blockers = append(blockers, "is linked to "+words.And(words.Each(links, Link.Target)))
	}
	if children != nil {
		blockers = append(blockers, "is the parent of "+words.List(children))
	}
	if blockers == nil {
		return nil
	}
	r := refuse(fault.ActionValidate, InUse, level, "%s cannot be deleted while it %s", level, strings.Join(blockers, " and "))
	r.Links, r.Children = links, children
	return r
}

func (c *Checker) link(account Account, data *antelope.LinkAuth) (*Account, error) {
	level := antelope.Level{Actor: data.Account, Permission: data.Permission}
	if _, err := c.existing(fault.AccountQuery, "the contract's account", data.Contract); err != nil {
		return nil, err
	}
	if data.Permission != c.Dialect.Any() && account.Permission(data.Permission) == nil {
		return nil, missingPermission(fault.PermissionQuery, &account, level)
	}
	link := Link{data.Contract, data.Action, data.Permission}
	switch i := account.linkIndex(data.Contract, data.Action); {
	case i < 0:
		account.Links = append(account.Links, link)
	case account.Links[i] == link:
		return nil, invalid(level, "%s is already linked to %s", words.Target(data.Contract, data.Action), level)
	default: // a link that is moved keeps its age
		account.Links[i] = link
	}
	return &account, nil
}

func unlink(account Account, data *antelope.UnlinkAuth) (*Account, error) {
	i := account.linkIndex(data.Contract, data.Action)
	if i < 0 {
		r := missingLink(fault.ActionValidate, data)
		if account.Link(data.Contract, 0) != nil {
			r.Message += "; only its link for " + words.Target(data.Contract, 0) + " applies"
		}
		return nil, r
	}
	account.Links = slices.Concat(account.Links[:i], account.Links[i+1:])
	return &account, nil
}
