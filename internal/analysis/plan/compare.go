package plan

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/permfile"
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

// A Difference is one thing that the file has otherwise than the chain.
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

// compare notes how the chain's account differs from want, and adds want to the work if it does.
func (p *planner) compare(want permfile.Account) {
	have, err := p.src.Account(want.Name)
	if err != nil {
		p.problem(Unreadable, want.Name, "%v", err)
		return
	}
	privileged := have != nil && have.Privileged
	if privileged != want.Privileged {
		p.note("%s has is_privileged: %t in the file and %t on the chain. A plan does not change that.", want.Name, want.Privileged, privileged)
	}
	target := *want.Account
	target.Privileged, want.Account = privileged, &target
	if want.LinksUnknown && have != nil {
		p.keepLinks(have, &target)
	}

	found := differences(have, &target)
	if have != nil && !p.src.LinksKnown(want.Name) {
		p.note("The source does not show the links of %s, so they were not compared.", want.Name)
		if slices.ContainsFunc(found, func(d Difference) bool { return d.Change != Create && d.Change != Update }) {
			p.problem(UnknownLinks, want.Name,
				"links cannot be planned for %s, nor permissions moved or deleted, while the source hides the links that it has; use a newer node", want.Name)
		}
	}
	if len(found) > 0 {
		p.Differences, p.wanted = append(p.Differences, found...), append(p.wanted, want)
	}
}

// keepLinks adds to target the chain's links that it does not mention.
func (p *planner) keepLinks(have, target *authz.Account) {
	listed, kept := linksOf(target), 0
	target.Links = slices.Clone(target.Links)
	for _, l := range have.Links {
		if listed[subjectOf(l)] != nil {
			continue
		}
		if have.Permission(l.Permission) != nil && target.Permission(l.Permission) == nil {
			p.problem(UnknownLinks, have.Name, "%s@%s cannot be deleted: it is linked to %s, which links_unknown says to keep",
				have.Name, l.Permission, l.Target())
		}
		target.Links, kept = append(target.Links, l), kept+1
	}
	if kept > 0 {
		p.note("%s has %s that the file does not list. They stay, because of links_unknown; export it again to list them.", have.Name, Count(kept, "link"))
	}
}

// subjectOf leaves of a link only what it applies to.
func subjectOf(l authz.Link) authz.Link { return authz.Link{Contract: l.Contract, Action: l.Action} }

func linksOf(a *authz.Account) map[authz.Link]*authz.Link {
	links := make(map[authz.Link]*authz.Link, len(a.Links))
	for i, l := range a.Links {
		links[subjectOf(l)] = &a.Links[i]
	}
	return links
}

func sameAuthority(a, b antelope.Authority) bool { return a.Equal(b) || a.Sorted().Equal(b.Sorted()) }

// differences lists what turns have, which may be nil, into want.
func differences(have, want *authz.Account) []Difference {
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
	had, wanted := linksOf(have), linksOf(want)
	for _, l := range want.Links {
		if old := had[subjectOf(l)]; old == nil {
			list = append(list, Difference{Change: Link, Account: want.Name, NewLink: &l})
		} else if *old != l {
			list = append(list, Difference{Change: Relink, Account: want.Name, OldLink: old, NewLink: &l})
		}
	}
	for _, l := range have.Links {
		if wanted[subjectOf(l)] == nil {
			list = append(list, Difference{Change: Unlink, Account: want.Name, OldLink: &l})
		}
	}
	return list
}
