package plan

import (
	"slices"

	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// compare notes how the chain's account differs from want, and adds want to the work if it does.
func (p *planner) compare(want Wanted) {
	have, err := p.world.Account(want.Name)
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

	found := analysis.Differences(have, &target)
	if have != nil && !p.world.LinksKnown(want.Name) {
		p.note("The source does not show the links of %s, so they were not compared.", want.Name)
		if slices.ContainsFunc(found, func(d analysis.Difference) bool { return d.Change != analysis.Create && d.Change != analysis.Update }) {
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
	listed, kept := analysis.LinksOf(target), 0
	target.Links = slices.Clone(target.Links)
	for _, l := range have.Links {
		if listed.For(l) != nil {
			continue
		}
		if have.Permission(l.Permission) != nil && target.Permission(l.Permission) == nil {
			p.problem(UnknownLinks, have.Name, "%s@%s cannot be deleted: it is linked to %s, which links_unknown says to keep",
				have.Name, l.Permission, l.Target())
		}
		target.Links, kept = append(target.Links, l), kept+1
	}
	if kept > 0 {
		p.note("%s has %s that the file does not list. They stay, because of links_unknown; export it again to list them.", have.Name, words.Count(kept, "link"))
	}
}
