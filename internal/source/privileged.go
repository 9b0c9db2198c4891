package source

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// A privilegeLister is a [Backend] that has a list of all its privileged accounts, and need not be searched.
type privilegeLister interface {
	Privileged() []antelope.Name
}

type privileges struct {
	names []antelope.Name
	all   bool
}

// Privileged implements [analysis.Index]. The names are in order, and must not be changed.
func (s *Source) Privileged() (names []antelope.Name, all bool) {
	saved := s.saved.index().privileged
	if s.backend == nil {
		return saved, s.closed
	}
	found, _ := s.contracts.privileged.get(s, struct{}{}, func() (privileges, error) {
		p := s.backendPrivileges()
		unsaved := slices.DeleteFunc(slices.Clone(p.names), func(name antelope.Name) bool { return s.saved.records[name] != nil })
		return privileges{analysis.Distinct(append(unsaved, saved...)), p.all}, nil
	})
	return found.names, found.all
}

func (s *Source) backendPrivileges() (p privileges) {
	if lister, ok := s.backend.(privilegeLister); ok {
		return privileges{lister.Privileged(), true}
	}
	if view := s.view(); view != nil {
		read := 0
		err := view.Accounts(0, func(a *authz.Account) bool {
			if a.Privileged {
				p.names = append(p.names, a.Name)
			}
			read++
			return read <= limits.PrivilegeSearch
		})
		if err == nil && read <= limits.PrivilegeSearch {
			return privileges{p.names, true}
		}
	}
	d := s.rules.Dialect
	likely := []antelope.Name{d.System(), d.Msig(), Wrapper(d)}
	if s.beneath != nil {
		before, _ := s.beneath.Privileged()
		likely = append(likely, before...)
	}
	for _, name := range likely {
		if a, _ := s.backend.Account(name); a != nil && a.Privileged {
			p.names = append(p.names, name)
		}
	}
	return p
}

// Wrapper returns the account of the contract by which producers run a transaction as anyone.
func Wrapper(d antelope.Dialect) antelope.Name {
	return antelope.MustName(d.System().String() + ".wrap")
}
