package analysis

import (
	"cmp"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// A Change says how an account, a permission or a link differs.
type Change string

// The changes.
const (
	CreateAccount Change = "create-account"
	Create        Change = "create"
	Update        Change = "update"
	Move          Change = "move" // to another parent, perhaps with another authority
	Delete        Change = "delete"
	Link          Change = "link"
	Relink        Change = "relink"
	Unlink        Change = "unlink"
)

// A Difference is one thing that an account has otherwise than another.
type Difference struct {
	Change  Change        `json:"change"`
	Account antelope.Name `json:"account"`
	// Before and After are set for a permission, where it exists.
	Before *Permission `json:"before,omitempty"`
	After  *Permission `json:"after,omitempty"`
	// OldLink and NewLink are set for a link, where it exists.
	OldLink *authz.Link `json:"old_link,omitempty"`
	NewLink *authz.Link `json:"new_link,omitempty"`
}

// A Permission is an [authz.Permission] with a JSON form.
type Permission struct {
	Name      antelope.Name      `json:"name"`
	Parent    antelope.Name      `json:"parent"`
	Authority antelope.Authority `json:"authority"`
}

// Links finds an account's links by what they apply to.
type Links map[[2]antelope.Name]*authz.Link

// LinksOf indexes an account's links.
func LinksOf(a *authz.Account) Links {
	links := make(Links, len(a.Links))
	for i, l := range a.Links {
		links[[2]antelope.Name{l.Contract, l.Action}] = &a.Links[i]
	}
	return links
}

// For returns the link that applies to exactly what l does, or nil.
func (links Links) For(l authz.Link) *authz.Link {
	return links[[2]antelope.Name{l.Contract, l.Action}]
}

// OfLink reports whether the difference is in a link.
func (d Difference) OfLink() bool { return d.OldLink != nil || d.NewLink != nil }

// Link returns the link that differs: the new one, or else the old. The difference must be in a link.
func (d Difference) Link() authz.Link { return *cmp.Or(d.NewLink, d.OldLink) }

// Permission returns the permission that differs, as it will be or else as it was, or nil.
func (d Difference) Permission() *Permission { return cmp.Or(d.After, d.Before) }

func sameAuthority(a, b antelope.Authority) bool { return a.Equal(b) || a.Sorted().Equal(b.Sorted()) }

// Differences lists what turns have, which may be nil, into want.
func Differences(have, want *authz.Account) []Difference {
	var list []Difference
	if have == nil {
		list, have = append(list, Difference{Change: CreateAccount, Account: want.Name}), &authz.Account{}
	}
	for _, after := range want.TopDown() {
		d := Difference{Account: want.Name, Before: (*Permission)(have.Permission(after.Name)), After: (*Permission)(&after)}
		switch {
		case d.Before == nil:
			d.Change = Create
		case d.Before.Parent != after.Parent:
			d.Change = Move
		case !sameAuthority(d.Before.Authority, after.Authority):
			d.Change = Update
		default:
			continue
		}
		list = append(list, d)
	}
	for _, before := range have.TopDown() {
		if want.Permission(before.Name) == nil {
			list = append(list, Difference{Change: Delete, Account: want.Name, Before: (*Permission)(&before)})
		}
	}
	had, wanted := LinksOf(have), LinksOf(want)
	for _, l := range want.Links {
		if old := had.For(l); old == nil {
			list = append(list, Difference{Change: Link, Account: want.Name, NewLink: &l})
		} else if *old != l {
			list = append(list, Difference{Change: Relink, Account: want.Name, OldLink: old, NewLink: &l})
		}
	}
	for _, l := range have.Links {
		if wanted.For(l) == nil {
			list = append(list, Difference{Change: Unlink, Account: want.Name, OldLink: &l})
		}
	}
	return list
}
