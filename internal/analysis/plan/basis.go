package plan

import (
	"cmp"
	"crypto/sha256"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// A Basis has a digest of each account that a plan rests on: those that it
// edits, and those that their authorities lead to, before or after. The digest
// of an account that could not be read is zero.
type Basis map[antelope.Name]antelope.Checksum256

// Basis returns what the chain should hold once so many transactions have run.
func (p *Plan) Basis(sent int) Basis {
	b := Basis{}
	maps.Copy(b, p.basis)
	for _, t := range p.Transactions[:sent] {
		for name, account := range t.edited {
			b[name] = digest(account, nil)
		}
	}
	return b
}

// Changed returns, in order, the accounts that the source has otherwise.
func (b Basis) Changed(src who.Source) []antelope.Name {
	names := slices.Sorted(maps.Keys(b))
	src.Prefetch(names...)
	return slices.DeleteFunc(names, func(name antelope.Name) bool { return digest(src.Account(name)) == b[name] })
}

func (p *planner) involved() []antelope.Name {
	var names []antelope.Name
	for _, a := range p.wanted {
		if names = append(names, a.Name); p.now(a.Name) == nil {
			names = append(names, p.creator(a))
		}
	}
	for _, level := range p.named() {
		if level.Permission != 0 {
			names = append(names, level.Actor)
		}
	}
	return names
}

func basisOf(src who.Source, names []antelope.Name) Basis {
	src.Prefetch(names...)
	b := Basis{}
	for hop := 0; hop <= limits.AuthorityDepth; hop++ {
		var next []antelope.Name
		for _, name := range names {
			if _, seen := b[name]; seen {
				continue
			}
			account, err := src.Account(name)
			if b[name] = digest(account, err); account == nil {
				continue
			}
			for _, p := range account.Permissions {
				for _, f := range p.Authority.Accounts {
					next = append(next, f.Level.Actor)
				}
			}
		}
		names = next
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
