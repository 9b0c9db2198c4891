package plan

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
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
	drifts := privileged != want.Privileged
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
	if drifts {
		p.privilegeDiffers(want.Name, !privileged)
	}
}

// The differences in privilege, which no plan removes: only the chain's governors can.
const (
	Privilege   analysis.Change = "privilege"   // the file has it, and the chain does not
	Unprivilege analysis.Change = "unprivilege" // the reverse
)

// OfPrivilege reports whether a difference is one that stays.
func OfPrivilege(d analysis.Difference) bool { return d.Change == Privilege || d.Change == Unprivilege }

func (p *planner) privilegeDiffers(account antelope.Name, wanted bool) {
	change, where, value := Unprivilege, "on the chain and not in the file, so its code can act as any account", 0
	if wanted {
		change, where, value = Privilege, "in the file and not on the chain", 1
	}
	p.Differences = append(p.Differences, analysis.Difference{Change: change, Account: account})
	p.note("%s is privileged %s. A plan does not change that. Either write is_privileged: %t in the file, or have %s's signers run: "+
		"topi push action %[4]s setpriv '[\"%[1]s\", %[5]d]' -p %[4]s", account, where, !wanted, p.world.Dialect.System(), value)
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
