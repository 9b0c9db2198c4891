package permfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

// An account's own fields have an underscore, which no permission's name can.
var accountFields = []string{"created_by", "is_privileged", "links_unknown"}

var permissionFields = []string{"parent", "threshold", "signers", "weights", "links"}

func (p *parser) readAccounts(n *yaml.Node) {
	entries := p.entries(n, "accounts by name")
	// All names come first: an account with no value defines keys that others may use.
	for _, e := range entries {
		a := &authz.Account{Name: p.name(e.key, "an account's name")}
		if isNull(e.value) {
			a = authz.NewAccount(a.Name,
				antelope.KeyAuthority(p.throwaway(e.text+"-owner")), antelope.KeyAuthority(p.throwaway(e.text+"-active")))
		}
		p.file.Accounts = append(p.file.Accounts, Account{Account: a, Line: e.key.Line})
		p.file.Lines[place{account: a.Name}] = e.key.Line
	}
	for i, e := range entries {
		if !isNull(e.value) {
			p.readAccount(&p.file.Accounts[i], e)
		}
	}
}

// An accountReader holds the places of what has been read of one account.
type accountReader struct {
	*parser
	account *Account
	places  map[antelope.Name]*yaml.Node // of each permission's parent, or else of its name
	linked  map[authz.Link]*yaml.Node    // by contract and action
}

func (p *parser) readAccount(a *Account, account entry) {
	r := accountReader{p, a, map[antelope.Name]*yaml.Node{}, map[authz.Link]*yaml.Node{}}
	var own []entry
	for _, e := range p.entries(account.value, "the account's permissions, such as owner and active") {
		if _, err := antelope.ParseName(e.text); err != nil && nearest(e.text, accountFields) != "" {
			own = append(own, e)
			continue
		}
		switch name := p.name(e.key, "a permission's name"); name {
		case antelope.EOSIO.Any(), antelope.Wire.Any():
			p.noteWire(name == antelope.Wire.Any())
			r.readLinks(p.fields(e.value, `a mapping with "links"`, []string{"links"})["links"], name)
		default:
			r.readPermission(name, e)
		}
	}
	fields := p.only(own, accountFields)
	if n := fields["created_by"]; n != nil {
		a.Creator = p.name(n, "an account's name")
	}
	a.Privileged, a.LinksUnknown = p.flag(fields["is_privileged"]), p.flag(fields["links_unknown"])
	r.checkTree(account.key)
	slices.SortFunc(a.Permissions, func(x, y authz.Permission) int { return cmp.Compare(x.Name, y.Name) })
}

func defaultParent(permission antelope.Name) antelope.Name {
	switch permission {
	case antelope.Owner:
		return 0
	case antelope.Active:
		return antelope.Owner
	}
	return antelope.Active
}

func (r accountReader) readPermission(name antelope.Name, e entry) {
	if r.err != nil {
		return
	}
	permission := authz.Permission{Name: name, Parent: defaultParent(name)}
	r.places[name] = e.key
	r.file.Lines[place{account: r.account.Name, permission: name}] = e.key.Line
	switch resolve(e.value).Kind {
	case yaml.ScalarNode:
		permission.Authority = r.single(e.key, e.value)
	case yaml.SequenceNode:
		r.fail(e.value, `a list does not say how many must sign; write "2 of alice, bob, carol", or {threshold: 2, signers: […]}`)
	default:
		fields := r.fields(e.value, "a permission", permissionFields)
		if n := fields["parent"]; n != nil && (name != antelope.Owner || !isNull(n)) {
			parent := r.name(n, "a permission's name")
			if permission.Parent != antelope.Active && parent != permission.Parent {
				r.fail(n, "owner has no parent, and the parent of active is always owner")
			}
			permission.Parent, r.places[name] = parent, n
		}
		permission.Authority = r.ofFields(e.key, fields)
		r.readLinks(fields["links"], name)
	}
	if r.err != nil && (slices.Contains(permissionFields, e.text) || slices.Contains(accountFields, "is_"+e.text)) {
		r.err = errorAt(e.key, "%q is read as the name of a permission here; %s", e.text, misplaced(e.text))
	}
	r.account.Permissions = append(r.account.Permissions, permission)
}

func misplaced(field string) string {
	if slices.Contains(permissionFields, field) {
		return "indent it under the permission that it belongs to"
	}
	return advice("is_"+field, accountFields)
}

func (r accountReader) readLinks(n *yaml.Node, permission antelope.Name) {
	for _, item := range r.list(n, "actions such as eosio.token::transfer") {
		var link authz.Link
		link.Contract, link.Action = r.action(item)
		if first := r.linked[link]; first != nil {
			r.fail(item, "%s is already linked, at line %d; an action has one minimum permission", shape(item), first.Line)
		}
		r.linked[link] = item
		r.file.Lines[place{account: r.account.Name, contract: link.Contract, action: link.Action}] = item.Line
		link.Permission = permission
		r.account.Links = append(r.account.Links, link)
	}
}

// action reads "contract::action". The action is zero for "contract::*" or "contract".
func (p *parser) action(n *yaml.Node) (contract, action antelope.Name) {
	text := p.text(n, "an action such as eosio.token::transfer")
	p.refuseSecret(n, text)
	contract, action, err := words.ParseTarget(text)
	if errors.Is(err, words.ErrTarget) {
		err = fmt.Errorf("%w, found %s", err, shape(n))
	}
	p.check(n, err)
	return contract, action
}

func (p *parser) linkable(contract, action antelope.Name) bool {
	return authz.Checker{Dialect: p.file.DialectOr(0)}.Linkable(contract, action)
}

func permissionNames(a *authz.Account) []string {
	return words.Each(a.Permissions, func(p authz.Permission) string { return p.Name.String() })
}

// checkTree puts what authz finds wrong with the account at its place in the file.
func (r accountReader) checkTree(place *yaml.Node) {
	if r.err != nil {
		return
	}
	a := r.account
	flaw, invalid := errors.AsType[*authz.Refusal](a.Validate())
	if !invalid {
		return
	}
	name := flaw.Level.Permission
	names := permissionNames(a.Account)
	switch near := nearest(name.String(), names); {
	case flaw.Reason != authz.MissingPermission:
		r.fail(cmp.Or(r.places[name], place), "%s", flaw.Message)
	case len(flaw.Children) > 0:
		r.fail(r.places[flaw.Children[0]], "%s has no permission %s; %s", a.Name, name, advice(name.String(), names))
	case near != "":
		r.fail(r.places[antelope.MustName(near)], "%s has %q but no %s; did you mean %[3]q?", a.Name, near, name.String())
	default:
		r.fail(place, "%s has no %s; list all of an account's permissions, since a plan deletes those left out", a.Name, name)
	}
}
