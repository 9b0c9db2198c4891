package plan

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// finish drafts the last transaction: first all that goes, then all that comes.
func (p *planner) finish() *draft {
	d := p.newDraft()
	var permissions, links []*task
	for _, want := range p.wanted {
		have := p.now(want.Name)
		if have == nil {
			permissions = append(permissions, &task{data: &antelope.NewAccount{
				Creator: p.creator(want), Name: want.Name,
				Owner: want.Permission(antelope.Owner).Authority.Sorted(), Active: want.Permission(antelope.Active).Authority.Sorted(),
			}})
			continue
		}
		p.clear(d, have, want.Account)
		left, _ := d.after.Account(want.Name)
		for _, x := range analysis.Differences(left, want.Account) {
			if x.After != nil {
				permissions = append(permissions, &task{data: update(want.Name, authz.Permission(*x.After)), creates: x.Before == nil})
			} else if x.NewLink != nil {
				links = append(links, &task{data: link(want.Name, *x.NewLink)})
			}
		}
	}
	p.schedule(d, permissions)
	if len(p.Problems) == 0 { // or links would fail for the same causes
		p.schedule(d, links)
	}
	return d
}

func link(account antelope.Name, l authz.Link) *antelope.LinkAuth {
	return &antelope.LinkAuth{Account: account, Contract: l.Contract, Action: l.Action, Permission: l.Permission}
}

// clear removes the links and permissions that are not wanted, or not where
// they are. No action moves a permission: it goes, with all below it, and comes back.
func (p *planner) clear(d *draft, have, want *authz.Account) {
	tree := have.TopDown()
	goes := map[antelope.Name]bool{}
	for _, permission := range tree {
		wanted := want.Permission(permission.Name)
		goes[permission.Name] = wanted == nil || wanted.Parent != permission.Parent || goes[permission.Parent]
	}
	wantedLinks := analysis.LinksOf(want)
	for _, l := range have.Links {
		unlink := &antelope.UnlinkAuth{Account: have.Name, Contract: l.Contract, Action: l.Action}
		switch wanted := wantedLinks.For(l); {
		case wanted == nil:
			p.must(d, unlink, "")
		case !goes[l.Permission]:
		case goes[wanted.Permission] || d.add(link(have.Name, *wanted), "") != nil:
			p.must(d, unlink, "linked again below")
		}
	}
	var deletions []Step
	for _, permission := range slices.Backward(tree) {
		if !goes[permission.Name] {
			continue
		}
		var why string
		if wanted := want.Permission(permission.Name); wanted != nil && wanted.Parent != permission.Parent {
			why = "to move it"
		} else if wanted != nil {
			why = "to move what is above it"
		}
		deletions = append(deletions, newStep(&antelope.DeleteAuth{Account: have.Name, Permission: permission.Name}, why))
	}
	if d.addAll(deletions) {
		return
	}
	for _, s := range deletions {
		p.must(d, s.Arguments, s.Why)
	}
}
