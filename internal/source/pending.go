package source

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

// HasCode implements [analysis.Index].
func (s *Source) HasCode(name antelope.Name) (bool, error) {
	account, err := s.Account(name)
	return account != nil, err
}

// Privileged implements [analysis.Index].
func (s *Source) Privileged() (names []antelope.Name, all bool) {
	for name, r := range s.saved.records {
		if r.account != nil && r.account.Privileged {
			names = append(names, name)
		}
	}
	return analysis.Distinct(names), s.closed
}

// Pending implements [analysis.Index].
func (s *Source) Pending() ([]analysis.Pending, error) { return nil, nil }
