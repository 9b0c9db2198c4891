package plan

import (
	"cmp"
	"crypto/sha256"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// A Basis has a digest of each account that a plan rests on: those that it
// edits, and those that their authorities lead to, before or after. The digest
// of an account that could not be read is zero.
type Basis map[antelope.Name]antelope.Checksum256

// BasisAfter returns what the chain should hold once so many of a plan's transactions have run.
func BasisAfter(p *Plan, sent int) Basis {
	b := Basis{}
	maps.Copy(b, p.basis)
	for _, t := range p.Transactions[:sent] {
		for name, account := range t.draft.edited {
			b[name] = digest(account, nil)
		}
	}
	return b
}

// Changed returns, in order, the accounts that the source has otherwise.
func (b Basis) Changed(w analysis.World) []antelope.Name {
	names := slices.Sorted(maps.Keys(b))
	w.Prefetch(names...)
	return slices.DeleteFunc(names, func(name antelope.Name) bool { return digest(w.Account(name)) == b[name] })
}

func (p *planner) involved() []antelope.Name {
	var names []antelope.Name
	for _, a := range p.wanted {
		names = append(names, a.Name)
		if p.now(a.Name) == nil {
			names = append(names, p.creator(a))
		}
	}
	if payer := p.options.RAMPayer.Actor; payer != 0 {
		names = append(names, payer)
	}
	for _, level := range p.named() {
		if level.Permission != 0 {
			names = append(names, level.Actor)
		}
	}
	return names
}

func basisOf(w analysis.World, names []antelope.Name) Basis {
	w.Prefetch(names...)
	b := Basis{}
	for layer := range analysis.Outwards(analysis.Whole(names...), w.Rules().AuthorityDepth, w.MemberAccounts) {
		for _, level := range layer {
			b[level.Actor] = digest(w.Account(level.Actor))
		}
	}
	return b
}

// digest covers permissions and links, in whatever order a source lists them.
func digest(a *authz.Account, err error) antelope.Checksum256 {
	if err != nil {
		return antelope.Checksum256{}
	}
	if a == nil {
		return sha256.Sum256(nil)
	}
	var b []byte
	for _, p := range slices.SortedFunc(slices.Values(a.Permissions), func(x, y authz.Permission) int { return cmp.Compare(x.Name, y.Name) }) {
		b = update(a.Name, p).Append(append(b, 'p'))
	}
	for _, l := range slices.SortedFunc(slices.Values(a.Links), func(x, y authz.Link) int {
		return cmp.Or(cmp.Compare(x.Contract, y.Contract), cmp.Compare(x.Action, y.Action))
	}) {
		b = link(a.Name, l).Append(append(b, 'l'))
	}
	return sha256.Sum256(b)
}
